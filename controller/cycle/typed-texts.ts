// Texts that are kept unchecked, such as a draft, say which locale they were typed in: 04/03 is March only in some.

import { memo } from '../common/memo.ts';
import type { Form } from '../forms/form.ts';
import { rewriteTexts } from '../forms/rewrite.ts';
import { allFields, type Texts } from '../forms/texts.ts';
import type { Translator } from '../i18n/translator.ts';
import { PARAMETER } from '../machine/addresses.ts';

/** Whether it has numbers, dates or times. */
export const dependsOnLocale = memo((form: Form) =>
  allFields(form).some((field) => 'rewrite' in field || (field.display !== undefined && field.display !== 'rich-text')),
);

export const markLocale = (form: Form, texts: Texts, locale: string): Texts =>
  dependsOnLocale(form) ? { ...texts, [PARAMETER.locale]: [locale] } : texts;

/** The texts as a page in another locale must show them. Those with no mark date from before formats followed regions. */
export function inLocaleOf({ locale, formatLocale }: Translator, form: Form, marked: Texts): Texts {
  const { [PARAMETER.locale]: [typedIn = locale] = [], ...texts } = marked;
  return rewriteTexts(form, texts, typedIn, formatLocale);
}
