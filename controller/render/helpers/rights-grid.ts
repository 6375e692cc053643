import type { Option } from '../../forms/field.ts';
import { humanise } from '../../i18n/translator.ts';
import type { Rendering } from '../rendering.ts';

/** Rights named `SUBJECT.VERB` as a row for each subject and a column for each verb. Any others are listed apart. */
export function rightsGrid(rendering: Rendering, options: readonly Option[], chosen: readonly string[]): object {
  const rights = options.map(({ value }) => {
    const [, subject, verb] = /^(.+)\.([^.]+)$/.exec(String(value)) ?? [];
    return { value, subject, verb, chosen: chosen.includes(String(value)) };
  });
  const distinct = (key: 'subject' | 'verb'): string[] => [...new Set(rights.flatMap((right) => right[key] ?? []))];
  const labelOf = (name: unknown): string => rendering.text(`rights.${name}`) ?? humanise(String(name));
  return {
    verbs: distinct('verb').map(labelOf),
    subjects: distinct('subject').map((subject) => ({
      label: rendering.wording.titleOf(subject),
      rights: distinct('verb').map((verb) => rights.find((right) => right.subject === subject && right.verb === verb)),
    })),
    others: rights.filter(({ subject }) => !subject).map((right) => ({ ...right, label: labelOf(right.value) })),
  };
}
