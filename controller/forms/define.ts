// Field types of an application's own. A stock field says what the value is, so JSON, tables and spreadsheets
// need know nothing of how it is typed.

import type { Message, MessageValues } from '../i18n/catalogue.ts';
import { type CommonOptions, common, Fault, type Field, type Maybe, type Parts, type Values } from './field.ts';
import type { Form } from './form.ts';
import { rewriteText } from './rewrite.ts';
import { text } from './text-fields.ts';

/** What a type's `read` is given besides what was typed. */
interface ReadingTools<Part extends string> {
  /** The locale of numbers and dates that it was typed in. */
  locale: string;
  /** An error to return. Its text is the message `errors.RULE`. It marks the given parts, or else all of them. */
  fault(rule: string, details?: { values?: MessageValues; parts?: readonly Part[] }): Fault;
}

interface Definition<Value, Optional extends boolean> extends CommonOptions<NoInfer<Value>, Optional> {
  /** The component that renders its controls. */
  control?: string;
  /** More variables for that component's template. */
  variables?(locale: string): object;
  /** Shown under the label, unless the field has a text `hints.FIELD`. */
  hint?(locale: string): Message;
  /** The value as people read it, in a summary or a list. It may have several lines. */
  show?(value: NoInfer<Value>, locale: string): string;
  /** A valid value, for `explore` to type. */
  sample?: NoInfer<Value>;
}

interface OneControl<Value, Optional extends boolean> extends Definition<Value, Optional> {
  /** What the value is, and its rules. By default it is a text. */
  value?: Field<Value>;
  parts?: undefined;
  attributes?: Field['attributes'];
  /** The text is trimmed, and never empty. */
  read?(text: string, tools: ReadingTools<never>): NoInfer<Value> | Fault;
  /** The text that `read` reads back. With no locale, it must read the same in every one. */
  write?(value: NoInfer<Value>, locale: string | undefined): string;
}

interface SeveralControls<Value, Typed, Optional extends boolean> extends Definition<Value, Optional> {
  value: Field<Value>;
  /** A field for each control. */
  parts: Form<Typed>;
  /** Called once each part is valid, unless all of them are empty. */
  read(parts: NoInfer<Typed>, tools: ReadingTools<keyof NoInfer<Typed> & string>): NoInfer<Value> | Fault;
  write(value: NoInfer<Value>, locale: string): NoInfer<Typed>;
}

interface ObjectOfParts<Value, Optional extends boolean> extends Definition<Value, Optional> {
  value?: undefined;
  parts: Form<Value>;
  /** Tidies or refuses the whole, once each part is valid. */
  read?(parts: NoInfer<Value>, tools: ReadingTools<keyof NoInfer<Value> & string>): NoInfer<Value> | Fault;
}

interface AnyDefinition extends Definition<unknown, boolean> {
  value?: Field | undefined;
  parts?: Form | undefined;
  attributes?: Field['attributes'];
  read?(typed: unknown, tools: ReadingTools<string>): unknown;
  write?(value: unknown, locale: string | undefined): unknown;
}

type Defined<Value, Optional extends boolean> = Field<Maybe<NoInfer<Value>, NoInfer<Optional>>>;

/**
 * A field type of your own, with one control or with `parts`.
 *
 * @example
 * field.define({
 *   value: field.integer({ min: 1 }),
 *   parts: form({ hours: field.integer({ default: 0 }), minutes: field.integer({ default: 0, max: 59 }) }),
 *   read: ({ hours, minutes }) => hours * 60 + minutes,
 *   write: (total) => ({ hours: Math.floor(total / 60), minutes: total % 60 }),
 * })
 */
