import type { Typed } from '../common/typed.ts';
import type { Context, Upload } from '../context/context.ts';
import type { Message, MessageValues } from '../i18n/catalogue.ts';

export type Values = Record<string, unknown>;

/** A broken rule. Its text is the field's or the form's message for it, or else the catalogue's `errors.RULE`. */
export class Fault {
  readonly rule: string;
  readonly values: MessageValues;
  /** Of a field with parts, those at fault. */
  readonly parts: readonly string[] | undefined;

  constructor(rule: string, values: MessageValues = {}, parts?: readonly string[]) {
    this.rule = rule;
    this.values = values;
    this.parts = parts;
  }
}

export type OptionValue = string | number;

export interface Option<Value extends OptionValue = OptionValue> {
  value: Value;
  /** Shown as it is. Without one, the label is the message `options.FIELD.VALUE`. */
  label?: string;
}

/** What a form's own functions are given. */
export interface FormContext extends Context {
  /** The parameters of the state that shows the form. */
  params: Readonly<Values>;
}

export type OptionLoader<Value extends OptionValue = OptionValue> = (
  /** `values` holds the fields that the choice `dependsOn`. */
  context: FormContext & { values: Readonly<Values> },
) => Promise<readonly Option<Value>[]> | readonly Option<Value>[];

/** Gives an error's message, or nothing if all is well. */
export type Check<Value> = (value: Value, context: FormContext) => Verdict | Promise<Verdict>;
type Verdict = Message | undefined | false;

/** Message keys by rule. */
export type Messages = Readonly<Record<string, string>>;

export interface Reading {
  locale: string;
  /** What a choice offers on this request. */
  options: readonly Option[];
}

export interface Reader extends FormContext {
  findUpload(id: string): Promise<Upload | undefined>;
}

/** The controls of a field that has several, and how they make its value. */
export interface Parts {
  readonly form: Form;
  /** Gives the value, or a fault. */
  read(parts: Values, locale: string): unknown;
  write(value: unknown, locale: string): Values;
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
  /** Never trimmed: it holds an id. */
  readonly exact?: boolean;
  /** Its value is any JSON. */
  readonly json?: boolean;
  /** How it is shown for reading: a format of `value()`, or `rich-text`. */
  readonly display?: string;
  /** A value that shows how to type one. */
  readonly example?: unknown;
  /** The example to show instead, where the field would refuse that one. It asks for the day only if it must. */
  readonly exampleOn?: (today: () => string) => unknown;
  readonly currency?: string;
  readonly options?: readonly Option[] | OptionLoader;
  readonly dependsOn?: readonly string[] | undefined;
  /** It counts only while each of these earlier fields has one of the listed values. */
  readonly when?: Readonly<Record<string, readonly unknown[]>>;
  readonly sameAs?: string | undefined;
  /** The form of each row of a repeating group. */
  readonly rows?: Form;
  readonly parts?: Parts;
  /** For a defined type, the stock field of its value. There is none when the value is an object of its parts. */
  readonly plain?: Field | undefined;
  /** For a defined type with one control: the text to type for a value, given as `plain` writes it. */
  readonly fromPlain?: (text: string) => string | Fault;
  readonly variables?: ((locale: string) => object) | undefined;
  readonly hint?: ((locale: string, today?: () => string) => Message) | undefined;
  readonly show?: ((value: never, locale: string) => string) | undefined;
  readonly sample?: unknown;
  /** Its control says how many more characters may be typed. */
  readonly isCounted?: boolean | undefined;
  /** The options that can only be chosen alone. */
  readonly exclusive?: readonly OptionValue[] | undefined;
  readonly constraint?: string | undefined;
  readonly messages?: Messages | undefined;
  readonly check?: Check<never> | undefined;
  suggest?(text: string, context: FormContext): Promise<readonly string[]> | readonly string[];
  /** Converts one typed text, which is never empty. */
  parse(text: string, reading: Reading): unknown;
  /** Finishes what `parse` began, where that takes the clock or the database. */
  resolve?(parsed: never, reader: Reader): unknown;
  /** For a text that `resolve` reads in a locale: the text that means the same in another. */
  rewrite?(text: string, from: string, to: string): string;
  /** The text that `parse` reads back. With no locale, it is the plain form that every locale reads. */
  format(value: unknown, locale?: string): string;
}

export type Fields = Readonly<Record<string, Field>>;

export interface Rule<Values = never> {
  /** The fields that it reads, and that its error marks. It runs once they are all valid. */
  fields: readonly ([Values] extends [never] ? string : keyof Values & string)[];
  check: Check<Values>;
}

export interface Form<Values = unknown, Declared extends Fields = Fields> extends Typed<Values> {
  readonly kind: 'form';
  readonly fields: Declared;
  readonly rules: readonly Rule[];
  readonly messages?: Messages | undefined;
}

export interface CommonOptions<Value, Optional extends boolean> {
  /** An empty field is then `undefined` rather than an error. */
  optional?: Optional;
  /** The value of an empty field. */
  default?: Value;
  /** A rule of your own, run once the field's other rules hold. It may be asynchronous. */
  check?: Check<Value>;
  /** Message keys by rule, for this field alone: `{ required: 'contact.name-needed' }`. */
  messages?: Messages;
  /** A database constraint whose violation is an error on this field. */
  constraint?: string;
}

export type Maybe<Value, Optional extends boolean> = Optional extends true ? Value | undefined : Value;

/** Text, and also decimals, dates and times, which are exact as strings. */
export type StringField<Optional extends boolean> = Field<Maybe<string, NoInfer<Optional>>>;

export function common(
  options: Omit<CommonOptions<unknown, boolean>, 'check'> & Pick<Field, 'check'>,
): Pick<Field, 'required' | 'empty' | 'constraint' | 'check' | 'messages'> {
  const { optional, constraint, check, messages } = options;
  return { required: !optional && options.default === undefined, empty: options.default, constraint, check, messages };
}

/** A table's own member: its keys are names from outside, which may well be `constructor`. */
export function own<Value>(table: Readonly<Record<string, Value>>, key: string): Value | undefined {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}
