import { unescape as percentDecoded } from 'node:querystring';
import { type CommonOptions, common, Fault, type Field, type FormContext, type StringField } from './field.ts';
import { isAscii, withoutStrayMarks } from './invisible.ts';
import { narrow, plainNumerals } from './numerals.ts';
import { plainText } from './plain-text.ts';
import { isBlank, toRichText } from './rich-text.ts';

interface TextOptions<Optional extends boolean> extends CommonOptions<string, Optional> {
  /** In characters, so an emoji counts for one. */
  minLength?: number;
  maxLength?: number;
  /** The whole text must match. */
  pattern?: RegExp;
  /** The HTML `autocomplete` token, such as `name` or `postal-code`. */
  autocomplete?: string;
  /** An earlier field that it must equal. */
  sameAs?: string;
}

interface Countable {
  /** Says under the control how many characters are left of `maxLength`. */
  count?: boolean;
}

const CONTROL_CHARACTER = /[^\P{Cc}\t\n]|\p{Cs}/u;
const PRINTABLE_ASCII = /^[ -~]*$/;
const LINES_OF_ASCII = /^[ -~\n]*$/;
const DIRECTION_MARKS = /\p{Bidi_Control}/gu;
const DOMAIN_LABEL = String.raw`[\p{L}\p{N}-][\p{L}\p{M}\p{N}\u200c\u200d-]*`;
export const EMAIL = new RegExp(String.raw`^[^\s@,;:<>]+@${DOMAIN_LABEL}(\.${DOMAIN_LABEL})+$`, 'u');
const LONGEST_EMAIL = 254;

function checkText(text: string, multiline: boolean): string | Fault {
  if (CONTROL_CHARACTER.test(text)) return new Fault('control-character');
  return !multiline && text.includes('\n') ? new Fault('one-line') : text;
}

export function parseText(typed: string, multiline: boolean): string | Fault {
  if ((multiline ? LINES_OF_ASCII : PRINTABLE_ASCII).test(typed)) return typed;
  return checkText(plainText(typed), multiline);
}

/** The address in what is copied from a link or a mail program: `mailto:ida@example.com`, `Ida <ida@example.com>`. */
function addressIn(typed: string): string {
  const text = isAscii(typed) ? typed : narrow(typed.replace(DIRECTION_MARKS, '')).normalize('NFC');
  const address = /^[^<>@]*<([^<>]*)>$/.exec(text)?.[1] ?? text;
  return /^mailto:/i.test(address) ? percentDecoded(address.slice('mailto:'.length)).trim() : address;
}

function textField(type: string, options: TextOptions<boolean>): Field<never> {
  const { minLength, maxLength, pattern, autocomplete, sameAs } = options;
  if (pattern && /[ims]/.test(pattern.flags)) {
    throw new TypeError(`The pattern ${pattern} has flags, which JSON Schema lacks: spell out both cases instead`);
  }
  return {
    ...common(options),
    sameAs,
    control: 'input',
    // No `maxlength`: browsers count UTF-16 units, and cut pasted text off in silence.
    attributes: { type, autocomplete },
    schema: { type: 'string', minLength, maxLength, pattern: pattern && `^(?:${pattern.source})$` },
    parse: (typed) => parseText(typed, false),
    format: String,
  };
}

function counting({ count, maxLength }: Countable & TextOptions<boolean>): Pick<Field, 'isCounted'> {
  if (count && maxLength === undefined)
    throw new TypeError('A field with "count" needs a "maxLength" to count down from');
  return { isCounted: count };
}

/** One line of text, trimmed and in Unicode NFC. `suggest` offers completions while it is typed. */
export function text<Optional extends boolean = false>(
  options: TextOptions<Optional> &
    Countable & {
      suggest?(text: string, context: FormContext): Promise<readonly string[]> | readonly string[];
    } = {},
): StringField<Optional> {
  const { suggest } = options;
  return { ...textField('text', options), ...counting(options), ...(suggest && { suggest, control: 'autocomplete' }) };
}

/** Several lines of text, with LF between them. */
export function multiline<Optional extends boolean = false>(
  options: TextOptions<Optional> & Countable = {},
): StringField<Optional> {
  return {
    ...textField('text', options),
    ...counting(options),
    control: 'textarea',
    attributes: {},
    parse: (typed) => parseText(typed, true),
  };
}

