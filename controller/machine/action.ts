import type { Nothing, Typed } from '../common/typed.ts';
import type { Context, Kept, User } from '../context/context.ts';
import type { Form } from '../forms/form.ts';
import type { Message } from '../i18n/catalogue.ts';
import type { Download, Outcome, Redirect, Refusal } from './results.ts';
import type { AnswerForms, AnswersOf, Gives, Signed } from './signature.ts';

export interface ActionContext<Input = Nothing, Params = Nothing, Answers = Nothing> extends Context {
  input: Input;
  /** The parameters of the state that the action came from, and what that page remembered. */
  params: Params;
  /** The declared answers of earlier steps on the run's present path. */
  answers: Answers;
  /** For effects outside the database: called once the transaction has committed, and never otherwise. */
  afterCommit(effect: () => unknown): void;
  /** Keeps JSON that is too large for a parameter, for as long as a session lasts. `recall` gives it back. */
  keep<Value>(value: Value): Promise<Kept<Value>>;
  /** Shows the visitor how far a long action has got. */
  progress(done: number, total: number, label?: Message): void;
}

export interface Action<Input = never, Params = never, Answers = never, Outcomes = unknown, Forms = unknown>
  extends Signed<Params, Nothing, Outcomes> {
  readonly kind: 'action';
  readonly form?: Form | undefined;
  readonly answers?: AnswerForms<Forms> | undefined;
  readonly outcomes: readonly string[];
  throttle?(input: Input, user: User | undefined): string;
  run(context: ActionContext<Input, Params, Answers>): unknown;
}

/** Any action, as the controller sees it. */
export type AnyAction = Action<unknown, unknown, unknown>;

type ActionResult<Names extends string, Input> =
  | Names
  | Outcome<Names>
  | Refusal<keyof Input>
  | Redirect
  | Download
  // biome-ignore lint/suspicious/noConfusingVoidType: a function with no `return` gives void, not undefined
  | ('done' extends Names ? void : never);

/**
 * Declares an action. With no `outcomes` it has the one outcome `done`, and need not return anything.
 *
 * @example
 * export const deleteArticle = action({
 *   params: typed<{ id: number }>(),
 *   outcomes: ['deleted', 'gone'],
 *   run: async ({ db, params }) => ((await removeArticle(db, params.id)) ? 'deleted' : 'gone'),
 * });
 */
export function action<
  const Returned extends ActionResult<Names, Input> | Promise<ActionResult<Names, Input>>,
  Input = Nothing,
  Params = Nothing,
  Forms extends AnswerForms = Nothing,
  const Names extends string = 'done',
>(definition: {
  form?: Form<Input>;
  params?: Typed<Params>;
  answers?: Forms;
  outcomes?: readonly Names[];
  /** Names the account that the input tries. Refusals are then limited for each account and client address. */
  throttle?(input: Input, user: User | undefined): string;
  run(context: ActionContext<Input, Params, AnswersOf<Forms>>): Returned;
}): NoInfer<Action<Input, Params, AnswersOf<Forms>, Gives<Names, Returned>, Forms>> & {
  run(context: ActionContext<Input, Params, AnswersOf<Forms>>): Returned;
} {
  return { outcomes: ['done'], ...definition, kind: 'action' };
}
