import type { Flat, Typed, ValueOf } from '../typed.ts';
import type { Field } from './field.ts';

export type Fields = Readonly<Record<string, Field>>;

export interface Form<Values = unknown, Declared extends Fields = Fields> extends Typed<Values> {
  readonly kind: 'form';
  readonly fields: Declared;
}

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
 * const contactForm = form({ name: field.text({ maxLength: 100 }), email: field.email() });
 */
export function form<Declared extends Fields>(fields: Declared): Form<ValuesOf<Declared>, Declared> {
  return { kind: 'form', fields };
}
