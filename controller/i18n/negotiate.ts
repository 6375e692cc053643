import { byLocale, cached } from './cache.ts';
import type { Translator } from './translator.ts';

const languageOf = (tag: string): string => tag.toLowerCase().replace(/[-_].*/, '');

/** The offered locale that serves a language tag: the same tag, or else the same language. */
export function matchLocale(offered: readonly string[], tag: string | null | undefined): string | undefined {
  if (!tag) return undefined;
  const language = languageOf(tag);
  return (
    offered.find((locale) => locale.toLowerCase() === tag.toLowerCase()) ??
    offered.find((locale) => locale === language) ??
    offered.find((locale) => languageOf(locale) === language)
  );
}

/** What a request says about language, in order of precedence. */
export interface Preferences {
  /** The `lang` parameter. */
  parameter?: string | null | undefined;
  cookie?: string | null | undefined;
  /** The tags of `Accept-Language`, the most wanted first. */
  accepted: readonly string[];
}

/** By configured locale, the default first. */
type Translators = ReadonlyMap<string, Translator>;

const REGION = /^[a-z]{2,3}(?:[-_][a-z]{4})?[-_]([a-z]{2}|\d{3})(?:[-_]|$)/i;
const regionOf = (tag: string): string | undefined => REGION.exec(tag)?.[1]?.toUpperCase();

const regional = new Map<string, string>();

/** A locale with a region added, if Intl has formats for that pair. So made-up regions make no new tags. */
function inRegion(locale: string, region: string): string {
  return cached(regional, `${locale} ${region}`, () => {
    const tag = new Intl.Locale(locale, { region }).toString();
    return regionOf(new Intl.NumberFormat(tag).resolvedOptions().locale) === region ? tag : locale;
  });
}

/**
 * The texts of the first language on offer, with the formats of the first region asked for in that language.
 * A configured locale that names its region keeps it, which is how an application fixes its formats.
 */
export function chooseTranslator(translators: Translators, { parameter, cookie, accepted }: Preferences): Translator {
  const offered = [...translators.keys()];
  const choice = [parameter, cookie].find((tag) => matchLocale(offered, tag));
  const tags = choice ? [choice, ...accepted] : accepted;
  const wanted = tags.find((tag) => matchLocale(offered, tag));
  const locale = matchLocale(offered, wanted) ?? (offered[0] as string);
  const translator = translators.get(locale) as Translator;
  if (regionOf(locale)) return translator;
  const language = languageOf(locale);
  const region = regionOf(tags.find((tag) => languageOf(tag) === language && regionOf(tag)) ?? '');
  return region ? translator.withFormats(inRegion(locale, region)) : translator;
}

/** What the cookie keeps of a `lang` parameter. It has a region only if one was asked for, so the browser's still counts. */
export const tagToRemember = (translator: Translator, parameter: string): string =>
  regionOf(parameter) && languageOf(parameter) === languageOf(translator.locale)
    ? translator.formatLocale
    : translator.locale;

/**
 * The translator with exactly the formats that a page or a draft recorded, even if its language is no longer on
 * offer. There is none for a text that is not a locale.
 */
export function findTranslator(translators: Translators, formatLocale: string | undefined): Translator | undefined {
  if (!formatLocale) return undefined;
  const configured = translators.get(formatLocale);
  if (configured || !isKnown(formatLocale)) return configured;
  const offered = [...translators.keys()];
  const adaptable = offered.filter((locale) => !regionOf(locale));
  const locale = matchLocale(adaptable, formatLocale) ?? matchLocale(offered, formatLocale) ?? offered[0];
  return translators.get(locale as string)?.withFormats(formatLocale);
}

const isKnown = byLocale((tag) => {
  try {
    return Intl.NumberFormat.supportedLocalesOf(tag).length > 0;
  } catch {
    return false;
  }
});

/** That of the first locale, for when nobody has chosen one. */
export const defaultTranslator = (translators: Translators): Translator =>
  translators.values().next().value as Translator;
