import type { Finding } from '../../common/finding.ts';
import { hasFiles } from '../../forms/texts.ts';
import { bareName } from '../addresses.ts';
import type { Config, Operation } from '../config.ts';
import { listOf } from '../declarations.ts';
import type { Checker } from './checker.ts';
import { ACTION_NAME } from './graph.ts';
import { checkModule, checkRights, checkShape } from './parts.ts';

const SOURCE_LIMITS = ['connections', 'connectionSeconds', 'statementSeconds'];

export function checkSources(checker: Checker): void {
  const { sources, flows } = checker.config;
  for (const [name, flow] of Object.entries(flows)) {
    const [source, path] = [flow?.restrictedSource, `flows.${name}.source`];
    if (source === undefined || !checker.known('source', path, source, Object.keys(sources ?? {}))) continue;
    checker.expect(Boolean(sources?.[source]?.tables), path, 'a source that declares its "tables"');
  }
  checker.wellNamed(
    sources,
    'sources',
    /^[a-z][a-z\d-]{0,29}$/,
    'Use up to 30 lower-case letters, digits and hyphens.',
  );
  for (const [, source, path] of checker.members(sources, 'sources')) {
    if (!checker.object(source, path, ['tables', 'limits'])) continue;
    for (const [, access, at] of checker.members(source.tables, `${path}.tables`))
      checker.expect(access === 'read' || access === 'write', at, "'read' or 'write'");
    for (const [limit, value, at] of checker.members(source.limits, `${path}.limits`)) {
      checker.known('limit', at, limit, SOURCE_LIMITS);
      checker.expect(Number.isFinite(value) && value > 0, at, 'a number above 0');
    }
  }
}

export function checkApi(checker: Checker): void {
  const { api, flows } = checker.config;
  const served = Object.entries(flows).flatMap(([name, flow]) => (flow?.api ? [{ name, ...flow.api }] : []));
  for (const { name, related } of served) {
    const path = `flows.${name}.api`;
    if (!api) checker.report('no-api', path, 'the API is off', 'Add "api: {}" to the config.');
    for (const [relation, table] of Object.entries(related)) {
      if (served.some((other) => other.table === table)) continue;
      const hint = 'Give the resource of that table "api: true": its rights are the ones that apply.';
      checker.report('no-api', `${path}.with.${relation}`, `the API does not serve "${table.name}"`, hint);
    }
  }
  if (api === undefined || !checker.object(api, 'api', ['operations', 'origins', 'version'])) return;
  for (const [origin, at] of checker.items(api.origins, 'api.origins'))
    checker.expect(URL.parse(origin)?.origin === origin, at, 'an origin such as "https://app.example.com"');
  checker.wellNamed(api.operations, 'api.operations', ACTION_NAME, 'Start with "get:" or "post:".');
  for (const [name, operation, path] of checker.members(api.operations, 'api.operations')) {
    if (served.some((resource) => resource.name.toLowerCase() === bareName(name).toLowerCase()))
      checker.report('bad-name', path, `a resource is served at /api/${bareName(name)}`, 'Rename the operation.');
    checkOperation(checker, name, operation, path);
  }
}

function checkOperation(checker: Checker, name: string, operation: Operation, path: string): void {
  if (!checker.object(operation, path, ['run', 'returns', 'each', 'failures', 'right', 'public', 'summary'])) return;
  const { run, returns, each, failures, right } = operation;
  checkRights(checker, right, `${path}.right`);
  checker.expect(typeof (operation.public ?? false) === 'boolean', `${path}.public`, 'true or false');
  if (operation.public && listOf(right).length > 0)
    checker.report('conflicting-keys', `${path}.public`, 'it is public, but needs a right', 'Remove one of the two.');
  checkShape(checker, returns, `${path}.returns`);
  checker.expect(!each || name.startsWith('post:'), `${path}.each`, 'a POST operation');
  if (!checkModule(checker, run, `${path}.run`)) return;
  if (run.answers || 'params' in run || run.throttle || (run.form && hasFiles(run.form))) {
    const hint = 'Let programs walk its flow instead, with "json: true".';
    checker.report('needs-page', `${path}.run`, 'an operation has no parameters, answers, throttle or files', hint);
  }
  for (const [outcome, status, at] of checker.members(failures, `${path}.failures`)) {
    checker.known('outcome', at, outcome, run.outcomes);
    checker.expect(status >= 400 && status < 500, at, 'a status from 400 to 499');
  }
}

/** Where people sign in, an operation that anyone may call is more often forgotten than meant. */
export function openOperations({ auth, api }: Config): Finding[] {
  return Object.entries((auth && api?.operations) ?? {})
    .filter(([, operation]) => listOf(operation.right).length === 0 && !operation.public)
    .map(([name]) => ({
      id: 'public-operation',
      path: `api.operations.${name}`,
      problem: 'it has no right, so anyone can call it without signing in',
      hint: `Add a right, such as right: 'signed-in'. If it is meant for everyone, add public: true.`,
    }));
}
