import { field, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { rewriteTexts } from '../../../controller/forms/rewrite.ts';
import { cached } from '../../../controller/i18n/cache.ts';
import { messageFormat } from '../../../controller/i18n/catalogue.ts';
import { chooseTranslator, findTranslator, tagToRemember } from '../../../controller/i18n/negotiate.ts';
import { Translator } from '../../../controller/i18n/translator.ts';

const DUE = '{n, plural, one {# item} other {# items}} by {day, date, medium}';
const offering = (...locales) =>
  new Map(
    locales.map((locale) => [locale, new Translator(locale, new Map([['due', messageFormat(DUE, locale)]]), true)]),
  );
const tags = (translator) => translator && `${translator.locale} ${translator.formatLocale}`;

test('formats follow the first region asked for within the chosen language', () => {
  const translators = offering('en', 'fr', 'de-CH');
  for (const [preferences, expected] of [
    [{ accepted: [] }, 'en en'],
    [{ accepted: ['en-gb', 'en-US'] }, 'en en-GB'],
    [{ accepted: ['en', 'fr-CA', 'en-IN'] }, 'en en-IN'],
    [{ accepted: ['it-IT', '*'] }, 'en en'],
    [{ accepted: ['en-GB', 'fr-CA'], cookie: 'fr' }, 'fr fr-CA'],
    [{ accepted: ['en-GB'], parameter: 'fr', cookie: 'fr-CA' }, 'fr fr'],
    [{ accepted: ['en-US'], parameter: 'xx', cookie: 'en-AU' }, 'en en-AU'],
    [{ accepted: ['en-GB-u-ca-hebrew-nu-thai'] }, 'en en-GB'],
    [{ accepted: ['en-QQ'] }, 'en en'],
    [{ accepted: ['en-', 'en-%%'] }, 'en en'],
    [{ accepted: ['de-AT'] }, 'de-CH de-CH'],
  ])
    assert.is(tags(chooseTranslator(translators, preferences)), expected, JSON.stringify(preferences));
  assert.is(tags(chooseTranslator(offering('en'), { accepted: ['en-GB'] })), 'en en-GB');
});

test('the cookie keeps a region only if the parameter named one', () => {
  const remembered = (parameter) =>
    tagToRemember(chooseTranslator(offering('en'), { parameter, accepted: ['en-GB'] }), parameter);
  assert.equal(['en', 'en-au', 'it-IT'].map(remembered), ['en', 'en-AU', 'en']);
});

test("a message's numbers and dates follow the region, and its plurals the catalogue", () => {
  const due = (locale, region, n) =>
    chooseTranslator(offering(locale), { accepted: [region] }).text(['due', { n, day: new Date(2020, 2, 4) }]);
  assert.is(due('en', 'en', 100000), '100,000 items by Mar 4, 2020');
  assert.is(due('en', 'en-IN', 100000), '1,00,000 items by 4 Mar 2020');
  assert.match(due('pt', 'pt-PT', 0), /^0 item by/);
});

test('a recorded tag finds exactly its formats, even once its language is gone', () => {
  const translators = offering('en-US', 'en', 'fr');
  assert.equal(
    ['fr', 'en-GB', 'en-US', 'de-AT', 'not a tag', 'qq', undefined].map((tag) =>
      tags(findTranslator(translators, tag)),
    ),
    ['fr fr', 'en en-GB', 'en-US en-US', 'en-US de-AT', undefined, undefined, undefined],
  );
  assert.is(findTranslator(translators, 'fr-CA'), chooseTranslator(translators, { accepted: ['fr-CA'] }));
});

test('made-up tags make no new translators, and caches have a bound', () => {
  const translators = offering('fr');
  const madeUp = Array.from({ length: 300 }, (_, index) => [`fr-${700 + index}`, `fr-CA-x-${index}`]).flat();
  const chosen = new Set(madeUp.map((tag) => chooseTranslator(translators, { accepted: [tag] })));
  assert.equal([...chosen].map(tags), ['fr fr', 'fr fr-CA']);
  const cache = new Map();
  for (let key = 0; key < 5000; key++) cached(cache, String(key), () => key);
  assert.is(cache.size, 1000);
});

test("a translator's direction is that of its script", () => {
  const directions = (...locales) => [...new Set([...offering(...locales).values()].map(({ direction }) => direction))];
  assert.equal(directions('ar', 'he', 'fa-IR', 'ur', 'dv', 'az-Arab'), ['rtl']);
  assert.equal(directions('en', 'az', 'ja', 'hi', 'qq'), ['ltr']);
});

test('unchecked texts keep their meaning in another locale, and a mistake stays one', () => {
  const declared = form({
    born: field.date(),
    note: field.text(),
    secret: field.password(),
    lines: field.group(form({ price: field.money({ currency: 'EUR' }), count: field.integer() })),
  });
  for (const [name, typed, from, to, expected] of [
    ['born', '03/04/1990', 'en', 'fr', '04/03/1990'],
    ['born', '03/04/1990', 'en', 'en-GB', '04/03/1990'],
    ['born', '1 février 2012', 'fr', 'en', '02/01/2012'],
    ['born', '1 février 2012', 'en', 'fr', '1 février 2012'],
    ['born', '03/04/', 'en', 'fr', '03/04/'],
    ['born', '13/04/1990', 'en', 'fr', '13/04/1990 ?'],
    ['born', ' ', 'en', 'fr', ' '],
    ['lines.0.price', '1,234', 'en', 'fr', '1234,00'],
    ['lines.0.price', '1,234', 'fr', 'en', '1,234 ?'],
    ['lines.1.count', '1.234', 'de', 'en', '1234'],
    ['lines.1.count', '1.234', 'en', 'de', '1.234 ?'],
    ['note', ' 03/04/1990 ', 'en', 'fr', ' 03/04/1990 '],
    ['secret', ' 1,234', 'en', 'fr', ' 1,234'],
    ['lines', '0', 'en', 'fr', '0'],
    ['gone', '1,234', 'en', 'fr', '1,234'],
  ])
    assert.equal(rewriteTexts(declared, { [name]: [typed] }, from, to), { [name]: [expected] });
});

test.run();
