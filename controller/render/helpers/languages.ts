import { withParameter } from '../../machine/addresses.ts';
import type { Rendering } from '../rendering.ts';

const languageNames = new Map<string, string>();

export function languages({
  site,
  page,
}: Rendering): { locale: string; name: string; address: string; current: boolean }[] {
  return (site.locales.length > 1 ? site.locales : []).map((locale) => {
    let name = languageNames.get(locale);
    if (!name) {
      const own = new Intl.DisplayNames(locale, { type: 'language' }).of(locale) ?? locale;
      name = own.charAt(0).toLocaleUpperCase(locale) + own.slice(1);
      languageNames.set(locale, name);
    }
    return {
      locale,
      name,
      address: withParameter(page.address, 'lang', locale),
      current: locale === page.translator.locale,
    };
  });
}