export function define<Value, Typed, Optional extends boolean = false>(
  definition: SeveralControls<Value, Typed, Optional>,
): Defined<Value, Optional>;
export function define<Value, Optional extends boolean = false>(
  definition: ObjectOfParts<Value, Optional>,
): Defined<Value, Optional>;
export function define<Value = string, Optional extends boolean = false>(
  definition: OneControl<Value, Optional>,
): Defined<Value, Optional>;
export function define(definition: AnyDefinition): Field {
  const { parts, control, variables, hint, show, sample } = definition;
  const plain = definition.value ?? (parts ? undefined : text());
  if (plain) checkPlain(plain, Boolean(parts));
  const checks = [plain?.check, definition.check].flatMap((check) => check ?? []);
  const field: Field = {
    ...(plain ?? { schema: { type: 'object' }, parse: () => new Fault('invalid'), format: () => '' }),
    ...common(definition),
    ...{ plain, variables, hint, show, sample, example: undefined },
    // The length of what is typed is not that of the value.
    isCounted: plain?.isCounted && !definition.read,
    control: control ?? (parts ? 'parts' : 'input'),
    attributes: parts ? {} : { type: plain?.secret ? 'password' : 'text', ...definition.attributes },
    messages: { ...plain?.messages, ...definition.messages },
    check: checks.length > 1 ? async (...given) => (await checks[0]?.(...given)) || checks[1]?.(...given) : checks[0],
    ...(parts ? { parts: partsOf(definition, parts) } : oneControl(definition, plain as Field)),
  };
  // Its `read` may depend on the locale, whatever its value is.
  return definition.read ? { ...field, rewrite: (typed, from, to) => rewriteText(field, typed, from, to) } : field;
}

function checkPlain({ multiple, schema, display, secret, when, plain }: Field, hasParts: boolean): void {
  const isCompound = multiple || schema.type === 'object' || schema.type === 'array';
  if (isCompound || display === 'datetime' || when || plain || (secret && hasParts))
    throw new TypeError(
      'The "value" of field.define() must be a stock field for a text, a number, a date, a time, a boolean, a choice or JSON',
    );
}

const fault: ReadingTools<string>['fault'] = (rule, { values, parts } = {}) => new Fault(rule, values, parts);

function readerOf({ read }: AnyDefinition): (typed: unknown, locale: string) => unknown {
  return (typed, locale) => {
    const value = read ? read(typed, { locale, fault }) : typed;
    if (value === undefined) throw new TypeError('The read() of field.define() must return a value or a fault()');
    return value;
  };
}

function partsOf(definition: AnyDefinition, form: Form): Parts {
  const { value, read, write = (whole) => whole } = definition;
  if (value && !(read && definition.write))
    throw new TypeError('With "parts" and a "value", field.define() needs read() and write()');
  return { form, read: readerOf(definition), write: (whole, locale) => write(whole, locale) as Values };
}

function oneControl(definition: AnyDefinition, plain: Field): Partial<Field> {
  const read = readerOf(definition);
  const format: Field['format'] = (value, locale) =>
    definition.write ? String(definition.write(value, locale)) : plain.format(value, locale);
  if (!definition.read) return { format };
  return {
    format,
    parse(typed, reading) {
      const value = read(typed, reading.locale);
      return value instanceof Fault || typeof value === 'boolean' ? value : plain.parse(plain.format(value), reading);
    },
    fromPlain(given) {
      // A choice is checked against what is on offer once its text is read.
      const options = Array.isArray(plain.options) ? plain.options : [{ value: given }];
      const value = plain.parse(given, { locale: 'en', options });
      const typed = value instanceof Fault ? value : unlessThrown(() => format(value));
      if (typed instanceof Fault || value === false) return typed;
      const again = read(typed, 'en');
      // Otherwise `write` has dropped some of it.
      return again instanceof Fault
        ? again
        : plain.format(again) === plain.format(value)
          ? typed
          : new Fault('invalid');
    },
  };
}

/** A program or a file may send a value that `read` would never give, and so that `write` does not expect. */
export function unlessThrown<Result>(write: () => Result): Result | Fault {
  try {
    return write();
  } catch {
    return new Fault('invalid');
  }
}
