import { memo } from '../common/memo.ts';
import { type Field, own } from './field.ts';
import { type Form, fieldsOf } from './form.ts';

/** An option of a field with radios or checkboxes. */
export interface Revealer {
  field: string;
  value: unknown;
}

const hasOptionsInView = (field: Field | undefined): boolean =>
  field?.control === 'radios' || field?.control === 'checkboxes';

/**
 * The option that each conditional field is shown under. Only those that follow their choice with no unconditional
 * field between move there, so the order of the questions stays as it was declared.
 */
export const revealersOf = memo((form: Form): ReadonlyMap<string, Revealer> => {
  const revealers = new Map<string, Revealer>();
  // The last unconditional field, and the conditional ones since.
  let recent: string[] = [];
  const topOf = (name: string): string => (revealers.has(name) ? topOf((revealers.get(name) as Revealer).field) : name);
  for (const [name, { when, control, dependsOn = [], sameAs }] of fieldsOf(form)) {
    if (control === 'hidden') continue;
    if (!when) recent = [];
    const followed = recent.filter((other) => own(when ?? {}, other) || dependsOn.includes(other) || sameAs === other);
    const last = followed.at(-1);
    recent.push(name);
    // It cannot go above another field that it follows.
    if (last === undefined || followed.some((other) => recent.indexOf(topOf(other)) > recent.indexOf(topOf(last))))
      continue;
    const [value, ...others] = own(when ?? {}, last) ?? [];
    const isItsOption = hasOptionsInView(form.fields[last]) && value !== undefined && others.length === 0;
    const revealer = isItsOption ? { field: last, value } : own(when ?? {}, last) && revealers.get(last);
    if (revealer) revealers.set(name, revealer);
  }
  return revealers;
});
