// Calling an action's module, under the same rules for a page and for the API.

import { copyOf } from '../../common/stored-json.ts';
import { suggest } from '../../common/suggest.ts';
import type { Context, SessionData } from '../../context/context.ts';
import { DatabaseError } from '../../database/errors.ts';
import { Fault, own, type Values } from '../../forms/field.ts';
import type { Form } from '../../forms/form.ts';
import type { InputError } from '../../forms/read.ts';
import type { ActionContext, AnyAction } from '../../machine/action.ts';
import { isResult, outcome, RESULT, type Result } from '../../machine/results.ts';
import { RowsError, wordedProblems } from '../../repository/errors.ts';
import { type Caller, contextOf } from '../caller.ts';
import { attachRun, type RunContext } from '../run-context.ts';

/** To be done once the transaction has committed. */
export type Effect = () => unknown;

/** An action, as far as calling it goes. */
export interface Callable {
  path: string;
  module: AnyAction;
  /** By outcome. */
  to: ReadonlyMap<string, unknown>;
}

/** What the place that an action is called from adds to its context. */
type Arguments = Pick<ActionContext<Values, Values, Values>, 'input' | 'params' | 'answers' | 'keep' | 'progress'>;

export interface ModuleResult {
  result: Exclude<Result, { [RESULT]: 'refusal' }> | { [RESULT]: 'refusal'; errors: readonly InputError[] };
  session: SessionData;
  effects: Effect[];
  /** It asked for its run to outlast the session. */
  keepsRun: boolean;
}

/** Calls a module. A failure that is about its input, such as a broken constraint that a field names, becomes a refusal. */
export async function runModule(
  caller: Caller,
  action: Callable,
  given: Arguments,
  itsRun?: RunContext,
): Promise<ModuleResult> {
  const { runtime, request, user, data } = caller;
  const { module, path } = action;
  const isPost = request.method === 'post';
  const effects: Effect[] = [];
  const own: Pick<ActionContext, 'afterCommit' | 'keep'> & Pick<Context, 'session'> = {
    session: isPost ? copyOf(data) : data,
    afterCommit(effect) {
      if (!isPost) throw onlyForPost(path, 'afterCommit()');
      effects.push(effect);
    },
    keep(value) {
      if (!isPost) throw onlyForPost(path, 'keep()');
      return given.keep(value);
    },
  };
  const context = Object.assign(contextOf(caller), given, own);
  let keepsRun = false;
  const onKeep = (): void => {
    keepsRun = true;
  };
  if (itsRun) attachRun(context, caller, isPost ? { ...itsRun, onKeep } : itsRun);
  request.observer?.hide(module.form, given.input);

  const forgetTries =
    module.throttle && (await runtime.throttle.count(module.throttle(given.input, user), request.client()));
  let result: ModuleResult['result'];
  try {
    result = toResult(action, await module.run(context));
  } catch (error) {
    result = { [RESULT]: 'refusal', errors: errorsOnForm(module.form, error) };
    if (result.errors.length === 0) throw error;
  }
  if (result[RESULT] !== 'refusal') await forgetTries?.();
  if (!isPost && ('signIn' in result || 'signOut' in result) && (result.signIn !== undefined || result.signOut))
    throw onlyForPost(path, 'signIn or signOut');
  return { result, session: context.session, effects, keepsRun };
}

/** What a failure says about the input: a table's refusal of a row, or a broken constraint that a field names. */
function errorsOnForm(form: Form | undefined, error: unknown): InputError[] {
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

export function toResult({ path, to }: Pick<Callable, 'path' | 'to'>, returned: unknown): Result {
  const result = isResult(returned) ? returned : outcome(returned === undefined ? 'done' : String(returned));
  if (result[RESULT] !== 'outcome' || to.has(result.name)) return result;
  throw new Error(
    `${path} returned "${result.name}", which is not one of its outcomes. ${suggest(result.name, to.keys())}`,
  );
}

const onlyForPost = (path: string, what: string): Error =>
  new Error(`${path} uses ${what}, but a GET action cannot change anything. Make it a POST action.`);
