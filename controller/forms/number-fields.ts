import { numberFormat } from '../i18n/format.ts';
import { type CommonOptions, common, Fault, type Field, type Maybe, type StringField } from './field.ts';
import { marksOf, readDecimal, readNumber } from './numbers.ts';

interface IntegerOptions<Optional extends boolean> extends CommonOptions<number, Optional> {
  /** Inclusive. Unless given, the bounds are those of PostgreSQL's `integer`. */
  min?: number;
  max?: number;
  /** A slider needs both bounds. */
  control?: 'input' | 'spinner' | 'slider';
  /** For a whole amount, which may then be typed with its currency's sign or code. */
  currency?: string;
}

interface DecimalOptions<Optional extends boolean> extends CommonOptions<string, Optional> {
  /** Inclusive, in plain form: `'0.50'`. */
  min?: string | number;
  max?: string | number;
}

const LARGEST_INTEGER = 2 ** 31 - 1;

// Text controls throughout: `type="number"` drops what it cannot read, and changes under the mouse wheel.
const keypad = (mode: string, min: unknown): Field['attributes'] => ({
  type: 'text',
  // The numeric keypads of phones have no minus sign.
  inputmode: Number(min) >= 0 ? mode : undefined,
  autocomplete: 'off',
});

export function integer<Optional extends boolean = false>(
  options: IntegerOptions<Optional> = {},
): Field<Maybe<number, NoInfer<Optional>>> {
  const { min = -LARGEST_INTEGER - 1, max = LARGEST_INTEGER } = options;
  if (options.control === 'slider' && (options.min === undefined || options.max === undefined)) {
    throw new TypeError('A slider needs both min and max');
  }
  return {
    ...common(options),
    control: options.control ?? 'input',
    display: 'number',
    currency: options.currency,
    attributes: keypad('numeric', min),
    schema: { type: 'integer', minimum: min, maximum: max },
    parse(typed, { locale }) {
      if (/^\d{1,15}$/.test(typed)) return Number(typed);
      const digits = options.currency ? withoutCurrency(typed, options.currency, locale) : typed;
      if (digits instanceof Fault && digits.rule === 'currency') return digits;
      const number = digits instanceof Fault ? digits : readNumber(digits, locale);
      if (number instanceof Fault || number.fraction) return new Fault('integer');
      return Number(number.whole) * (number.negative ? -1 : 1);
    },
    format: String,
  };
}

/** An exact number, given to the action as a string such as `'12.50'`. */
export function decimal<Optional extends boolean = false>(
  options: DecimalOptions<Optional> & { places: number },
): StringField<Optional> {
  const { min, max, places } = options;
  return {
    ...common(options),
    control: 'input',
    display: 'number',
    attributes: keypad('decimal', min),
    schema: {
      type: 'string',
      pattern: places ? `^-?\\d+(\\.\\d{1,${places}})?$` : '^-?\\d+$',
      decimalMinimum: min?.toString(),
      decimalMaximum: max?.toString(),
    },
    parse: (typed, { locale }) => readDecimal(typed, locale, places),
    format(value, locale) {
      if (locale) return String(value).replace('.', marksOf(locale).decimal);
      // In some locales three decimals look like a group of thousands; four never do.
      return String(value).replace(/\.\d{3}$/, '$&0');
    },
  };
}

/** An exact amount, given to the action as a string. It may be typed with its currency's sign or code. */
export function money<Optional extends boolean = false>(
  options: DecimalOptions<Optional> & { currency: string },
): StringField<Optional> {
  const { currency } = options;
  const places = numberFormat('en', { style: 'currency', currency }).resolvedOptions().maximumFractionDigits ?? 2;
  return {
    ...decimal({ ...options, places }),
    currency,
    display: currency,
    parse(typed, { locale }) {
      const digits = withoutCurrency(typed, currency, locale);
      return digits instanceof Fault ? digits : readDecimal(digits, locale, places);
    },
  };
}

function withoutCurrency(typed: string, currency: string, locale: string): string | Fault {
  const [mark, ...others] = typed.match(/[\p{L}\p{Sc}]+/gu) ?? [];
  if (mark === undefined) return typed;
  if (others.length > 0 || !(typed.replace(/^[+−-]/, '').startsWith(mark) || typed.endsWith(mark)))
    return new Fault('number');
  const own = [currency, currencySign(currency, locale), currencySign(currency, locale, 'symbol')];
  if (own.includes(mark.toUpperCase()) || own.includes(mark)) return typed.replace(mark, '').trim();
  return /\p{Sc}|^[A-Z]{3}$/u.test(mark) ? new Fault('currency', { currency, found: mark }) : new Fault('number');
}

export function currencySign(
  currency: string,
  locale: string,
  currencyDisplay: 'symbol' | 'narrowSymbol' = 'narrowSymbol',
): string {
  const parts = numberFormat(locale, { style: 'currency', currency, currencyDisplay }).formatToParts(0);
  return parts.find((part) => part.type === 'currency')?.value ?? currency;
}
