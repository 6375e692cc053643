import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from '../common/finding.ts';
import { ownKeys } from '../i18n/catalogue.ts';
import type { Config } from '../machine/config.ts';
import { mailsOf, scopeOf } from '../mail/declared.ts';
import { MAIL_LAYOUT, mailTemplate } from '../render/mail.ts';
import type { Examination } from './examine.ts';

const NOT_WORDS = /\{#.*?#\}|\{%.*?%\}|\{\{.*?\}\}|<[^>]*>|&#?\w+;/gs;

/** A template that has words of its own and translates nothing can be in one language only. */
const isInOneLanguage = (source: string): boolean =>
  !/\bt\(/.test(source) && /\p{L}/u.test(source.replace(NOT_WORDS, ''));

/** Nobody sees a mail in the course of trying the pages, so what it lacks in any language is looked for here. */
export function* checkMailLanguages(config: Config, examination: Omit<Examination, 'findings'>): Generator<Finding> {
  const { machine, views, root, locales, themeMessages } = examination;
  const mails = machine ? [...mailsOf(config, machine)] : [];
  const first = locales[0] as string;
  for (const locale of mails.length > 0 ? locales : []) {
    const { application, stock } = ownKeys(root, locale, themeMessages);
    for (const [{ view }, { name, path }] of mails) {
      const template = mailTemplate(views, view, locale, first);
      if (!template) continue;
      const lacking = (problem: string, hint: string): Finding => ({ id: 'missing-translation', path, problem, hint });
      const own = views.usedBy([template, `${template}.text`]);
      const source = own.map(({ file }) => readFileSync(join(root, file), 'utf8')).join('\n');
      const isBorrowed = !mailTemplate(views, view, locale);
      const isForeign = template === view && !isSameLanguage(locale, first) && isInOneLanguage(source);
      if (isBorrowed || isForeign)
        yield lacking(
          `the mail "${name}" is not written in "${locale}"`,
          `Write views/${view}.${locale}.njk, or take all the words of views/${view}.njk from t().`,
        );
      if (!/<(h1|title)\b/i.test(source))
        yield {
          id: 'missing-subject',
          path,
          problem: `"${template}" has no subject`,
          hint: 'Give it an <h1> or a <title>.',
        };
      for (const { key } of [...own, ...views.usedBy([MAIL_LAYOUT])].flatMap(({ messages }) => messages)) {
        const places = key.startsWith('.') ? [scopeOf(view) + key, key.slice(1), `handrail${key}`] : [key];
        if (places.some((place) => application.has(place) || stock.has(place))) continue;
        yield lacking(
          `the mail "${name}" has no text "${places[0]}" in "${locale}"`,
          `Add it to views/messages/${locale}.json.`,
        );
      }
    }
  }
}

const isSameLanguage = (one: string, other: string): boolean =>
  new Intl.Locale(one).language === new Intl.Locale(other).language;
