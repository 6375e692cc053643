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
