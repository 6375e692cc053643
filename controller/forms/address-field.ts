import { byLocale } from '../i18n/cache.ts';
import { choice } from './choice-fields.ts';
import { define } from './define.ts';
import type { CommonOptions, Field, Maybe, Option } from './field.ts';
import { type Form, form } from './form.ts';
import { text } from './text-fields.ts';

type Address<Postcode, Country> = {
  line1: string;
  line2?: string | undefined;
  town: string;
} & (undefined extends Postcode ? { postcode?: Postcode } : { postcode: Postcode }) &
  ([Country] extends [never] ? unknown : { country: Country });

const LONGEST_LINE = 100;
const LONGEST_POSTCODE = 16;

const countryNames = byLocale((locale) => new Intl.DisplayNames(locale, { type: 'region', fallback: 'none' }));
const nameOf = (code: string, locale: string): string | undefined =>
  /^[A-Z]{2}$/.test(code) ? countryNames(locale).of(code) : undefined;

function countryField(codes: readonly string[]): Field<string> {
  const unknown = codes.find((code) => !nameOf(code, 'en'));
  if (unknown !== undefined) throw new TypeError(`"${unknown}" is not the code of a country, such as GB or FR`);
  const offered = byLocale((locale): Option<string>[] =>
    codes
      .map((value) => ({ value, label: nameOf(value, locale) ?? value }))
      .sort((a, b) => a.label.localeCompare(b.label, locale)),
  );
  return choice({ options: ({ locale }) => offered(locale) });
}

/** A postal address: `{ line1, line2, town, postcode }`, and a `country` if there are `countries` to choose from. */
export function address<
  Optional extends boolean = false,
  Postcode extends string | undefined = string,
  const Country extends string = never,
>(
  options: CommonOptions<NoInfer<Address<Postcode, Country>>, Optional> & {
    /** Two-letter ISO 3166 codes. */
    countries?: readonly Country[];
    /** A field with your country's rule for postcodes, or an optional one. */
    postcode?: Field<Postcode>;
  } = {},
): Field<Maybe<NoInfer<Address<Postcode, Country>>, NoInfer<Optional>>> {
  const { countries, postcode = text({ maxLength: LONGEST_POSTCODE }), ...rules } = options;
  const parts = form({
    line1: text({ maxLength: LONGEST_LINE }),
    line2: text({ maxLength: LONGEST_LINE, optional: true }),
    town: text({ maxLength: LONGEST_LINE }),
    postcode,
    ...(countries && { country: countryField(countries) }),
  });
  return define({
    ...rules,
    parts: parts as Form as Form<Address<Postcode, Country>>,
    control: 'address',
    show(value, locale) {
      const { line1, line2, town, postcode, country } = value as Record<string, string | undefined>;
      return [line1, line2, town, postcode, country && (nameOf(country, locale) ?? country)].filter(Boolean).join('\n');
    },
  });
}
