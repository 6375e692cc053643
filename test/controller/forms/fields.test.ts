import fc from 'fast-check';
import { field, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Offers } from '../../../controller/forms/options.ts';
import { readForm, writeField } from '../../../controller/forms/read.ts';

function read(declared, locale, typed) {
  const sent = new URLSearchParams([typed].flat().map((text) => ['x', text]));
  const { values, errors } = readForm(declared.fields ? declared : form({ x: declared }), sent, locale, new Offers());
  return errors.length > 0 ? `!${errors[0].reason.rule}` : values.x;
}

const BOTH = ['en', 'fr'];
const integer = field.integer();
const decimal = field.decimal({ places: 2 });
const money = field.money({ currency: 'EUR' });
const text = field.text();

const CASES = [
  [
    'integer',
    integer,
    BOTH,
    {
      ' 42 ': 42,
      '\u00a042\u202f': 42,
      '+42': 42,
      '042': 42,
      '-7': -7,
      '−7': -7,
      '-0': 0,
      '1 234': 1234,
      '1\u202f234': 1234,
    },
  ],
  [
    'integer',
    integer,
    BOTH,
    {
      '1.5': '!integer',
      '1e2': '!integer',
      '12abc': '!integer',
      '0x10': '!integer',
      '1 2': '!integer',
      '-': '!integer',
      2147483648: '!max',
      ['9'.repeat(400)]: '!integer',
    },
  ],
  ['integer', integer, ['en'], { '1,234': 1234, '1,234,567': 1234567, '1,23': '!integer' }],
  [
    'decimal',
    decimal,
    ['fr'],
    {
      '0,3': '0.30',
      '1 234,50': '1234.50',
      11.2: '11.20',
      1.234: '!ambiguous',
      '1,234': '!places',
      '1.234,50': '1234.50',
    },
  ],
  [
    'decimal',
    decimal,
    ['en'],
    {
      '1,234.5': '1234.50',
      '1,234': '1234.00',
      '.5': '0.50',
      '1,5': '1.50',
      1.239: '!places',
      '1.230': '1.23',
      '0,123': '!places',
    },
  ],
  ['decimal', decimal, ['de'], { 1.5: '1.50', 1.234: '1234.00' }],
  [
    'decimal',
    decimal,
    BOTH,
    {
      '-0.00': '0.00',
      '1.2.3': '!number',
      '1,234,5': '!number',
      '.': '!number',
      NaN: '!number',
      '12345678901234567890.12': '12345678901234567890.12',
    },
  ],
  [
    'money',
    money,
    BOTH,
    {
      '12,50 €': '12.50',
      '€12.50': '12.50',
      '-€3': '-3.00',
      '12.5 eur': '12.50',
      '$12.50': '!currency',
      '12 USD': '!currency',
      '12€50': '!number',
      '12abc': '!number',
    },
  ],
  ['yen', field.money({ currency: 'JPY' }), ['en'], { '¥1,200': '1200', 1.5: '!places' }],
  [
    'bounded money',
    field.money({ currency: 'EUR', min: 0, max: '9007199254740992.01' }),
    ['en'],
    { 0: '0.00', '-0.01': '!min', '9007199254740992.01': '9007199254740992.01', '9007199254740992.02': '!max' },
  ],
  ['optional number', field.integer({ optional: true }), BOTH, { '': undefined, ' ': undefined, 0: 0 }],
  ['default', field.integer({ default: 5 }), BOTH, { '': 5 }],
  ['text', text, BOTH, { '  ': '!required', 'a\0b': '!control-character', 'a\nb': '!one-line', ' e\u0301 ': 'é' }],
  [
    'short text',
    field.text({ minLength: 2, maxLength: 2 }),
    BOTH,
    { '😀😀': '😀😀', '😀': '!min-length', abc: '!max-length', 'e\u0301e\u0301': 'éé' },
  ],
  ['pattern', field.text({ pattern: /a|b\d/ }), BOTH, { b1: 'b1', ab1: '!invalid' }],
  ['multiline', field.multiline(), BOTH, { 'a\r\nb\rc': 'a\nb\nc' }],
  ['password', field.password(), BOTH, { ' a ': ' a ', ' ': ' ', '': '!required' }],
  [
    'email',
    field.email(),
    BOTH,
    {
      ' zoé@example.com ': 'zoé@example.com',
      'a@b': '!email',
      'a b@example.com': '!email',
      'a@example..com': '!email',
    },
  ],
  ['checkbox', field.boolean(), BOTH, { '': false, on: true, true: true, false: false, maybe: '!choice' }],
  ['choice', field.choice({ options: [0, 'b'] }), BOTH, { 0: 0, b: 'b', c: '!choice', '': '!required' }],
];

for (const [name, declared, locales, table] of CASES) {
  test(`${name} in ${locales.join(' and ')}: ${Object.keys(table).slice(0, 3).join(' · ')}`, () => {
    for (const locale of locales) {
      assert.equal(
        Object.fromEntries(Object.keys(table).map((typed) => [typed, read(declared, locale, typed)])),
        table,
      );
    }
  });
}

test('many choices give a list, whatever their number', () => {
  const choices = field.choices({ options: ['a', 'b', 'c'], max: 2 });
  const sent = [[], ['a'], ['b', 'a', 'b'], ['a', 'z'], ['a', 'b', 'c']];
  assert.equal(
    sent.map((typed) => read(choices, 'en', typed)),
    [[], ['a'], ['b', 'a'], '!choice', '!max-choices'],
  );
});

test('two values for one field are an error, and undeclared fields are ignored', () => {
  assert.is(read(text, 'en', ['a', 'b']), '!repeated');
  const sent = new URLSearchParams('x=a&admin=true&__proto__=1&x[y]=2');
  assert.equal(readForm(form({ x: text }), sent, 'en', new Offers()), { values: { x: 'a' }, errors: [] });
});

test('what a control or an address holds is read back as the same value, in every locale', () => {
  const forms = [0, 1, 2, 3, 4].map((places) => form({ x: field.decimal({ places }) }));
  const property = fc.property(
    fc.bigInt(-(10n ** 15n), 10n ** 15n),
    fc.nat(4),
    fc.constantFrom('en', 'fr', 'de', 'de-CH'),
    (units, places, locale) => {
      const digits = String(units < 0n ? -units : units).padStart(places + 1, '0');
      const value =
        (units < 0n ? '-' : '') + (places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits);
      for (const writtenIn of [locale, undefined]) {
        assert.is(read(forms[places], locale, writeField(forms[places].fields.x, value, writtenIn)), value);
      }
    },
  );
  fc.assert(property, {
    seed: 1,
    numRuns: 2000,
    examples: [
      [1234n, 3, 'fr'],
      [1234n, 3, 'de'],
    ],
  });
});

test.run();
