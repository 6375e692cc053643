// Runs an action by itself, with no page and no run.

import { randomUUID } from 'node:crypto';
import type { Nothing } from '../common/typed.ts';
import type { Context, SessionData, User } from '../context/context.ts';
import type { ActionContext } from '../machine/action.ts';
import { isResult, RESULT } from '../machine/results.ts';

/** A member that may be left out if the action needs nothing in it. */
type Needed<Name extends string, Value> = Nothing extends Value ? { [Key in Name]?: Value } : { [Key in Name]: Value };

export type Given<Input, Params, Answers> = Needed<'input', Input> &
  Needed<'params', Params> &
  Needed<'answers', Answers> & { user?: User; session?: SessionData };

export interface Runnable<Input, Params, Answers, Returned> {
  run(context: ActionContext<Input, Params, Answers>): Returned;
}

/** What the actions of one application have given to `keep`, as JSON by id. */
export type KeptValues = Map<string, string>;

export async function callAction<Input, Params, Answers, Returned>(
  action: Runnable<Input, Params, Answers, Returned>,
  given: Given<Input, Params, Answers>,
  context: Context,
  kept: KeptValues,
): Promise<Awaited<Returned>> {
  const effects: (() => unknown)[] = [];
  const { recall } = context;
  const own: Omit<ActionContext, keyof Context> & Pick<Context, 'recall'> = {
    input: {},
    params: {},
    answers: {},
    afterCommit: (effect) => void effects.push(effect),
    async keep(value) {
      const id = randomUUID();
      kept.set(id, JSON.stringify(value));
      return { id };
    },
    async recall(handle) {
      const json = kept.get(handle.id);
      return json === undefined ? recall(handle) : JSON.parse(json);
    },
    progress() {},
  };
  const result = await action.run(Object.assign(context, own, given) as ActionContext<Input, Params, Answers>);
  const isRefused = isResult(result) && result[RESULT] === 'refusal';
  if (!isRefused) for (const effect of effects) await effect();
  return result;
}
