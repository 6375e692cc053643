// What the names in a declaration of `answers` stand for.

import { memo } from '../common/memo.ts';
import type { Form } from '../forms/form.ts';
import { answersTo, type FlowNode, type StateNode } from './nodes.ts';
import type { AnswerForm, AnswerForms } from './signature.ts';

export const isForm = (declared: AnswerForm): declared is Form => (declared as Form).kind === 'form';

export const isList = (declared: AnswerForm): declared is readonly (Form | AnswerForms)[] => Array.isArray(declared);

/** A key without the `?` that marks it as optional. */
export const nameOf = (key: string): string => (key.endsWith('?') ? key.slice(0, -1) : key);

export const statesUnder = ({ states }: FlowNode, id: string): StateNode[] =>
  [...states.values()].filter((state) => answersTo(state.id, id));

const knownIds = memo((_: StateNode) => new Map<string, string>());

/** The id that a name has as seen from a state: in the state's own subflow if that has it, or else in the nearest caller. */
export function idOfAnswer(from: StateNode, name: string): string {
  const known = knownIds(from);
  if (!known.has(name)) {
    const callers = from.scope.split('/').slice(0, -1);
    const candidates = [
      ...callers.map((_, index) => `${callers.slice(0, index + 1).join('/')}/${name}`).reverse(),
      name,
    ];
    known.set(name, candidates.find((id) => statesUnder(from.flow as FlowNode, id).length > 0) ?? from.scope + name);
  }
  return known.get(name) as string;
}
