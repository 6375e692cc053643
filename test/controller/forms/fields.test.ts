import fc from 'fast-check';
import { field, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readForm } from '../../../controller/forms/read.ts';
import { textsOf, writeForm } from '../../../controller/forms/texts.ts';
import { firstFailure } from '../../../controller/render/browser/check.js';
import { browserRules } from '../../../controller/render/helpers/browser-checks.ts';

const check = (declared, query, locale = 'en') =>
  readForm(declared, textsOf(declared, new URLSearchParams(query)), { locale, today: '2020-06-15', params: {} });

async function read(declared, locale, typed) {
  const sent = [typed].flat().map((text) => ['x', text]);
  const { values, errors } = await check(declared.fields ? declared : form({ x: declared }), sent, locale);
  return errors.length > 0 ? `!${errors[0].reason.rule}` : values.x;
}

const faults = ({ errors }) => errors.map(({ fields, reason }) => `${fields.join('+')}: ${reason.rule ?? reason}`);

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
  [
    'date',
    field.date(),
    ['fr'],
    {
      '12/10/2008': '2008-10-12',
      '1/2/2012': '2012-02-01',
      '1.2.2012': '2012-02-01',
      '1 février 2012': '2012-02-01',
      '1er fevr. 2012': '2012-02-01',
      '29/02/2012': '2012-02-29',
    },
  ],
  [
    'date',
    field.date(),
    ['fr'],
    {
      '29/02/2011': '!day',
      '32/01/2012': '!day',
      '12/06/2001xyz': '!date',
      '01/02/12': '!year',
      '29/02/1900': '!day',
      '12/31/2008': '!month',
      '1/2-2012': '!date',
      '0/1/2012': '!day',
      '1 févr 12': '!year',
    },
  ],
  [
    'date',
    field.date(),
    ['en'],
    {
      '12/10/2008': '2008-12-10',
      'February 1st, 2012': '2012-02-01',
      '1 Aug 2012': '2012-08-01',
      '31/12/2008': '!month',
      'May 2012': '!date',
      'may may 1': '!date',
      12102008: '!date',
    },
  ],
  [
    'date',
    field.date(),
    BOTH,
    {
      '2008-10-12': '2008-10-12',
      '2008/1/2': '2008-01-02',
      '0099-01-01': '0099-01-01',
      '0000-01-01': '!year',
      '2008-10-12T10:00': '!date',
    },
  ],
  [
    'past date',
    field.date({ past: true, min: '2000-05-18' }),
    BOTH,
    { '2020-06-14': '2020-06-14', '2020-06-15': '!past', '2000-05-18': '2000-05-18', '2000-05-17': '!earliest' },
  ],
  ['future date', field.date({ future: true }), BOTH, { '2020-06-16': '2020-06-16', '2020-06-15': '!future' }],
  ['date up to today', field.date({ max: 'today' }), BOTH, { '2020-06-15': '2020-06-15', '2020-06-16': '!latest' }],
  [
    'time',
    field.time(),
    BOTH,
    {
      '9:30': '09:30',
      '09:30': '09:30',
      '99:99': '!time',
      '9h30': '09:30',
      '14 h': '14:00',
      '12:05 am': '00:05',
      '12 PM': '12:00',
      '09:30:00': '09:30',
      '09:30:15': '!time',
      '24:00': '!time',
      '13 pm': '!time',
      9: '!time',
      '9:3': '!time',
    },
  ],
  [
    'bounded time',
    field.time({ min: '08:00', max: '18:00' }),
    BOTH,
    { '8:00': '08:00', '7:59': '!earliest', '18:01': '!latest' },
  ],
  [
    'url',
    field.url(),
    BOTH,
    {
      'example.com/a?b': 'https://example.com/a?b',
      'http://localhost:3000': 'http://localhost:3000/',
      'example.com:8080': 'https://example.com:8080/',
      'javascript:alert(1)': '!url',
      word: '!url',
      'me@example.com': '!url',
      'https://a b.com': '!url',
    },
  ],
  [
    'phone',
    field.phone(),
    BOTH,
    {
      '+33 1  23 45 67 89': '+33 1 23 45 67 89',
      '(555) 010-0199': '(555) 010-0199',
      12345: '!phone',
      '555 CALL ME': '!phone',
    },
  ],
  [
    'card',
    field.card(),
    BOTH,
    {
      '4111 1111 1111 1111': '4111111111111111',
      '3782-822463-10005': '378282246310005',
      '4111 1111 1111 1112': '!card',
      0: '!card',
    },
  ],
  [
    'rich text',
    field.richText(),
    BOTH,
    {
      'a < b\r\n\r\nc\nd': '<p>a &lt; b</p><p>c<br>d</p>',
      '<div onclick="x()"><b>a</b><script>x()</script><img src=x onerror=x()></div>': '<p><strong>a</strong></p>',
      '<a href="jAvascript:x()">a</a> <a href="https://example.com" target=_top>b</a>':
        '<a rel="nofollow noopener">a</a> <a href="https://example.com" rel="nofollow noopener">b</a>',
      '<script>x()</script>': '<p>&lt;script&gt;x()&lt;/script&gt;</p>',
      '<p><br></p>': '!required',
    },
  ],
  [
    'lookup',
    field.lookup({
      search: (text) =>
        [
          { value: 1, label: 'Île' },
          { value: 2, label: 'Îles' },
        ].filter(() => text !== 'none'),
    }),
    BOTH,
    { ile: { value: 1, label: 'Île' }, Îles: { value: 2, label: 'Îles' }, il: '!near-matches', none: '!no-match' },
  ],
];

