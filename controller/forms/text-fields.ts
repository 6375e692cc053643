import { type CommonOptions, common, Fault, type Field, type Maybe } from './field.ts';

interface TextOptions<Optional extends boolean> extends CommonOptions<string, Optional> {
  /** In characters, so an emoji counts for one. */
  minLength?: number;
  maxLength?: number;
  /** The whole text must match. */
  pattern?: RegExp;
  /** The HTML `autocomplete` token, such as `name` or `postal-code`. */
  autocomplete?: string;
}

type TextField<Optional extends boolean> = Field<Maybe<string, NoInfer<Optional>>>;

const CONTROL_CHARACTER = /[^\P{Cc}\t\n]/u;
const EMAIL = /^[^\s@,;<>]+@[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)+$/u;
const LONGEST_EMAIL = 254;

function parseText(typed: string, multiline: boolean): string | Fault {
  const text = typed.replace(/\r\n?/g, '\n').normalize('NFC');
  if (CONTROL_CHARACTER.test(text)) return new Fault('control-character');
  return !multiline && text.includes('\n') ? new Fault('one-line') : text;
}

function textField(type: string, options: TextOptions<boolean>): Field<never> {
  const { minLength, maxLength, pattern, autocomplete } = options;
  if (pattern && /[ims]/.test(pattern.flags)) {
    throw new TypeError(`The pattern ${pattern} has flags, which JSON Schema lacks: spell out both cases instead`);
  }
  return {
    ...common(options),
    control: 'input',
    // No `maxlength`: browsers count UTF-16 units, and cut pasted text off in silence.
    attributes: { type, autocomplete },
    schema: { type: 'string', minLength, maxLength, pattern: pattern && `^(?:${pattern.source})$` },
    parse: (typed) => parseText(typed, false),
    format: String,
  };
}

/** One line of text, trimmed and in Unicode NFC. */
export function text<Optional extends boolean = false>(options: TextOptions<Optional> = {}): TextField<Optional> {
  return textField('text', options);
}

/** Several lines of text, with LF between them. */
export function multiline<Optional extends boolean = false>(options: TextOptions<Optional> = {}): TextField<Optional> {
  return {
    ...textField('text', options),
    control: 'textarea',
    attributes: {},
    parse: (typed) => parseText(typed, true),
  };
}

export function email<Optional extends boolean = false>(options: TextOptions<Optional> = {}): TextField<Optional> {
  return {
    ...textField('email', { autocomplete: 'email', maxLength: LONGEST_EMAIL, ...options }),
    parse(typed) {
      const address = parseText(typed, false);
      return address instanceof Fault || EMAIL.test(address) ? address : new Fault('email');
    },
  };
}

/** Taken exactly as typed, and never shown again or kept. */
export function password<Optional extends boolean = false>(options: TextOptions<Optional> = {}): TextField<Optional> {
  return { ...textField('password', options), secret: true, parse: String };
}

/** Text that the page carries but does not show. The visitor can still change it. */
export function hidden<Optional extends boolean = false>(options: TextOptions<Optional> = {}): TextField<Optional> {
  return { ...textField('hidden', options), control: 'hidden' };
}
