// A page that asks one question has that question as its heading, so that nobody reads or hears it twice.

import { sep } from 'node:path';
import { memo } from '../common/memo.ts';
import type { Page } from '../cycle/page.ts';
import { fieldsOf } from '../forms/form.ts';
import { revealersOf } from '../forms/reveals.ts';
import { Wording } from '../forms/wording.ts';
import type { Translator } from '../i18n/translator.ts';
import { type ActionNode, postsOf, type StateNode } from '../machine/nodes.ts';
import { mayUse } from '../machine/rights.ts';
import type { Views } from './views.ts';

const STOCK_STEP = 'handrail/step';

/** Their label is no question: a checkbox's is a statement, and a group's names many. */
const NO_QUESTIONS = ['checkbox', 'group', 'rights'];

interface Question {
  action: ActionNode;
  name: string;
}

/** The only field on a stock step's page, not counting those that are hidden or that its options reveal. */
export const soleFieldOf = memo((state: StateNode): Question | false => {
  const [action, ...others] = postsOf(state).filter(({ form }) => form);
  if (state.screen.view !== STOCK_STEP || !action?.form || others.length > 0) return false;
  const revealed = revealersOf(action.form);
  const [first, second] = fieldsOf(action.form).filter(
    ([name, { control }]) => control !== 'hidden' && !revealed.has(name),
  );
  return first && !second && !first[1].when && !NO_QUESTIONS.includes(first[1].control)
    ? { action, name: first[0] }
    : false;
});

/** An application's own template for a step or a field may know nothing of this, and have its own heading or none. */
const isStock = memo((views: Views) =>
  [STOCK_STEP, 'components/field/template'].every((name) => !views.usedBy([name])[0]?.file.startsWith(`views${sep}`)),
);

const askedIn = memo((translator: Translator) =>
  memo((state: StateNode): (Question & { label: string }) | false => {
    const question = soleFieldOf(state);
    if (!question || state.screen.title) return false;
    const wording = new Wording(translator, state.messageScopes);
    const label = wording.fieldLabel(question.name);
    return (titleOf(state, translator) ?? label) === label ? { ...question, label } : false;
  }),
);

function titleOf({ flow, name, messageScopes }: StateNode, translator: Translator): string | undefined {
  const wording = new Wording(translator, messageScopes);
  return wording.find(`titles.${name}`, flow && { flow: wording.titleOf(flow.name) });
}

/** The question that heads a stock step. There is none if the application has given the page another title. */
export function questionOf(
  views: Views,
  { state, translator, refuge, user }: Page,
): (Question & { label: string }) | undefined {
  const question = askedIn(translator)(state);
  return question && !refuge && isStock(views) && mayUse(user, question.action) ? question : undefined;
}

export const hasOwnTitle = ({ state, translator, refuge, model }: Page): boolean =>
  Boolean(refuge?.title ?? state.screen.title?.(model) ?? titleOf(state, translator));

/** The label that a view has made its heading, by the rendering of its page. */
export const headings = new WeakMap<object, string>();
