import fc from 'fast-check';
import { field, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readDateTime } from '../../../controller/forms/dates.ts';
import { fold } from '../../../controller/forms/fold.ts';
import { withoutStrayMarks } from '../../../controller/forms/invisible.ts';
import { readForm } from '../../../controller/forms/read.ts';
import { rewriteTexts } from '../../../controller/forms/rewrite.ts';
import { dateFormat, formatValue } from '../../../controller/i18n/format.ts';

async function read(single, locale, typed) {
  const { values, errors } = await readForm(single, { x: [typed] }, { locale, today: '2020-06-15', params: {} });
  return errors.length > 0 ? `!${errors[0].reason.rule}` : values.x;
}

const NEEDED = [
  'می\u200cخواهم',
  'क्\u200dष क्\u200cष',
  'അവന്\u200d',
  'ශ්\u200dරී',
  'ภาษา\u200bไทย',
  'ᠬᠠᠷ\u180eᠠ',
  '葛\u{e0100}',
  'שלום abc\u200e! עולם',
  'שלום \u2066C++\u2069',
  '👩🏽\u200d💻 ❤\ufe0f\u200d🔥 🏳\ufe0f\u200d🌈',
  '1\ufe0f\u20e3 ©\ufe0f',
  '🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}',
];

const [integer, date, time, dateTime] = [field.integer(), field.date(), field.time(), field.dateTime()];
const decimal = field.decimal({ places: 3 });