export function email<Optional extends boolean = false>(options: TextOptions<Optional> = {}): StringField<Optional> {
  return {
    ...textField('email', { autocomplete: 'email', maxLength: LONGEST_EMAIL, ...options }),
    parse(typed) {
      const text = parseText(typed, false);
      const address = text instanceof Fault ? text : parseText(addressIn(text), false);
      return address instanceof Fault || EMAIL.test(address) ? address : new Fault('email');
    },
  };
}

/** Paragraphs, emphasis, lists and links, given to the action as sanitised HTML. Lengths count the markup too. */
export function richText<Optional extends boolean = false>(
  options: Omit<TextOptions<Optional>, 'pattern'> = {},
): StringField<Optional> {
  const base = multiline(options);
  return {
    ...base,
    control: 'rich-text',
    display: 'rich-text',
    parse(typed) {
      const text = parseText(typed, true);
      const markup = text instanceof Fault ? text : toRichText(text);
      return markup instanceof Fault || !isBlank(markup) ? markup : base.empty;
    },
  };
}

/** An http or https address. One typed with no scheme is https. */
export function url<Optional extends boolean = false>(options: TextOptions<Optional> = {}): StringField<Optional> {
  return {
    ...textField('url', { autocomplete: 'url', ...options }),
    parse(pasted) {
      const typed = withoutStrayMarks(pasted.replace(DIRECTION_MARKS, '')).trim();
      const hasScheme = /^[a-z][a-z\d+-]*:(?!\d)/i.test(typed);
      const address = /[\s\p{Cc}]/u.test(typed) ? null : URL.parse(hasScheme ? typed : `https://${typed}`);
      // Without these two, a word or an e-mail address would pass.
      const isSite = address && !address.username && (hasScheme || /^[^./]+\.[^.]/.test(narrow(typed)));
      return isSite && /^https?:$/.test(address.protocol) ? address.href : new Fault('url');
    },
  };
}

/** A telephone number of 6 to 15 digits, grouped as it was written, since that differs by country. */
export function phone<Optional extends boolean = false>(options: TextOptions<Optional> = {}): StringField<Optional> {
  return {
    ...textField('tel', { autocomplete: 'tel', ...options }),
    parse(typed) {
      const number = plainNumerals(typed).replace(/\s+/g, ' ');
      return /^\(?\+?[\d ()./-]+$/.test(number) && /^\d{6,15}$/.test(number.replace(/\D/g, ''))
        ? number
        : new Fault('phone');
    },
  };
}

/** A payment card's digits, with a sound Luhn checksum. */
export function card<Optional extends boolean = false>(options: TextOptions<Optional> = {}): StringField<Optional> {
  const base = textField('text', { autocomplete: 'cc-number', ...options });
  return {
    ...base,
    attributes: { ...base.attributes, inputmode: 'numeric' },
    parse(typed) {
      const digits = plainNumerals(typed).replace(/[\s-]/g, '');
      const weighted = [...digits].reverse().map((digit, index) => Number(digit) * (index % 2 ? 2 : 1));
      const sum = weighted.reduce((total, value) => total + (value > 9 ? value - 9 : value), 0);
      return /^\d{12,19}$/.test(digits) && sum % 10 === 0 ? digits : new Fault('card');
    },
  };
}

/** Taken exactly as typed, and never shown again or kept. `strength` adds a meter, which advises and refuses nothing. */
export function password<Optional extends boolean = false>(
  options: TextOptions<Optional> & { strength?: boolean } = {},
): StringField<Optional> {
  return {
    ...textField('password', options),
    secret: true,
    parse: String,
    ...(options.strength && { control: 'password-strength' }),
  };
}

/** Text that the page carries but does not show. The visitor can still change it. */
export function hidden<Optional extends boolean = false>(options: TextOptions<Optional> = {}): StringField<Optional> {
  return {
    ...textField('hidden', options),
    control: 'hidden',
    // Its invisible marks stay: it may be the key of a row that was stored with one.
    parse: (carried) => checkText(carried.replace(/\r\n?/g, '\n').normalize('NFC'), false),
  };
}
