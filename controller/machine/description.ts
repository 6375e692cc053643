import type { Nothing, Typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import type { Message } from '../i18n/catalogue.ts';
import type { AnswerForms, AnswersOf } from './signature.ts';

type Said = Promise<Message | undefined> | Message | undefined;

export interface Description<Params = object, Answers = object> {
  readonly kind: 'description';
  readonly answers?: AnswerForms | undefined;
  text(context: Context & { params: Params; answers: Answers }): Said;
}

/**
 * Says what a run is about, for a flow's `runs: { describe }`. It is not asked until the run has the declared answers.
 *
 * @example
 * description({ answers: { applicant: nameForm }, text: ({ answers }) => ['asked-by', answers.applicant] })
 */
export function description<Params = Nothing, Forms extends AnswerForms = Nothing>(definition: {
  /** Those of the run's present step, which may not have them yet. */
  params?: Typed<Params>;
  answers?: Forms;
  text(context: Context & { params: Partial<Params>; answers: AnswersOf<Forms> }): Said;
}): Description {
  return { ...definition, kind: 'description' };
}
