import type { Finding } from '../../common/finding.ts';
import { defaultLimits } from '../../common/limits.ts';
import { localAddress } from '../addresses.ts';
import { BUILT_IN_PAGES, type Config } from '../config.ts';
import { type Flow, type Graph, subflowsOf } from '../declarations.ts';
import { Checker, NAME, type Surroundings } from './checker.ts';
import { checkCsp } from './csp.ts';
import { checkApi, checkSources } from './data.ts';
import { checkGraph } from './graph.ts';
import { checkMails } from './mails.ts';
import { checkDestination, checkLabel, checkRights, checkScreen, madeBy } from './parts.ts';

const CONFIG_KEYS = [
  ...['root', 'name', 'locales', 'timeZone', 'flows', 'home', 'menu', 'services', 'jobs', 'mails', 'webhooks'],
  ...['sources', 'api', 'auth', 'pages', 'redirectHosts', 'csp', 'middleware', 'limits'],
  ...['templates', 'filters', 'assets', 'script'],
];
const FLOW_KEYS =
  'kind right runs journal json stockTexts warnings restrictedSource api entry everywhere menu renamed actions states'.split(
    ' ',
  );
const FLOW_NAME = /^(?!(healthz|api)$)[a-z][a-z\d-]*$/i;

/** Every mistake that can be found in a config without compiling it. */
export function checkConfig(config: Config, surroundings: Surroundings): Finding[] {
  const checker = new Checker(config, surroundings);
  checker.object(config, '', CONFIG_KEYS);
  checkSettings(checker, config);

  const flows = checker.members(config.flows, 'flows');
  if (!checker.expect(flows.length > 0, 'flows', 'at least one flow')) return checker.findings;
  checker.wellNamed(
    config.flows,
    'flows',
    FLOW_NAME,
    'Use letters, digits and hyphens. "healthz" and "api" are taken.',
  );
  for (const [, flow, path] of flows) checkFlow(checker, flow, path);

  checkDestination(checker, { flow: config.home ?? (flows[0]?.[0] as string) }, 'home');
  for (const [item, path] of checker.items(config.menu, 'menu')) {
    if (!checker.object(item, path, ['label', 'flow', 'action', 'group', 'count'])) continue;
    checkLabel(checker, item.label, `${path}.label`);
    if (item.group !== undefined) checkLabel(checker, item.group, `${path}.group`);
    checker.expect(isOptionalFunction(item.count), `${path}.count`, 'a function of { session, user }');
    checkDestination(checker, item, path);
  }
  if (config.auth !== undefined && checker.object(config.auth, 'auth', ['users', 'signIn', 'rights'])) {
    checker.expect(
      !('users' in config.auth) || typeof config.auth.users?.find === 'function',
      'auth.users',
      'an object with find(), such as passwordAuth.users',
    );
    checker.items(config.auth.rights, 'auth.rights');
    const { signIn } = config.auth;
    if (signIn !== undefined && !localAddress(String(signIn)))
      checkDestination(checker, { flow: signIn }, 'auth.signIn');
  }
  checkSources(checker);
  checkApi(checker);
  checkMails(checker);
  checkCsp(checker);
  for (const [name, show, path] of checker.members(config.pages, 'pages')) {
    checker.known('page', path, name, BUILT_IN_PAGES);
    checkScreen(checker, show, path);
  }
  return checker.findings;
}

export function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

export const isLocale = (tag: unknown): boolean => typeof tag === 'string' && succeeds(() => new Intl.Locale(tag));

const isOptionalFunction = (value: unknown): boolean => value === undefined || typeof value === 'function';

