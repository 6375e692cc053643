const CONTINENTS: Record<string, string[]> = {
  africa: ['CI', 'EG', 'GH', 'KE', 'MA', 'SN'],
  americas: ['AR', 'BR', 'CA', 'CL', 'MX', 'PE'],
  asia: ['ID', 'IN', 'JP', 'NP', 'TH', 'VN'],
  europe: ['AT', 'BE', 'ES', 'FI', 'FR', 'IE', 'IS', 'IT'],
};

interface Country {
  value: string;
  label: string;
}

export interface Atlas {
  countries(locale: string, continent?: string): Country[];
  search(text: string, locale: string): Country[];
}

declare module 'koa-handrail' {
  interface Services {
    atlas: Atlas;
  }
}

const fold = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

export function createAtlas(): Atlas {
  const countries: Atlas['countries'] = (locale, continent) => {
    const names = new Intl.DisplayNames(locale, { type: 'region' });
    const codes = continent ? (CONTINENTS[continent] ?? []) : Object.values(CONTINENTS).flat();
    return codes
      .map((value) => ({ value, label: names.of(value) ?? value }))
      .sort((a, b) => a.label.localeCompare(b.label, locale));
  };
  return {
    countries,
    search: (text, locale) => countries(locale).filter(({ label }) => fold(label).includes(fold(text))),
  };
}
