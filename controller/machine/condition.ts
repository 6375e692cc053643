import type { AnswerForms, AnswersOf } from './signature.ts';

export interface Condition<Forms extends AnswerForms = AnswerForms> {
  readonly kind: 'condition';
  readonly answers: Forms;
  holds(answers: never): boolean;
}

/**
 * Says for which answers a task applies. It is asked on every request, so it must depend on those answers alone.
 *
 * @example
 * hygiene: { call: hygiene, when: condition({ goods: goodsForm }, ({ goods }) => goods.kinds.includes('food')) }
 */
export function condition<const Forms extends AnswerForms>(
  answers: Forms,
  holds: (answers: AnswersOf<Forms>) => boolean,
): Condition<Forms> {
  return { kind: 'condition', answers, holds };
}
