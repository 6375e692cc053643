import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { numberWriter } from '../../../controller/i18n/quick-numbers.ts';

const letters = [...'abcdefghijklmnopqrstuvwxyz'];
const languages = Intl.NumberFormat.supportedLocalesOf(letters.flatMap((one) => letters.map((two) => one + two)));
const regions = 'en-IN en-ZA de-CH de-AT fr-CH fr-CA es-MX pt-PT ar-EG ar-MA nl-BE th-u-nu-thai'.split(' ');
const STYLES = [
  {},
  { minimumFractionDigits: 2 },
  { style: 'percent' },
  { style: 'currency', currency: 'EUR' },
  { style: 'currency', currency: 'JPY' },
  { style: 'currency', currency: 'KWD', minimumFractionDigits: 0 },
];
const wholes = Array.from({ length: 17 }, (_, length) => '90817263544536271'.slice(0, length + 1));
const NUMBERS = [...wholes, '0', '007', '-0', '-1234', '1e+21'].flatMap((whole) =>
  whole.includes('e') ? whole : ['', '.0', '.50', '.001', `.${'1'.repeat(21)}`].map((fraction) => whole + fraction),
);

test('numbers are written exactly as Intl writes them, in every language', () => {
  assert.ok(languages.length > 100);
  for (const locale of [...languages, ...regions])
    for (const style of STYLES) {
      const format = new Intl.NumberFormat(locale, { ...style, maximumFractionDigits: 20 });
      const write = numberWriter(format);
      const differing = NUMBERS.filter((plain) => write(plain) !== format.format(plain));
      assert.equal(differing, [], `${locale} ${JSON.stringify(style)}`);
    }
});

test('a usual number is written without asking Intl', () => {
  const write = (locale, plain) => {
    const format = new Intl.NumberFormat(locale, { style: 'currency', currency: 'EUR', maximumFractionDigits: 20 });
    const writer = numberWriter(format);
    Object.defineProperty(format, 'format', { value: () => 'asked' });
    return writer(plain);
  };
  assert.equal(
    [write('en', '1234.5'), write('fr', '1234.5'), write('en', '-1')],
    ['€1,234.50', '1\u202f234,50\u00a0€', 'asked'],
  );
});

test.run();
