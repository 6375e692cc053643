import type { Caller } from '../cycle/caller.ts';
import { runModule } from '../cycle/steps/run-module.ts';
import { Fault, type Values } from '../forms/field.ts';
import { NO_FORM } from '../forms/form.ts';
import { readerWithout, readJson } from '../forms/json.ts';
import { Offers } from '../forms/options.ts';
import { type JsonSchema, project, schemaOfShape } from '../forms/shape.ts';
import { describeErrors, type ErrorDetail } from '../http/problem-details.ts';
import { humanise } from '../i18n/translator.ts';
import { bareName } from '../machine/addresses.ts';
import type { Operation } from '../machine/config.ts';
import { listOf } from '../machine/declarations.ts';
import { RESULT } from '../machine/results.ts';
import { ApiProblem, apiProblem, type Call, camelCase, type Endpoint } from './endpoint.ts';

type Attempt = { value: unknown } | { errors: ErrorDetail[] };

/** Each item of a call gets an idempotency key of its own. */
function forItem(caller: Caller, item: string): Caller {
  const { request } = caller;
  if (!item || !request.origin) return caller;
  return { ...caller, request: { ...request, origin: { ...request.origin, key: request.origin.key + item } } };
}

/** An action as an endpoint. It has no page before it, and a session that is thrown away. */
export function operationEndpoint(name: string, operation: Operation, scopes: readonly string[]): Endpoint {
  const { run: module, returns, each, failures = {}, right, summary } = operation;
  const method = name.startsWith('get:') ? 'get' : 'post';
  const form = module.form ?? NO_FORM;
  const path = `api.operations.${name}`;
  const outcomes = new Map(module.outcomes.map((outcome) => [outcome, undefined as never]));
  const several = (schema: JsonSchema): JsonSchema => (each ? { type: 'array', items: schema } : schema);

  async function attempt({ caller, wording, effects }: Call, input: Values, item: string): Promise<Attempt> {
    const keep = (): Promise<never> => Promise.reject(new Error(`${path} uses keep(), which needs a page`));
    const given = { input, params: {}, answers: {}, keep, progress: () => {} };
    const { result, effects: added } = await runModule(forItem(caller, item), { path, module, to: outcomes }, given);
    effects.push(...added);
    if (result[RESULT] === 'refusal') return { errors: describeErrors(result.errors, form, wording, item) };
    if (result[RESULT] !== 'outcome' || result.signIn !== undefined || result.signOut)
      throw new Error(`${path} redirects, downloads or signs in or out, which an operation cannot`);
    const status = Object.hasOwn(failures, result.name) ? failures[result.name] : undefined;
    if (!status) return { value: project(returns, result.params) };
    const title = humanise(result.name);
    const detail = result.warning ? wording.message(result.warning) : title;
    throw new ApiProblem({
      status,
      code: result.name,
      title,
      detail,
      errors: [{ pointer: item, code: result.name, detail }],
    });
  }

  async function handle(call: Call): Promise<unknown> {
    const { context, wording, body } = call;
    const refused = (errors: ErrorDetail[]): ApiProblem => apiProblem(wording, 422, 'invalid', errors);
    if (each && !Array.isArray(body))
      throw refused(describeErrors([{ fields: [], reason: new Fault('type', { expected: 'array' }) }], form, wording));
    const [reader, offers] = [readerWithout(context), new Offers()];
    const errors: ErrorDetail[] = [];
    const values: unknown[] = [];
    for (const [index, given] of (each ? (body as unknown[]) : [body]).entries()) {
      const item = each ? `/${index}` : '';
      const checked =
        method === 'get' ? { values: call.values, errors: [] } : await readJson(form, given, reader, { offers });
      const done =
        checked.errors.length > 0
          ? { errors: describeErrors(checked.errors, form, wording, item) }
          : await attempt(call, checked.values, item);
      if ('errors' in done) for (const error of done.errors) errors.push(error);
      else values.push(done.value);
    }
    if (errors.length > 0) throw refused(errors);
    return each ? values : values[0];
  }

  return {
    method,
    path: bareName(name),
    operationId: camelCase(method, bareName(name)),
    summary: summary ?? humanise(name),
    rights: listOf(right),
    scopes,
    query: method === 'get' ? form : undefined,
    body: method === 'post' ? several(schemaOfShape(form, 'input')) : undefined,
    response: several(schemaOfShape(returns, 'output')),
    failures: Object.values(failures),
    handle,
  };
}
