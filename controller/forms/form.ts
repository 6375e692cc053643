import { memo } from '../common/memo.ts';
import type { Flat, ValueOf } from '../common/typed.ts';
import type { Field, Fields, Form, Messages, Rule } from './field.ts';

export type { Fields, Form };

type OptionalNames<Declared> = {
  [Name in keyof Declared]: undefined extends ValueOf<Declared[Name]> ? Name : never;
}[keyof Declared];
type ValuesOf<Declared> = Flat<
  { -readonly [Name in Exclude<keyof Declared, OptionalNames<Declared>>]: ValueOf<Declared[Name]> } & {
    -readonly [Name in OptionalNames<Declared>]?: ValueOf<Declared[Name]>;
  }
>;

/** The checked input that a form gives: `Input<typeof articleForm>`. */
export type Input<Declared extends Form> = ValueOf<Declared>;

/**
 * Declares a form once, for its conversion, its checks, its TypeScript type and its controls.
 *
 * @example
 * const stayForm = form(
 *   { from: field.date({ min: 'today' }), to: field.date() },
 *   { rules: [{ fields: ['from', 'to'], check: ({ from, to }) => to <= from && 'stay.backwards' }] },
 * );
 */
export function form<Declared extends Fields>(
  fields: Declared,
  options: { rules?: readonly Rule<NoInfer<ValuesOf<Declared>>>[]; messages?: Messages } = {},
): Form<ValuesOf<Declared>, Declared> {
  return { kind: 'form', fields, rules: (options.rules ?? []) as readonly Rule[], messages: options.messages };
}

export const NO_FORM: Form = form({});

export const fieldsOf = memo(({ fields }: Form): readonly (readonly [string, Field])[] => Object.entries(fields));
