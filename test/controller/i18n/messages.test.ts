import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../../../controller/common/files.ts';
import { loadCatalogues } from '../../../controller/i18n/catalogue.ts';
import { formatValue } from '../../../controller/i18n/format.ts';
import { Translator } from '../../../controller/i18n/translator.ts';
import { ROOT, sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);

const outline = (node, key = '') =>
  typeof node === 'string'
    ? [`${key}(${[...new Set(node.match(/(?<!(?:one|other|=0|deliver|new|changed) )\{\w+(?=[,}])/g))].sort()})`]
    : Object.entries(node).flatMap(([name, inner]) => outline(inner, `${key}.${name}`));

test('every catalogue has the same keys and arguments in English and French', () => {
  const english = ['controller', 'views', 'examples'].flatMap((top) =>
    listFiles(join(ROOT, top), 'en.json')
      .filter((file) => !file.includes('starter'))
      .map((file) => join(ROOT, top, file)),
  );
  assert.ok(english.length >= 2);
  for (const file of english) {
    const [en, fr] = [file, file.replace(/en\.json$/, 'fr.json')].map((path) =>
      outline(JSON.parse(readFileSync(path, 'utf8'))).sort(),
    );
    assert.equal(fr, en);
  }
});

test("each of the framework's own texts compiles, which no start checks", () => {
  const stock = join(ROOT, 'controller/i18n/messages');
  const names = listFiles(stock, '.json');
  const locales = names.map((name) => name.replace('.json', ''));
  const catalogues = [...loadCatalogues(folder(), locales, []).values()];
  assert.ok(catalogues.flatMap((each) => [...each.keys()].map((key) => each.get(key))).some((text) => text.format));
});

test('a text comes from the region, then the language, then the default locale; a missing one is an error outside production', () => {
  const root = folder({
    'views/messages/en.json': JSON.stringify({
      a: 'en',
      b: 'en',
      c: "<b>it's {n, plural, one {#} other {# of them}}",
      handrail: { form: { yes: 'Aye' } },
    }),
    'views/messages/fr.json': JSON.stringify({ a: 'fr', b: 'fr' }),
    'views/messages/fr-CA.json': JSON.stringify({ a: 'ca' }),
  });
  const catalogues = loadCatalogues(root, ['en', 'fr-CA'], []);
  const translator = new Translator('fr-CA', catalogues.get('fr-CA'), true);
  assert.equal(
    ['a', 'b', ['c', { n: 2 }], 'handrail.form.yes'].map((message) => translator.text(message)),
    ['ca', 'fr', "<b>it's 2 of them", 'Oui'],
  );
  assert.is(new Translator('en', catalogues.get('en'), true).text('handrail.form.yes'), 'Aye');
  assert.throws(() => translator.text('absent'), /No message "absent" in views\/messages\/fr-CA.json/);
  assert.is(new Translator('en', catalogues.get('en'), false).text('absent'), 'absent');
});

test('values follow the locale, keep every digit, and a day has no time zone', () => {
  const shown = (...all) => formatValue(...all).text.replace(/\s/g, ' ');
  assert.equal(
    [
      shown('368.77', 'EUR', 'fr'),
      shown('12345678901234567890.10', 'EUR', 'en'),
      shown('0.125', 'EUR', 'en'),
      shown('1.50', 'number', 'fr'),
      shown('0.0349', 'percent', 'en'),
    ],
    ['368,77 €', '€12,345,678,901,234,567,890.10', '€0.125', '1,50', '3.49%'],
  );
  assert.is(shown('2008-10-12', 'date', 'fr', 'America/Los_Angeles'), '12 oct. 2008');
  assert.is(shown(new Date('2008-10-12T03:00Z'), 'datetime', 'en', 'America/Los_Angeles'), 'Oct 11, 2008, 8:00 PM');
  assert.throws(() => formatValue('12', 'euros', 'en'), /No format "euros"/);
});

test.run();