function checkSettings(
  checker: Checker,
  { root, name, locales, timeZone, limits, services, redirectHosts }: Config,
): void {
  checker.expect(typeof root === 'string', 'root', 'the folder of the application: root: import.meta.dirname');
  checker.expect(name === undefined || NAME.test(name), 'name', 'letters, digits and hyphens');
  checker.expect(locales?.length !== 0, 'locales', 'at least one locale');
  for (const [tag, path] of checker.items(locales, 'locales'))
    checker.expect(isLocale(tag), path, 'a tag such as "en" or "fr-CA"');
  checker.expect(
    succeeds(() => new Intl.DateTimeFormat('en', { timeZone })),
    'timeZone',
    'a zone such as "Europe/Paris"',
  );
  for (const [limit, value, path] of checker.members(limits, 'limits')) {
    checker.known('limit', path, limit, Object.keys(defaultLimits));
    checker.expect(Number.isFinite(value) && value > 0, path, 'a number above 0');
  }
  for (const [, factory, path] of checker.members<unknown>(services, 'services')) {
    checker.expect(typeof factory === 'function', path, 'a function that builds the service');
  }
  for (const [host, path] of checker.items(redirectHosts, 'redirectHosts')) {
    checker.expect(/^[a-z\d.-]+(:(\d+|\*))?$/.test(host), path, 'a lower-case host such as "pay.example.com"');
  }
}

function checkFlow(checker: Checker, flow: Flow, path: string): void {
  if (!madeBy(checker, flow, 'flow', path)) return;
  checker.object(flow, path, FLOW_KEYS);
  checkRights(checker, flow.right, `${path}.right`);
  const actions = Object.keys(flow.actions ?? {});

  for (const [key, method] of [
    ['entry', 'get'],
    ['everywhere', 'post'],
  ] as const) {
    for (const [name, at] of checker.items(flow[key], `${path}.${key}`)) {
      if (!checker.known('action', at, name, actions) || name.startsWith(`${method}:`)) continue;
      checker.report(
        'wrong-method',
        at,
        `"${name}" is not a ${method.toUpperCase()} action`,
        'Allow it from a state instead.',
      );
    }
  }
  checker.expect(flow.entry?.length > 0, `${path}.entry`, "at least one entry, as in entry: ['get:init']");
  if (flow.runs && flow.everywhere?.length) {
    const hint = 'Move the action to a flow without runs.';
    checker.report('conflicting-keys', `${path}.everywhere`, 'an action of a run needs a page of that run', hint);
  }
  if (
    typeof flow.runs === 'object' &&
    checker.object(flow.runs, `${path}.runs`, ['resumable', 'version', 'upgrade', 'describe'])
  ) {
    checker.expect(Number.isInteger(flow.runs.version ?? 1), `${path}.runs.version`, 'a whole number');
    const { describe } = flow.runs;
    const isFit = typeof describe === 'object' ? describe?.kind === 'description' : isOptionalFunction(describe);
    checker.expect(isFit, `${path}.runs.describe`, 'a function or a description()');
  }
  for (const [item, at] of checker.items(flow.menu, `${path}.menu`)) {
    if (!checker.object(item, at, ['action', 'label', 'confirm'])) continue;
    checker.known('action', `${at}.action`, item.action, actions);
    if (item.label !== undefined) checkLabel(checker, item.label, `${at}.label`);
    if (item.confirm !== undefined) checkLabel(checker, item.confirm, `${at}.confirm`);
  }
  for (const [former, name, at] of checker.members(flow.renamed, `${path}.renamed`)) {
    checker.known('state', at, name, stateIds(flow));
    if (!stateIds(flow).includes(former)) continue;
    checker.report('conflicting-keys', at, `"${former}" is still the name of a state`, 'Do not reuse a former name.');
  }
  checkGraph(checker, flow, path, Boolean(flow.runs));
}

function stateIds(graph: Graph): string[] {
  const inner = subflowsOf(graph).flatMap(({ name, subflow }) => [
    name,
    ...stateIds(subflow).map((id) => `${name}/${id}`),
  ]);
  return [...new Set([...Object.keys(graph.states ?? {}), ...inner])];
}