for (const [name, declared, locales, table] of CASES) {
  test(`${name} in ${locales.join(' and ')}: ${Object.keys(table).slice(0, 3).join(' · ')}`, async () => {
    for (const locale of locales) {
      const results = await Promise.all(
        Object.keys(table).map(async (typed) => [typed, await read(declared, locale, typed)]),
      );
      assert.equal(Object.fromEntries(results), table);
    }
  });
}

test('many choices give a list, whatever their number and their control', async () => {
  for (const control of ['checkboxes', 'select']) {
    const choices = field.choices({ options: ['a', 'b', 'c'], max: 2, control });
    const sent = [[], ['a'], ['b', 'a', 'b'], ['a', 'z'], ['a', 'b', 'c']];
    assert.equal(await Promise.all(sent.map((typed) => read(choices, 'en', typed))), [
      [],
      ['a'],
      ['b', 'a'],
      '!choice',
      '!max-choices',
    ]);
  }
  assert.is(await read(field.boolean(), 'en', []), false);
});

test('two values for one field are an error, and undeclared fields are ignored', async () => {
  assert.is(await read(text, 'en', ['a', 'b']), '!repeated');
  assert.equal((await check(form({ x: text }), 'x=a&admin=true&__proto__=1&x[y]=2')).values, { x: 'a' });
});

test('rules across fields run once the fields that they read are valid, and one error may mark several', async () => {
  const stay = form(
    {
      from: integer,
      to: integer,
      name: field.text({ maxLength: 3, check: async (name) => name.includes('x') && 'no-x' }),
      again: field.text({ sameAs: 'name' }),
    },
    { rules: [{ fields: ['from', 'to'], check: ({ from, to }) => to.valueOf() < from.valueOf() && 'backwards' }] },
  );
  assert.equal(faults(await check(stay, 'from=1&to=2&name=a&again=a')), []);
  assert.equal(faults(await check(stay, 'from=2&to=1&name=a&again=b')), ['from+to: backwards', 'again: same-as']);
  assert.equal(faults(await check(stay, 'from=2&name=xxxx&again=b')), ['to: required', 'name: max-length']);
  assert.equal(faults(await check(stay, 'from=1&to=2&name=x&again=x')), ['name: no-x']);
});

test('a conditional field counts only while its condition holds', async () => {
  const contact = form({
    by: field.choice({ options: ['mail', 'phone', 'text'] }),
    number: field.when({ by: ['phone', 'text'] }, field.phone()),
    late: field.when({ by: 'phone' }, field.boolean()),
    until: field.when({ late: true }, field.time()),
  });
  assert.equal(await check(contact, 'by=mail&number=junk&late=on&until=junk'), {
    values: { by: 'mail', number: undefined, late: undefined, until: undefined },
    errors: [],
    labels: {},
  });
  assert.equal(faults(await check(contact, 'by=phone&late=on')), ['number: required', 'until: required']);
});

