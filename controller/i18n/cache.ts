const MOST_KEPT = 1000;

/** For what is costly to build from Intl. Keys come from requests, so the oldest entry gives way to a new one. */
export function cached<Value>(cache: Map<string, Value>, key: string, build: () => Value): Value {
  let value = cache.get(key);
  if (value === undefined) {
    value = build();
    if (cache.size >= MOST_KEPT) cache.delete(cache.keys().next().value as string);
    cache.set(key, value);
  }
  return value;
}

/** Builds something once for each locale. */
export function byLocale<Value>(build: (locale: string) => Value): (locale: string) => Value {
  const cache = new Map<string, Value>();
  return (locale) => cache.get(locale) ?? cached(cache, locale, () => build(locale));
}
