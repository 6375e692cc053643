import type { Field, Option } from '../forms/field.ts';
import { fold } from '../forms/fold.ts';
import { narrow } from '../forms/numerals.ts';
import type { Wording } from '../forms/wording.ts';
import type { ColumnReading } from './column.ts';

/** As people and the spreadsheets of several languages write them. */
const YES = 'yes y true t 1 on x ✓ ✔ ☑ ✅ oui o vrai ja wahr waar si verdadero vero sim verdadeiro'.split(' ');
const NO = 'no n false f 0 off ✗ ✘ ☐ ❌ non faux nein falsch nee onwaar falso nao'.split(' ');

/** The values that mean yes and no, if a field asks nothing more. */
export function yesAndNo({ options, schema }: Field, offered: readonly Option[]): [string, string] | undefined {
  if (!options) return schema.type === 'boolean' ? ['true', 'false'] : undefined;
  const values = offered.map(({ value }) => String(value));
  const [yes, no] = [/^(yes|y|true)$/i, /^(no|n|false)$/i].map((word) => values.find((value) => word.test(value)));
  return yes && no ? [yes, no] : undefined;
}

/** Choices and ticks are known by their values and by their labels in every language. */
export function wordReading(
  name: string,
  field: Field,
  offered: readonly Option[],
  wordings: readonly Wording[],
): ColumnReading {
  const words = new Map<string, string>();
  const learn = (word: unknown, value: unknown): unknown => words.set(fold(narrow(String(word))), String(value));
  const [yes, no] = yesAndNo(field, offered) ?? [];
  if (yes) {
    for (const word of [...YES, ...wordings.map((wording) => wording.find('form.yes'))]) learn(word, yes);
    for (const word of [...NO, ...wordings.map((wording) => wording.find('form.no'))]) learn(word, no);
  }
  // The surest come last, and so win.
  for (const { value, label } of offered) learn(label ?? value, value);
  for (const wording of wordings) for (const option of offered) learn(wording.optionLabel(name, option), option.value);
  return { convert: (text) => words.get(fold(narrow(text))) ?? text };
}
