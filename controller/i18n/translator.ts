import { suggest } from '../suggest.ts';
import type { Catalogue, Message, MessageValues } from './catalogue.ts';

/** `minimumStock`, `confirm-delete` and `post:sign-in` as a person would write them. */
export function humanise(name: string): string {
  const words = name
    .replace(/^(get|post):/, '')
    .replace(/([a-z\d])([A-Z])/g, (_, last: string, first: string) => `${last} ${first.toLowerCase()}`)
    .replace(/[-_]/g, ' ');
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export class Translator {
  readonly locale: string;
  readonly #catalogue: Catalogue;
  readonly #strict: boolean;

  /** When strict, a missing text is an error. Otherwise its key is shown, which beats an error page. */
  constructor(locale: string, catalogue: Catalogue, strict: boolean) {
    this.locale = locale;
    this.#catalogue = catalogue;
    this.#strict = strict;
  }

  find(key: string, values?: MessageValues): string | undefined {
    const text = this.#catalogue.get(key);
    return typeof text === 'object' ? String(text.format(values)) : text;
  }

  /** Looks for `SCOPE.KEY` in each scope, then for `KEY`, then for the framework's own text. */
  findIn(scopes: readonly string[], key: string, values?: MessageValues): string | undefined {
    for (const scope of scopes) {
      const text = this.find(`${scope}.${key}`, values);
      if (text !== undefined) return text;
    }
    return this.find(key, values) ?? this.find(`handrail.${key}`, values);
  }

  /** A key that starts with a dot is looked for in the scopes: `.saved` may be `articles.saved`. */
  text(message: Message, extra?: MessageValues, scopes: readonly string[] = []): string {
    const [key, given] = typeof message === 'string' ? [message] : message;
    const values = extra ? { ...extra, ...given } : given;
    const text = key.startsWith('.') ? this.findIn(scopes, key.slice(1), values) : this.find(key, values);
    if (text !== undefined || !this.#strict) return text ?? key;
    throw new Error(
      `No message "${key}" in views/messages/${this.locale}.json. ${suggest(key, this.#catalogue.keys())}`,
    );
  }
}
