import { action, field, flow, form, outcome } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk, probe, seen } from '../../support/apps.ts';

const start = appStarter(test);
const birthForm = form({ birth: field.dateParts({ min: '1900-01-01', past: true, autocomplete: 'bday' }) });
const echo = action({ form: birthForm, run: ({ input }) => outcome('done', { params: input }) });
const config = desk(
  {
    born: flow({
      entry: ['get:init'],
      actions: { 'get:init': { to: 'ask' }, 'post:birth': { run: echo, to: 'shown' } },
      states: { ask: { allow: ['post:birth'] }, shown: { show: probe() } },
    }),
  },
  { locales: ['en-GB', 'en-US', 'fr', 'ja', 'fa', 'th'] },
);

const open = async (locale) => (await start(config)).visitor().open(`/born?lang=${locale}`);
const send = async (locale, day, month, year) =>
  (await open(locale)).submit('post:birth', { 'birth.day': day, 'birth.month': month, 'birth.year': year });
const attributes = (page, selector, name) =>
  page
    .$(selector)
    .toArray()
    .map(({ attribs }) => attribs[name]);

test('the boxes are in the order of the locale, under one legend, with an example in that order', async () => {
  for (const [locale, order, example] of [
    ['en-GB', ['day', 'month', 'year'], '27 3 1990'],
    ['en-US', ['month', 'day', 'year'], '3 27 1990'],
    ['ja', ['year', 'month', 'day'], '1990 3 27'],
  ]) {
    const page = await open(locale);
    assert.equal(
      [attributes(page, 'fieldset input', 'name'), attributes(page, 'fieldset input', 'autocomplete')],
      [order.map((part) => `birth.${part}`), order.map((part) => `bday-${part}`)],
    );
    assert.equal([page.$('legend').text(), page.$('.hint').text()], ['Birth', `For example, ${example}`]);
  }
});

test('a date is read from numbers in any script, and from the names of months', async () => {
  for (const [locale, ...boxes] of [
    ['en-GB', '4', '3', '1990'],
    ['en-US', ' 04 ', '03', '1990 '],
    ['en-GB', '4th', 'March', '1990'],
    ['en-GB', '4', 'MAR.', '1990'],
    ['fr', '4', 'mars', '1990'],
    ['fr', '4', 'mar', '1990'],
    ['ja', '４日', '３月', '１９９０年'],
    ['th', '4', 'มีนาคม', '2533'],
    ['fa', '۱۳', 'اسفند', '۱۳۶۸'],
    ['fa', '4', 'March', '1990'],
  ])
    assert.is(seen(await send(locale, ...boxes), 'params').birth, '1990-03-04', `${locale} ${boxes}`);
  for (const [name, month] of Object.entries({ févr: '02', fev: '02', aout: '08', 'juil.': '07', sept: '09' }))
    assert.match((await send('fr', '1er', name, '2000')).value('params'), `2000-${month}-01`);
});

test('one error names the cause, marks only the faulty boxes, and the summary leads to the first', async () => {
  const month = 'Enter the month as a number from 1 to 12, or by its name.';
  for (const [locale, boxes, error, marked] of [
    ['en-GB', ['', ' ', ''], 'This is required.', ['day', 'month', 'year']],
    ['en-GB', ['4', '', '1990'], 'The date must include a month.', ['month']],
    ['en-US', ['', '', '1990'], 'The date must include a day and a month.', ['month', 'day']],
    ['en-GB', ['4', '3', '90'], 'Enter the year with four digits.', ['year']],
    ['en-GB', ['4', '3', '0000'], 'Enter the year with four digits.', ['year']],
    ['en-GB', ['4', '13', '1990'], month, ['month']],
    ['en-GB', ['4', 'Ma', '1990'], month, ['month']],
    ['en-GB', ['4', 'Marchx', '90'], month, ['month', 'year']],
    ['fa', ['4', 'اسفند', '1990'], month, ['month']],
    ['fr', ['4', 'jui', '1990'], 'Saisissez le mois par un nombre de 1 à 12, ou par son nom.', ['month']],
    ['en-GB', ['-4', '3', '1990'], 'Enter the day as a number from 1 to 31.', ['day']],
    ['en-GB', ['1.5', '3', '1990'], 'Enter the day as a number from 1 to 31.', ['day']],
    ['en-GB', ['29', '2', '2011'], 'There is no day 29 in that month, which has 28.', ['day']],
    ['en-GB', ['4', '3\0', '1990'], 'Month: Remove the invisible control character.', ['month']],
    ['en-GB', ['31', '12', '1899'], 'Enter 1 Jan 1900 or later.', ['day', 'month', 'year']],
    ['en-GB', ['1', '1', '9999'], 'Enter a date in the past.', ['day', 'month', 'year']],
  ]) {
    const page = await send(locale, ...boxes);
    const names = marked.map((part) => `birth.${part}`);
    assert.equal([page.errors, attributes(page, '[aria-invalid]', 'name')], [{ birth: error }, names]);
    assert.is(page.$(page.$('.error-summary a').attr('href')).attr('name'), names[0]);
    assert.equal([page.field('birth.day'), page.field('birth.year')], [boxes[0], boxes[2]]);
  }
});

test.run();
