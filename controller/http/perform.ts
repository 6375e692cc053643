import { copyOf } from '../common/stored-json.ts';
import { suggest } from '../common/suggest.ts';
import type { Context, SessionData } from '../context/context.ts';
import { DatabaseError } from '../database/errors.ts';
import { Fault, own, type Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { CheckedInput, InputError } from '../forms/read.ts';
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
import { RowsError, wordedProblems } from '../repository/errors.ts';
import { answersFor } from '../runs/run.ts';
import { type Permit, paramsOf } from './guards.ts';
import { NO_INPUT, refusal } from './input.ts';
import { ProgressReport } from './progress.ts';
import { keep } from './uploads.ts';
import { contextOf, type Visit } from './visit.ts';

/** What an action did, none of it committed yet. */
export interface Performance {
  input: Values;
  labels: CheckedInput['labels'];
  result: Outcome | Redirect | Download;
  session: SessionData;
  afterCommit: (() => unknown)[];
}

/** The performance of an action that has nothing to run. */
export const idle = ({ data }: Visit, { values, labels } = NO_INPUT, result: Outcome = DONE): Performance => ({
  input: values,
  labels,
  result,
  session: data,
  afterCommit: [],
});

const DONE = outcome('done');

export async function runAction(visit: Visit, permit: Permit, checked: CheckedInput): Promise<Performance> {
  const { action, from } = permit;
  const { module } = action;
  const { values: input, labels } = checked;
  if (!module) return idle(visit, checked, action.method === 'get' ? outcome('done', { params: input }) : DONE);

  visit.exchange.inspection?.hide(action.form, input);
  const afterCommit: Performance['afterCommit'] = [];
  const progress = new ProgressReport(visit);
  const own: Omit<ActionContext<unknown, unknown, unknown>, keyof Context> & Pick<Context, 'session'> = {
    session: action.method === 'post' ? copyOf(visit.data) : visit.data,
    input: { ...input },
    params: paramsOf(from),
    answers: answersFor(from?.run?.data, from?.state, module.answers),
    afterCommit(effect) {
      if (action.method === 'get') throw onlyForPost(action, 'afterCommit()');
      afterCommit.push(effect);
    },
    keep(value) {
      if (action.method === 'get') throw onlyForPost(action, 'keep()');
      return keep(visit, from, value);
    },
    progress: (done, total, label) => progress.report(done, total, label),
  };
  const context = Object.assign(contextOf(visit), own);
  const forgetTries =
    module.throttle && (await visit.runtime.throttle.count(module.throttle(input, visit.user), visit.ctx.ip));
  const { transaction } = visit.exchange;
  const run = (): unknown => (transaction ? transaction.unlessLost(module.run(context)) : module.run(context));
  const result = await attempt(visit, permit, input, run).finally(() => progress.end());
  if (result[RESULT] === 'refusal') throw refusal(visit, permit, [...result.errors], input);
  await forgetTries?.();
  return { input, labels, result: checkResult(visit, action, result), session: context.session, afterCommit };
}

async function attempt(visit: Visit, permit: Permit, input: Values, run: () => unknown): Promise<Result> {
  try {
    return toResult(permit.action, await run());
  } catch (error) {
    const errors = errorsOnForm(permit.action.form, error);
    throw errors.length > 0 ? refusal(visit, permit, errors, input) : error;
  }
}

/** What a failure says about the input: a table's refusal of a row, or a broken constraint that a field names. */
export function errorsOnForm(form: Form | undefined, error: unknown): InputError[] {
  const fields = form?.fields ?? {};
  if (error instanceof RowsError)
    return wordedProblems(error).map(({ field, cause }) => ({
      fields: field && own(fields, field) ? [field] : [],
      reason: cause,
    }));
  if (!(error instanceof DatabaseError) || !error.constraint) return [];
  return Object.entries(fields)
    .filter(([, { constraint }]) => constraint === error.constraint)
    .map(([field]) => ({ fields: [field], reason: new Fault(error.reason) }));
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