const CASES = [
  [
    'stray marks in text',
    field.text(),
    'en',
    {
      '\u200b': '!required',
      '\u2060 \u3164': '!required',
      'AB1\u200b': 'AB1',
      '\u200e AB\u00ad1 \ufe0f': 'AB1',
      'A\u200dB\u200c1\ufe0f\u{e0041}': 'AB1',
      'e\u200b\u0301': 'é',
      '\u200f\u202bשלום\u202c\u200f': 'שלום',
      '\u2067שלום\u2069': 'שלום',
      'کتاب\u200c': 'کتاب',
      'می\u200c\u200cخواهم': 'می\u200cخواهم',
      'ไทย\u200b': 'ไทย',
      'a\u2028b': '!one-line',
    },
  ],
  ['needed marks in text', field.text(), 'en', Object.fromEntries(NEEDED.map((text) => [text, text]))],
  ['password', field.password(), 'en', { '\u200b': '\u200b', ' １\u00ad\v': ' １\u00ad\v' }],
  ['checkbox', field.boolean(), 'en', { 'true\u200b': true, '\u200b': false }],
  ['choice', field.choice({ options: ['a', 'b\u200b'] }), 'en', { '\u200ea': 'a', 'b\u200b': 'b\u200b' }],
  ['optional number', field.integer({ optional: true }), 'en', { '\u200b': undefined }],
  ['hidden', field.hidden(), 'en', { 'AB1\u200b': 'AB1\u200b' }],
  ['line breaks', field.multiline(), 'en', { 'a\vb\fc\u0085d\u2028e\u2029f\u0085': 'a\nb\nc\nd\ne\nf' }],
  ['rich text', field.richText(), 'en', { '<p>&#8203;</p>': '!required', 'a\u200b\vb': '<p>a<br>b</p>' }],
  [
    'e-mail',
    field.email(),
    'en',
    {
      '\u200bida@example.com': 'ida@example.com',
      'ida@example.भारत': 'ida@example.भारत',
      'mailto:ida@example.com': 'ida@example.com',
      'MAILTO:ida%2Bshop@example.com': 'ida+shop@example.com',
      'Ida Berg <ida@example.com>': 'ida@example.com',
      'ｉｄａ＠example。com': 'ida@example.com',
      'אידה\u200e@example.com': 'אידה@example.com',
      'mailto:ida@example.com?subject=Hello': '!email',
      'mailto:ida%00@example.com': '!control-character',
      'smtp:ida@example.com': '!email',
      'bo@example.com, Ida <ida@example.com>': '!email',
    },
  ],
  ['url', field.url(), 'en', { '\u200ehttps://example.com/a\u200b': 'https://example.com/a' }],
  [
    'phone',
    field.phone(),
    'en',
    {
      '\u202d+44 20 7946 0123\u202c': '+44 20 7946 0123',
      '030/1234567': '030/1234567',
      '555\u2011010\u20110199': '555-010-0199',
      '０３ー１２３４ー５６７８': '03-1234-5678',
      '٠١٠ ١٢٣٤ ٥٦٧٨': '010 1234 5678',
    },
  ],
  ['card', field.card(), 'en', { '\u202a４１１１ 1111\u20111111 ١١١١\u202c': '4111111111111111' }],
  [
    'integer',
    integer,
    'en',
    {
      '１２': 12,
      '١٢': 12,
      '१२\u200b': 12,
      '𝟙𝟚': 12,
      '\u200e–๑๒': -12,
      '１，２３４': 1234,
      '1,00,000': 100000,
      '1,00,00': '!integer',
      '1²': '!integer',
      '½': '!integer',
    },
  ],
  ['Arabic marks', decimal, 'de', { '١٫٢٣٤': '1.234', '١٬٢٣٤': '1234.000', '12,34,567.5': '1234567.500' }],
  [
    'money',
    field.money({ currency: 'EGP' }),
    'ar-EG',
    { '12٫50': '12.50', '١٢٫٥ ج.م': '12.50', 'E£12': '12.00', '١٢ €': '!currency', '12- EGP': '!number' },
  ],
  [
    'a sign that ends in a dot',
    field.money({ currency: 'DKK' }),
    'da',
    { 'kr. 50': '50.00', '50 kr': '50.00', 'kr.50': '!ambiguous', 'kr.1.250,50': '1250.50' },
  ],
  [
    'date',
    date,
    'en',
    {
      '４/３/２０２０': '2020-04-03',
      '\u200e٢٠٢٠\u2011٠٣\u2011٠٤': '2020-03-04',
      '4th of March 2020': '2020-03-04',
      'Wed, March the 4th, 2020': '2020-03-04',
      'Thursday 4 March 2020': '!weekday',
      '4th of 3 2020': '!date',
      '4 Marchx 2020': '!date',
      '4 March 2020 ?': '!date',
    },
  ],
  ['date', date, 'pl', { '4 marca 2020': '2020-03-04', '4 marzec 2020': '2020-03-04', '04.03.2020 r.': '2020-03-04' }],
  ['date', date, 'zh-HK', { '4/3/2020': '2020-03-04', '3月4日2020年': '!date-order' }],
  ['date', date, 'en-CA', { '04/03/2020': '!date-order', '31/12/2020': '2020-12-31', '04/03/20': '!year' }],
  [
    'date',
    date,
    'th',
    {
      '04/03/2563': '2020-03-04',
      '04/03/2020': '2020-03-04',
      '๔ มี.ค. ๒๕๖๓': '2020-03-04',
      '4 ม.ค. 2563': '2020-01-04',
      '4 March 2563': '2020-03-04',
      '29/02/2563': '2020-02-29',
      '29/02/2564': '!day',
      '4 มีนาคม พ.ศ. 2020': '!date',
      '9999-12-31': '9999-12-31',
    },
  ],
  [
    'date',
    date,
    'fa',
    {
      '۱۳۹۸/۱۲/۱۴': '2020-03-04',
      '۱۳۹۸-۱۲-۱۴': '2020-03-04',
      '2020/03/04': '2020-03-04',
      '۴ مارس ۲۰۲۰': '2020-03-04',
      '1399/12/30': '2021-03-20',
      '1398/12/30': '!day',
      '14 اسفند 2020': '!date',
    },
  ],
  [
    'time',
    time,
    'en',
    { '９：３０': '09:30', '٩:٣٠\u200f pm': '21:30', noon: '!time', '3:75 in the afternoon': '!time' },
  ],
  ['time', time, 'ja', { 午後3時5分: '!time', 午後3時05分: '15:05', '15時': '15:00', '5分': '!time' }],
  ['time', time, 'de', { '15:30 Uhr': '15:30', '15 Uhr': '15:00', '25 Uhr': '!time' }],
];

for (const [name, x, locale, table] of CASES) {
  test(`${name} in ${locale}`, async () => {
    const single = form({ x });
    const results = await Promise.all(
      Object.keys(table).map(async (typed) => [typed, await read(single, locale, typed)]),
    );
    assert.equal(Object.fromEntries(results), table);
  });
}

