import type { SessionData } from '../context.ts';
import { DatabaseError } from '../database/errors.ts';
import { Fault } from '../forms/field.ts';
import { type InputError, readForm, textsOf, type Values } from '../forms/read.ts';
import type { ActionContext } from '../machine/action.ts';
import { localAddress } from '../machine/addresses.ts';
import type { ActionNode } from '../machine/nodes.ts';
import {
  type Download,
  isResult,
  type Outcome,
  outcome,
  RESULT,
  type Redirect,
  type Result,
} from '../machine/results.ts';
import { answersFor } from '../runs/run.ts';
import { suggest } from '../suggest.ts';
import { type Permit, paramsOf } from './guards.ts';
import { problem, Stop } from './reply.ts';
import { contextOf, type Visit } from './visit.ts';

/** What an action did, none of it committed yet. */
export interface Performance {
  input: Values;
  result: Outcome | Redirect | Download;
  session: SessionData;
  afterCommit: (() => unknown)[];
}

export async function checkInput(visit: Visit, permit: Permit): Promise<Values> {
  const { form } = permit.action;
  if (!form) return {};
  await visit.offers.load(form, contextOf(visit));
  const { values, errors } = readForm(form, visit.request.input, visit.request.translator.locale, visit.offers);
  if (errors.length > 0) throw refusal(visit, permit, errors, values);
  return values;
}

export async function runAction(visit: Visit, permit: Permit, input: Values): Promise<Performance> {
  const { action, from } = permit;
  const { module } = action;
  const afterCommit: Performance['afterCommit'] = [];
  if (!module)
    return {
      input,
      result: outcome('done', action.method === 'get' ? { params: input } : {}),
      session: visit.data,
      afterCommit,
    };

  const context: ActionContext<unknown, unknown, unknown> = {
    ...contextOf(visit),
    session: action.method === 'post' ? structuredClone(visit.data) : visit.data,
    input: { ...input },
    params: paramsOf(from),
    answers: answersFor(from?.run?.data, from?.state, module.answers),
    afterCommit(effect) {
      if (action.method === 'get') throw onlyForPost(action, 'afterCommit()');
      afterCommit.push(effect);
    },
  };
  const forgetTries =
    module.throttle && (await visit.runtime.throttle.count([action.path, module.throttle(input), visit.ctx.ip]));
  const result = await attempt(visit, permit, input, () => module.run(context));
  if (result[RESULT] === 'refusal') throw refusal(visit, permit, [...result.errors], input);
  await forgetTries?.();
  return { input, result: checkResult(visit, action, result), session: context.session, afterCommit };
}

/** Runs an action's function, and turns the violation of a constraint that a field names into an error on that field. */
async function attempt(visit: Visit, permit: Permit, input: Values, run: () => unknown): Promise<Result> {
  try {
    return toResult(permit.action, await run());
  } catch (error) {
    if (!(error instanceof DatabaseError) || !error.constraint) throw error;
    const errors = Object.entries(permit.action.form?.fields ?? {})
      .filter(([, { constraint }]) => constraint === error.constraint)
      .map(([field]) => ({ field, reason: new Fault(error.reason) }));
    throw errors.length > 0 ? refusal(visit, permit, errors, input) : error;
  }
}

export function toResult({ path, to }: Pick<ActionNode, 'path' | 'to'>, returned: unknown): Result {
  const result = isResult(returned) ? returned : outcome(returned === undefined ? 'done' : String(returned));
  if (result[RESULT] !== 'outcome' || to.has(result.name)) return result;
  throw new Error(
    `${path} returned "${result.name}", which is not one of its outcomes. ${suggest(result.name, to.keys())}`,
  );
}

const onlyForPost = ({ path }: ActionNode, what: string): Error =>
  new Error(`${path} uses ${what}, but a GET action cannot change anything. Make it a POST action.`);

function checkResult({ runtime }: Visit, action: ActionNode, result: Performance['result']): Performance['result'] {
  if (result[RESULT] === 'download') {
    if (action.method === 'get') return result;
    throw new Error(`${action.path} returned a download, which could not be repeated. Offer it from a GET action.`);
  }
  if (action.method === 'get' && (result.signIn !== undefined || result.signOut))
    throw onlyForPost(action, 'signIn or signOut');
  if (result[RESULT] === 'outcome') return result;

  const url = URL.parse(result.address);
  const isListed = url && /^https?:$/.test(url.protocol) && runtime.config.redirectHosts?.includes(url.host);
  const address = isListed ? url.href : localAddress(result.address);
  if (address) return { ...result, address };
  throw new Error(
    `${action.path} redirects to "${url?.host || result.address}", which is neither a local path nor in redirectHosts.`,
  );
}

/** The same state again, with the errors and what was typed. */
function refusal({ request }: Visit, { action, from }: Permit, errors: InputError[], valid: Values): Stop {
  const refused = { action, errors, texts: action.form ? textsOf(action.form, request.input) : {} };
  if (from) return new Stop({ kind: 'page', position: from, refused });

  // An entry comes from no state. Its own will do, as long as it can be shown without the faulty fields.
  const target = action.module || action.flow.runs ? undefined : action.to.get('done');
  const fields = errors.map(({ field = '' }) => [field, action.form?.fields[field]] as const);
  if (target?.kind !== 'state' || fields.some(([, field]) => field?.required))
    return problem('invalid-input', { refused });
  const params = { ...valid, ...Object.fromEntries(fields.map(([name, field]) => [name, field?.empty])) };
  return new Stop({ kind: 'page', position: { state: target, params }, refused });
}
