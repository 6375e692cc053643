import { suggest } from '../../common/suggest.ts';
import type { Checker } from './checker.ts';
import { madeBy } from './parts.ts';

export function checkMails(checker: Checker): void {
  const { config, surroundings } = checker;
  const locale = String(config.locales?.[0] ?? 'en');
  for (const [, mail, path] of checker.members(config.mails, 'mails')) {
    if (!madeBy(checker, mail, 'mail', path)) continue;
    checker.object(mail, path, ['kind', 'view', 'values', 'overLimit', 'send']);
    const { view, overLimit = 'refuse' } = mail;
    checker.expect(['refuse', 'skip', 'send'].includes(overLimit), `${path}.overLimit`, '"refuse", "skip" or "send"');
    if (!checker.expect(typeof view === 'string', `${path}.view`, 'the name of a view, such as "mail/receipt"'))
      continue;
    if (variantsOf(view, locale).some((name) => surroundings.views.has(name))) continue;
    const hint = `Write views/${view}.njk. ${suggest(view, surroundings.views)}`;
    checker.report('missing-template', `${path}.view`, `no template "${view}"`, hint);
  }
}

/** The templates that may serve a mail in a locale, the best first. */
export const variantsOf = (view: string, locale: string): string[] => [
  `${view}.${locale}`,
  `${view}.${locale.replace(/-.*/, '')}`,
  view,
];
