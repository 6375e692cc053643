import { existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { IntlMessageFormat } from 'intl-messageformat';
import type { Finding } from '../common/finding.ts';
import { cached } from './cache.ts';
import { dateFormat, numberFormat } from './format.ts';

export type MessageValues = Record<string, string | number | boolean | Date | null | undefined>;

/** A catalogue key, alone or with the values that its text needs: `['articles.saved', { code }]`. */
export type Message = string | readonly [key: string, values: MessageValues];

/** One locale's texts by dotted key. A text with no arguments stays a string. */
export interface Catalogue {
  get(key: string): string | IntlMessageFormat | undefined;
  keys(): Iterable<string>;
}

const STOCK_FOLDER = join(import.meta.dirname, 'messages');

const widestFirst = (locale: string): string[] => [...new Set([locale.replace(/-.*/, ''), locale])];

/**
 * Reads `views/messages/LOCALE.json` over the framework's own texts. A text that a locale lacks comes from its
 * language (`fr` for `fr-CA`), then from the default locale.
 */
export function loadCatalogues(
  root: string,
  locales: readonly string[],
  findings: Finding[],
  themeFolders: readonly string[] = [],
): Map<string, Catalogue> {
  const files = new Map<string, Map<string, string>>();
  const read = (folder: string, locale: string): Map<string, string> => {
    const path = join(folder, `${locale}.json`);
    if (!files.has(path)) files.set(path, readTexts(path, relative(root, path), findings));
    return files.get(path) as Map<string, string>;
  };

  const readStock = (locale: string): [string, string][] =>
    [STOCK_FOLDER, ...themeFolders].flatMap((folder) => [...read(folder, locale)]);

  return new Map(
    locales.map((locale) => {
      const texts = [...widestFirst(locales[0] as string), ...widestFirst(locale)].flatMap((name) => [
        ...readStock(name),
        ...read(join(root, 'views', 'messages'), name),
      ]);
      const merged = new Map([...readStock('en'), ...texts]);
      return [locale, catalogueOf(merged, locale)];
    }),
  );
}

/** Compiles each text at its first use, since a process needs few of them. */
function catalogueOf(texts: ReadonlyMap<string, string>, locale: string): Catalogue {
  const compiled = new Map<string, string | IntlMessageFormat>();
  const compileNow = (key: string): ReturnType<Catalogue['get']> => {
    const text = texts.get(key);
    return text === undefined ? undefined : compiled.set(key, compile(text, locale)).get(key);
  };
  return { get: (key) => compiled.get(key) ?? compileNow(key), keys: () => texts.keys() };
}

const pluralRules = new Map<string, Intl.PluralRules>();

/** A message whose numbers and dates follow `formatLocale`. Its plurals are part of its words, so they follow `locale`. */
export function messageFormat(
  source: ConstructorParameters<typeof IntlMessageFormat>[0],
  locale: string,
  formatLocale = locale,
): IntlMessageFormat {
  return new IntlMessageFormat(source, locale, undefined, {
    // Messages are text: angle brackets in them mean nothing.
    ignoreTag: true,
    formatters: {
      getNumberFormat: (_, options) => numberFormat(formatLocale, options as Intl.NumberFormatOptions),
      getDateTimeFormat: (_, options) => dateFormat(formatLocale, options),
      getPluralRules: (_, options) =>
        cached(pluralRules, `${locale} ${options?.type}`, () => new Intl.PluralRules(locale, options)),
    },
  });
}

function compile(text: string, locale: string): string | IntlMessageFormat {
  return /[{']/.test(text) ? messageFormat(text, locale) : text;
}

/** Texts that are known to compile. The checks read each file several times. */
const sound = new Set<string>();

function readTexts(path: string, file: string, findings: Finding[]): Map<string, string> {
  const texts = new Map<string, string>();
  const collect = (value: unknown, key: string): void => {
    if (typeof value === 'object' && value !== null) {
      for (const [name, inner] of Object.entries(value)) collect(inner, key ? `${key}.${name}` : name);
      return;
    }
    try {
      if (typeof value !== 'string') throw new Error('not a text');
      // The framework's own texts are compiled by its tests.
      if (!sound.has(value) && !path.startsWith(STOCK_FOLDER)) compile(value, 'en');
      sound.add(value);
      texts.set(key, value);
    } catch (error) {
      const hint = "Write an ICU message. A literal brace is '{'.";
      findings.push({ id: 'broken-message', file, path: key, problem: (error as Error).message, hint });
    }
  };
  try {
    if (existsSync(path)) collect(JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')), '');
  } catch (error) {
    findings.push({ id: 'broken-message', file, path: '', problem: (error as Error).message, hint: 'Mend the JSON.' });
  }
  return texts;
}

/** The keys that a locale, or its language, has texts of its own for. */
export function ownKeys(
  root: string,
  locale: string,
  themeFolders: readonly string[] = [],
): Record<'stock' | 'application', Set<string>> {
  const keysIn = (folder: string): Set<string> =>
    new Set(widestFirst(locale).flatMap((name) => [...readTexts(join(folder, `${name}.json`), '', []).keys()]));
  return {
    stock: new Set([STOCK_FOLDER, ...themeFolders].flatMap((folder) => [...keysIn(folder)])),
    application: keysIn(join(root, 'views', 'messages')),
  };
}