test('cleaned text loses no visible character, and is the same when saved again', () => {
  const characters = [...new Set([...NEEDED.join(''), ...'\u00ad\u202b\u202c\u200f\u2060\u034f'])];
  const visible = (text) => text.replace(/\p{DI}/gu, '');
  const property = fc.property(fc.string({ unit: fc.constantFrom(...characters), maxLength: 8 }), (text) => {
    const cleaned = withoutStrayMarks(text);
    assert.is(visible(cleaned), visible(text));
    assert.is(withoutStrayMarks(cleaned), cleaned);
  });
  fc.assert(property, { seed: 1, numRuns: 20_000 });
});

test('comparing ignores accents and invisible marks, but not the vowels of Thai or Hindi', () => {
  assert.equal(['Île\u200b', 'שָׁלוֹם', 'مُحَمَّد'].map(fold), ['ile', 'שלום', 'محمد']);
  assert.is(new Set(['มี', 'ม', 'काम', 'कम', 'が', 'か'].map(fold)).size, 6);
});

test('a day with a time names the part that is wrong or missing', () => {
  const results = ['2020-03-04T15:05', '3 pm, March 4, 2020', '03/04/2020', '02/30/2020 15:05', '15:05'].map((typed) =>
    readDateTime(typed, 'en'),
  );
  assert.equal(
    results.map(({ rule, day, time }) => rule ?? `${day} ${time}`),
    ['2020-03-04 15:05', '2020-03-04 15:00', 'time', 'day', 'date'],
  );
});

const LOCALES =
  `en en-GB en-IN en-CA fr fr-CH de-AT de-CH es pt-BR pl hu fi lt eu tr vi yo ru bg ky el hy ka he ar ar-EG fa
  ps ur hi bn mr ta th my km dz am ja zh-TW ko`.split(/\s+/);

const decimals = (places) =>
  fc.oneof(fc.bigInt(-(10n ** 6n), 10n ** 6n), fc.bigInt(-(10n ** 20n), 10n ** 20n)).map((units) => {
    const digits = String(units < 0n ? -units : units).padStart(places + 1, '0');
    return (units < 0n ? '-' : '') + (places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits);
  });
const between = (min, max) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
const modern = between('1900-01-01', '2100-01-01');
const days = fc.oneof(modern, between('0001-01-01', '9999-12-31')).map((day) => day.toISOString().slice(0, 10));
const times = fc.nat(1439).map((minute) => new Date(minute * 60_000).toISOString().slice(11, 16));

const KINDS = [
  [integer, fc.integer()],
  [field.integer({ currency: 'EUR' }), fc.integer({ min: -99_999, max: 99_999 }), 'EUR'],
  [field.decimal({ places: 2 }), decimals(2)],
  [decimal, decimals(3)],
  ...Object.entries({ EUR: 2, USD: 2, EGP: 2, INR: 2, JPY: 0, XOF: 0, KWD: 3 }).map(([currency, places]) => [
    field.money({ currency }),
    decimals(places),
  ]),
  [date, days],
  [time, times],
].map(([x, values, display = x.display]) => ({ x, single: form({ x }), values, display }));

const samples = fc.tuple(...KINDS.map(({ values }) => values));

for (const locale of LOCALES) {
  test(`in ${locale}, whatever a page or a control prints is read back as the same value`, async () => {
    const property = fc.asyncProperty(samples, modern, fc.constantFrom(...LOCALES), async (values, instant, other) => {
      for (const [index, { x, single, display }] of KINDS.entries()) {
        const value = values[index];
        const control = x.format(value, locale);
        for (const printed of [formatValue(value, display, locale).text, control, x.format(value)])
          assert.is(await read(single, locale, printed), value, printed);
        const [moved] = rewriteTexts(single, { x: [control] }, locale, other).x;
        assert.is(await read(single, other, moved), value, `${control} as ${moved} in ${other}`);
      }
      const [day, time] = instant.toISOString().slice(0, 16).split('T');
      const long = dateFormat(locale, { dateStyle: 'long', timeZone: 'UTC' }).format(instant);
      assert.is(date.parse(formatValue(instant, 'date', locale, 'UTC').text, { locale }), day);
      assert.is(date.parse(long, { locale }), day, long);
      const clock = `${day}T${time}:00`;
      for (const printed of [formatValue(instant, 'datetime', locale, 'UTC').text, dateTime.format(clock, locale)])
        assert.is(dateTime.parse(printed, { locale }), clock, printed);
    });
    await fc.assert(property, { seed: LOCALES.indexOf(locale), numRuns: 60, includeErrorInReport: true });
  });
}

test.run();
