// A field type ignores an option that it does not know. Such a name is noted on the field, for `check` to warn of.

import type { Field } from '../forms/field.ts';

const CHECKED = ['check', 'messages'] as const;
const COMMON = [...CHECKED, 'optional', 'default', 'constraint'] as const;
const FREE_TEXT = [...COMMON, 'minLength', 'maxLength', 'autocomplete', 'sameAs'] as const;
const TEXT = [...FREE_TEXT, 'pattern'] as const;
const RANGE = [...COMMON, 'min', 'max'] as const;
const DATE = [...RANGE, 'past', 'future', 'autocomplete'] as const;
const LIST = [...CHECKED, 'min', 'max'] as const;
const OFFERED = ['options', 'dependsOn', 'control'] as const;

const OPTIONS = {
  text: [...TEXT, 'suggest', 'count'],
  multiline: [...TEXT, 'count'],
  richText: FREE_TEXT,
  email: TEXT,
  url: TEXT,
  phone: TEXT,
  card: TEXT,
  password: [...TEXT, 'strength'],
  hidden: TEXT,
  integer: [...RANGE, 'control', 'currency'],
  decimal: [...RANGE, 'places'],
  money: [...RANGE, 'currency'],
  date: DATE,
  dateParts: DATE,
  time: RANGE,
  dateTime: COMMON,
  address: [...COMMON, 'countries', 'postcode'],
  file: [...CHECKED, 'optional', 'constraint', 'accept', 'maxBytes'],
  json: COMMON,
  boolean: CHECKED,
  choice: [...COMMON, ...OFFERED],
  choices: [...LIST, ...OFFERED, 'default', 'exclusive'],
  lookup: [...COMMON, 'search'],
  group: LIST,
  many: LIST,
  pasted: ['check', 'min', 'max'],
} as const;

type TypeName = keyof typeof OPTIONS;
type Maker = (...parts: never[]) => Field;

/** These take a form or a field first, and then their options. */
const WRAPPING = ['group', 'many', 'pasted'] as const;

type OptionsOf<Name, Make> = Make extends (...parts: infer Parts) => unknown
  ? NonNullable<Parts[Name extends (typeof WRAPPING)[number] ? 1 : 0]>
  : unknown;

/** Makes an option that `OPTIONS` lacks a compile error, which names it. */
type Listed<Types extends Record<TypeName, Maker>> = {
  [Name in TypeName]: Record<Exclude<keyof OptionsOf<Name, Types[Name]>, (typeof OPTIONS)[Name][number]>, 'unlisted'>;
};

export interface UnknownOption {
  type: TypeName;
  option: string;
  known: readonly string[];
}

// A member, so that it stays with the copies that `when` and `many` make.
const UNKNOWN = Symbol('unknown options');

export const unknownOptionsOf = (field: Field): readonly UnknownOption[] =>
  (field as { [UNKNOWN]?: UnknownOption[] })[UNKNOWN] ?? [];

/** The same field types, each of which notes the options that it does not know. */
export function notingOptions<Types extends Record<TypeName, Maker>>(types: Types & NoInfer<Listed<Types>>): Types {
  const noting =
    (type: TypeName): Maker =>
    (...parts) => {
      const field = types[type](...parts);
      const known: readonly string[] = OPTIONS[type];
      const given = Object.keys(parts[WRAPPING.some((name) => name === type) ? 1 : 0] ?? {});
      const unknown = given.filter((option) => !known.includes(option)).map((option) => ({ type, option, known }));
      return unknown.length > 0 ? { ...field, [UNKNOWN]: [...unknownOptionsOf(field), ...unknown] } : field;
    };
  return { ...types, ...Object.fromEntries((Object.keys(OPTIONS) as TypeName[]).map((type) => [type, noting(type)])) };
}
