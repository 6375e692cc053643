import type { Context } from '../context.ts';
import type { MessageValues } from '../i18n/catalogue.ts';
import type { Typed } from '../typed.ts';

/** A broken rule. Its text is the message `errors.FIELD.RULE`, or else `errors.RULE`. */
export class Fault {
  readonly rule: string;
  readonly values: MessageValues;

  constructor(rule: string, values: MessageValues = {}) {
    this.rule = rule;
    this.values = values;
  }
}

export type OptionValue = string | number;

export interface Option<Value extends OptionValue = OptionValue> {
  value: Value;
  /** Shown as it is. Without one, the label is the message `options.FIELD.VALUE`. */
  label?: string;
}

export type OptionLoader<Value extends OptionValue = OptionValue> = (
  context: Context,
) => Promise<readonly Option<Value>[]> | readonly Option<Value>[];

export interface Reading {
  locale: string;
  /** What a choice offers on this request. */
  options: readonly Option[];
}

/** Everything about one field: its conversion, its schema and its control. */
export interface Field<Value = unknown> extends Typed<Value> {
  /** The component that renders it. */
  readonly control: string;
  readonly attributes: Readonly<Record<string, string | number | boolean | undefined>>;
  /** JSON Schema of the converted value. */
  readonly schema: Readonly<Record<string, unknown>>;
  readonly required: boolean;
  /** The value of an empty field. */
  readonly empty: unknown;
  /** Takes several values under its one name. */
  readonly multiple?: boolean;
  /** Never trimmed, shown again or kept. */
  readonly secret?: boolean;
  /** The format in which `value()` shows it. */
  readonly display?: string;
  readonly currency?: string;
  readonly options?: readonly Option[] | OptionLoader;
  readonly constraint?: string | undefined;
  /** Converts one typed text, which is never empty. */
  parse(text: string, reading: Reading): unknown;
  /** The text that `parse` reads back. With no locale, it is the plain form that every locale reads. */
  format(value: unknown, locale?: string): string;
}

export interface CommonOptions<Value, Optional extends boolean> {
  /** An empty field is then `undefined` rather than an error. */
  optional?: Optional;
  /** The value of an empty field. */
  default?: Value;
  /** A database constraint whose violation is an error on this field. */
  constraint?: string;
}

export type Maybe<Value, Optional extends boolean> = Optional extends true ? Value | undefined : Value;

export function common(options: CommonOptions<unknown, boolean>): Pick<Field, 'required' | 'empty' | 'constraint'> {
  return {
    required: !options.optional && options.default === undefined,
    empty: options.default,
    constraint: options.constraint,
  };
}
