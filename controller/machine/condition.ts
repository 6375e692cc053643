import type { AnswerForms, AnswersOf } from './signature.ts';

export interface Condition<Forms = unknown> {
  readonly kind: 'condition';
  readonly answers: AnswerForms<Forms>;
  holds(answers: never): boolean;
}

/**
 * Says for which answers a task applies. It is asked on every request, so it must depend on those answers alone.
 *
 * @example
 * hygiene: { call: hygiene, when: condition({ goods: goodsForm }, ({ goods }) => goods.kinds.includes('food')) }
 */
export function condition<Forms extends AnswerForms>(
  answers: Forms,
  holds: (answers: AnswersOf<Forms>) => boolean,
): NoInfer<Condition<Forms>> {
  return { kind: 'condition', answers, holds };
}
