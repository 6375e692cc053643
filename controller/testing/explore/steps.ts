import type { Typing, Where } from '../requests.ts';
import type { Page } from '../visitor.ts';
import type { Role } from './cast.ts';

/** A step holds nothing that differs when it is taken again, such as a run's id or a mailed code. */
export type Step =
  | { kind: 'open'; address: string; role: Role }
  | { kind: 'click'; action: string; where: Where }
  | { kind: 'follow'; selector: string; purpose: string }
  | { kind: 'edit'; typing: Typing }
  /** The field `code` gets the latest mailed code. With `raced`, another visitor takes all the same steps, and presses first. */
  | { kind: 'submit'; action: string; where: Where; typing: Typing; code?: string | undefined; raced?: boolean }
  /** Opens the run in someone's own browser. */
  | { kind: 'view'; role: Role }
  /** Opens one of the links in the latest mail of that name. */
  | { kind: 'mail'; mail: string; index: number }
  | { kind: 'event'; action: string; typing: Typing }
  /** Moves the clock to when that job is due. The job of a deadline has its `event`. */
  | { kind: 'wait'; job: string; event?: string | undefined };

function describeTyping(typing: Typing): string {
  const shown = (_: string, value: unknown): unknown =>
    value instanceof File ? `(file ${value.name}, ${value.size} bytes)` : value;
  return Object.keys(typing).length > 0 ? ` with ${JSON.stringify(typing, shown)}` : '';
}

export function describeStep(step: Step): string {
  if (step.kind === 'open') return `open ${step.address}`;
  if (step.kind === 'follow') return step.purpose;
  if (step.kind === 'edit') return `update the choices${describeTyping(step.typing)}`;
  if (step.kind === 'view') return `open the run as ${step.role.name}`;
  if (step.kind === 'mail') return `open link ${step.index + 1} of the mail "${step.mail}" in another browser`;
  if (step.kind === 'event') return `deliver ${step.action}${describeTyping(step.typing)}`;
  if (step.kind === 'wait') return `wait for ${step.event ? `the deadline ${step.event}` : `the job "${step.job}"`}`;
  const pressed = `${step.kind} ${step.action}${step.where.key ? ` in the row ${step.where.key}` : ''}`;
  if (step.kind === 'click') return pressed;
  const typed = describeTyping({ ...step.typing, ...(step.code && { [step.code]: '(the mailed code)' }) });
  return `${pressed}${typed}${step.raced ? ', just after another visitor has done the same' : ''}`;
}

/** A row's key may be random, and so differ when the steps are taken again. It is always the first row with the action. */
export function locate(page: Page, { action, where }: { action: string; where: Where }): Where {
  if (!where.key || page.keys.includes(where.key)) return where;
  return { ...where, key: page.keys.find((key) => page.row(key).actions.includes(action)) };
}
