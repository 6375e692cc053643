import type { IntlMessageFormat } from 'intl-messageformat';
import { memo } from '../common/memo.ts';
import { suggest } from '../common/suggest.ts';
import { cached } from './cache.ts';
import { type Catalogue, type Message, type MessageValues, messageFormat } from './catalogue.ts';

/** `minimumStock`, `confirm-delete` and `post:sign-in` as a person would write them. */
export function humanise(name: string): string {
  const words = name
    .replace(/^(get|post):/, '')
    .replace(/([a-z\d])([A-Z])/g, (_, last: string, first: string) => `${last} ${first.toLowerCase()}`)
    .replace(/[-_]/g, ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}

const MOST_REMEMBERED = 2000;
export const NO_SCOPES: readonly string[] = [];

/** Intl's own `textInfo` misses some of these, and differs between versions of Node. */
const RIGHT_TO_LEFT = ['Arab', 'Hebr', 'Syrc', 'Thaa', 'Nkoo', 'Adlm', 'Rohg', 'Mand', 'Samr'];

/** The locale that a context's numbers and dates are written and read in. */
export const formatLocaleOf = (context: { locale: string; formatLocale?: string | undefined }): string =>
  context.formatLocale ?? context.locale;

export class Translator {
  /** The configured locale whose texts it gives: `en`. */
  readonly locale: string;
  /** The locale of numbers and dates, which may add the visitor's region: `en-GB`. */
  readonly formatLocale: string;
  readonly direction: 'ltr' | 'rtl';
  readonly #catalogue: Catalogue;
  readonly #strict: boolean;
  readonly #found = memo((_: readonly string[]) => new Map<string, ReturnType<Catalogue['get']> | null>());
  readonly #inOwnFormats = memo((text: IntlMessageFormat) =>
    messageFormat(text.getAst(), this.locale, this.formatLocale),
  );
  readonly #variants = new Map<string, Translator>();

  /** When strict, a missing text is an error. Otherwise its key is shown, which beats an error page. */
  constructor(locale: string, catalogue: Catalogue, strict: boolean, formatLocale = locale) {
    this.locale = locale;
    this.formatLocale = formatLocale;
    this.direction = RIGHT_TO_LEFT.includes(new Intl.Locale(locale).maximize().script ?? '') ? 'rtl' : 'ltr';
    this.#catalogue = catalogue;
    this.#strict = strict;
  }

  /** The same texts, with the numbers and dates of another locale. */
  withFormats(formatLocale: string): Translator {
    if (formatLocale === this.formatLocale) return this;
    const build = (): Translator => new Translator(this.locale, this.#catalogue, this.#strict, formatLocale);
    return cached(this.#variants, formatLocale, build);
  }

  #format(text: IntlMessageFormat, values: MessageValues | undefined): string {
    return String((this.formatLocale === this.locale ? text : this.#inOwnFormats(text)).format(values));
  }

  find(key: string, values?: MessageValues): string | undefined {
    const text = this.#catalogue.get(key);
    return typeof text === 'object' ? this.#format(text, values) : text;
  }

  /** Looks for `SCOPE.KEY` in each scope, then for `KEY`, then for the framework's own text. */
  findIn(scopes: readonly string[], key: string, values?: MessageValues): string | undefined {
    const text = this.#lookUp(scopes, key);
    return text === null ? undefined : typeof text === 'string' ? text : this.#format(text, values);
  }

  #lookUp(scopes: readonly string[], key: string): string | IntlMessageFormat | null {
    const known = this.#found(scopes);
    let text = known.get(key);
    if (text === undefined) {
      const places = [...scopes.map((scope) => `${scope}.${key}`), key, `handrail.${key}`];
      text = places.map((place) => this.#catalogue.get(place)).find((each) => each !== undefined) ?? null;
      // A key may be made from data, such as an option's value.
      if (known.size < MOST_REMEMBERED) known.set(key, text);
    }
    return text;
  }

  has(scopes: readonly string[], key: string): boolean {
    return this.#lookUp(scopes, key) !== null;
  }

  /** A key that starts with a dot is looked for in the scopes: `.saved` may be `articles.saved`. */
  text(message: Message, extra?: MessageValues, scopes = NO_SCOPES): string {
    const [key, given] = typeof message === 'string' ? [message] : message;
    const values = extra && given ? Object.assign({}, extra, given) : (extra ?? given);
    const text = key.startsWith('.') ? this.findIn(scopes, key.slice(1), values) : this.find(key, values);
    if (text !== undefined || !this.#strict) return text ?? key;
    throw new Error(
      `No message "${key}" in views/messages/${this.locale}.json. ${suggest(key, this.#catalogue.keys())}`,
    );
  }
}