test('a group skips blank rows, names errors by row, and has no more rows than were sent', async () => {
  const lists = form({ lists: field.group(form({ name: text, votes: integer }), { min: 1, max: 2 }) });
  const { values } = await check(
    lists,
    'lists.999999999.name=b&lists.999999999.votes=2&lists=5&lists.2.name=a&lists.2.votes=1',
  );
  assert.equal(values.lists, [
    { name: 'a', votes: 1 },
    { name: 'b', votes: 2 },
  ]);
  assert.equal(faults(await check(lists, 'lists=0&lists.1.votes=x')), [
    'lists.1.name: required',
    'lists.1.votes: integer',
  ]);
  assert.equal(faults(await check(lists, 'lists=0')), ['lists: min-rows']);
  assert.equal(
    faults(await check(lists, [0, 1, 2].map((row) => `lists.${row}.name=a&lists.${row}.votes=1`).join('&'))),
    ['lists: max-rows'],
  );
});

const decimals = (places) =>
  fc.bigInt(-(10n ** 15n), 10n ** 15n).map((units) => {
    const digits = String(units < 0n ? -units : units).padStart(places + 1, '0');
    return (units < 0n ? '-' : '') + (places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits);
  });
const days = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const minutes = fc.nat(1439).map((minute) => new Date(minute * 60_000));
const inLocale = (options) => (value, locale) => new Intl.NumberFormat(locale, options).format(value);
const asDate = (options) => (value, locale) =>
  new Date(value.length > 5 ? value : `1970-01-01T${value}Z`).toLocaleString(locale, { ...options, timeZone: 'UTC' });

/** Each type with its values, and the ways in which Intl itself writes them. */
const ROUND_TRIPS = {
  integer: [integer, fc.integer(), inLocale()],
  decimal: [decimal, decimals(2), inLocale({ minimumFractionDigits: 2 })],
  'three decimals': [
    field.decimal({ places: 3 }),
    fc.oneof(decimals(3), fc.constant('1.234')),
    inLocale({ minimumFractionDigits: 3 }),
  ],
  money: [money, decimals(2), inLocale({ style: 'currency', currency: 'EUR' })],
  date: [
    field.date(),
    days.map((day) => day.toISOString().slice(0, 10)),
    asDate({ dateStyle: 'long' }),
    asDate({ dateStyle: 'medium' }),
  ],
  time: [field.time(), minutes.map((time) => time.toISOString().slice(11, 16)), asDate({ timeStyle: 'short' })],
};

for (const [name, [declared, values, ...writers]] of Object.entries(ROUND_TRIPS)) {
  test(`${name}: formatting then parsing returns the value, in each locale`, async () => {
    const single = form({ x: declared });
    const property = fc.asyncProperty(
      values,
      fc.constantFrom('en', 'en-GB', 'fr', 'fr-CA', 'de'),
      async (value, locale) => {
        const own = [locale, undefined].map((writtenIn) => writeForm(single, { x: value }, writtenIn).x[0]);
        for (const typed of [...own, ...writers.map((write) => write(value, locale))])
          assert.is(await read(single, locale, typed), value, typed);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 1000, includeErrorInReport: true });
  });
}

test('the checks in the browser refuse some texts, and never one that the server accepts', async () => {
  const limits = { minLength: 2, maxLength: 4 };
  const forms = [
    field.text({ ...limits, pattern: /[a-zé]+\d?/ }),
    field.multiline(limits),
    field.password(limits),
    field.email(),
    field.email({ maxLength: 6 }),
    field.url({ minLength: 9 }),
    field.phone({ maxLength: 7 }),
    field.richText({ minLength: 8 }),
    field.integer({ min: 2, max: 1200 }),
    field.decimal({ places: 2, min: '1.5', max: '12.01', optional: true }),
  ].map((x) => form({ x }));
  const pieces = [
    'a',
    'e\u0301',
    '😀',
    ' ',
    '\u00a0',
    '\r\n',
    '1',
    '2',
    '0',
    '000',
    '123',
    '-',
    '+',
    ',',
    '.',
    '@',
    'a@a.a',
    '\u200b',
    '\u202d',
    '\v',
    '\u0085',
    '１',
    '١',
    'mailto:',
    '<a@a.a>',
    'a＠a.a',
    'a@a。a',
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
  const refused = new Set();
  const property = fc.asyncProperty(
    fc.constantFrom(...forms),
    texts,
    fc.constantFrom(...BOTH),
    async (single, typed, locale) => {
      const fault = firstFailure(browserRules(single.fields.x), typed, single.fields.x.secret);
      if (!fault) return;
      refused.add(fault.rule);
      assert.is((await check(single, [['x', typed]], locale)).errors.length, 1);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 20_000 });
  assert.equal([...refused].sort(), ['email', 'invalid', 'max', 'max-length', 'min', 'min-length', 'required']);
});

test.run();
