// `readSheet` has no one to ask: it reads what has one reading, refuses the rest, and names what it left out.

import iconv from 'iconv-lite';
import { action, field, flow, form, outcome, readSheet, refuse } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { rewritePasted } from '../../../controller/sheets/rewrite-pasted.ts';
import tax from '../../../examples/tax/config.ts';
import { appStarter, desk, probe, seen } from '../../support/apps.ts';
import { fixture, workbookOf } from '../../support/sheets.ts';
import { csv } from '../../support/store.ts';

const start = appStarter(test);
const fileOf = (given) => (typeof given === 'string' && /\.(csv|xlsx)$/.test(given) ? fixture(given) : csv(given));

const person = form({
  name: field.text(),
  born: field.date(),
  active: field.boolean(),
  amount: field.decimal({ places: 2, optional: true }),
  start: field.time({ optional: true }),
});

async function reader(lang = 'en') {
  const read = action({
    form: form({ file: field.file() }),
    async run(context) {
      const { rows, error, leftOut, warning } = await readSheet(context, context.input.file, person);
      return error ? refuse({ file: error }) : outcome('done', { params: { rows, leftOut }, warning });
    },
  });
  const batch = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'page' }, 'post:read': { run: read, to: 'page' } },
    states: { page: { show: probe(), allow: ['post:read'] } },
  });
  const page = await (await start(desk({ batch }, { locales: ['en', 'fr'] }))).visitor().open(`/?lang=${lang}`);
  return async (given) => {
    const answer = await page.submit('post:read', { file: fileOf(await given) });
    return answer.errors.file ? { error: answer.errors.file } : { ...seen(answer, 'params'), notices: answer.notices };
  };
}

const column = ({ rows, error }, name) => error ?? rows.map((row) => row[name]);

test('a time or a weekday beside a date changes nothing, in any language', async () => {
  for (const lang of ['en', 'fr']) {
    const read = await reader(lang);
    assert.equal(column(await read('d-dmy-midnight.csv'), 'born'), ['2001-04-03', '1999-12-25']);
    assert.equal(column(await read('d-access.csv'), 'born'), ['2001-03-04', '1999-12-25', '1999-12-25']);
    for (const file of ['d-ambiguous-midnight.csv', 'A;Tue 03/04/2001', 'A;０３/０４/２００１\u200e'])
      assert.match((await read(file)).error, /the day or the month|le jour et le mois/);
  }
  const read = await reader();
  const spellings = ['Mar 4, 2001', 'Sun, 4 Mar 2001 00:00:00 GMT', 'dim. 4 mars 2001', '2001-03-04T00:00:00.000Z'];
  assert.equal(column(await read(spellings.map((day) => `A;${day}`).join('\n')), 'born'), Array(4).fill('2001-03-04'));
  assert.match((await read('d-spell.csv')).error, /^Line 10, Born, “04-Mar-01”: Write the year with four digits[^“]*$/);
  for (const time of ['14:30', '12:00 PM', '00:00:01'])
    assert.match((await read(`A;25/12/1999 ${time}`)).error, 'This has a time of day');
});

test('a workbook gives a day or a time as it shows it', async () => {
  const read = await reader();
  assert.equal((await read('d-times.xlsx')).rows, [{ name: 'A', born: '2001-03-04', active: true, start: '09:30' }]);
  const rows = [['A', [36954.5, 31], 1, null, [36954.75, 20]]];
  const {
    rows: [row],
  } = await read(workbookOf({ Sheet: { rows } }));
  assert.equal([row.born, row.start], ['2001-03-04', '18:00']);
});

test('yes and no are known as people and spreadsheets write them', async () => {
  const read = await reader();
  const { rows } = await read('d-bools.csv');
  assert.equal(
    rows.filter(({ active }) => !active).map(({ name }) => name),
    ['False', 'NO', 'N', 'FAUX', '0', 'F'],
  );
  assert.match((await read('A;2001-03-04;perhaps')).error, 'The options are: Yes, No.');
});

test('what is left out is named', async () => {
  const read = await reader();
  assert.equal((await read('d-unknown-optional.csv')).leftOut, {
    sheets: [],
    columns: ['Active (Y/N)', 'Amount due'],
    lines: [],
  });
  const rows = [['Members'], ['name', 'born', 'amount'], ['Ann', '2001-03-04', 2, 'x'], ['Total', null, 2]];
  const { leftOut, notices } = await read(workbookOf({ List: { rows }, Notes: { rows: [['Hello']] } }));
  assert.equal(leftOut, {
    sheets: ['Notes'],
    columns: ['D'],
    lines: [
      { line: 1, text: 'Members' },
      { line: 4, text: 'Total | 2' },
    ],
  });
  assert.match(JSON.stringify(notices), /This sheet was left out: Notes\..*line 4 \(“Total \| 2”\)/);
  // A name alone is a row that was left unfinished.
  assert.match((await read('Ann;2001-03-04\nBob Lee')).error, 'Line 2, Born');
});

test('a sheet or an encoding in doubt is refused', async () => {
  const read = await reader();
  const rows = [
    ['name', 'born'],
    ['A', '2001-03-04'],
  ];
  assert.match((await read(workbookOf({ One: { rows }, Two: { rows } }))).error, 'One, Two');
  for (const [name, encoding] of [
    ['绿茶', 'gbk'],
    ['Кофе', 'windows-1251'],
  ])
    assert.match(
      (await read(iconv.encode(`name,born\n${name},2001-03-04`, encoding))).error,
      'Line 2 is in an encoding',
    );
  const {
    rows: [row],
    notices,
  } = await read(iconv.encode('Légumes à part,2001-03-04', 'cp850'));
  assert.equal([row.name, JSON.stringify(notices).includes('Western European (DOS)')], ['Légumes à part', true]);
});

test('the tax batch reads yes and no, and names the true cause', async () => {
  const batch = await (await start(tax)).visitor().open('/?action=batch');
  const send = (given) => batch.submit('post:batch', { file: fileOf(given) });
  const married = (page) => page.keys.map((key) => page.row(key).value('married')).join(' ');
  assert.is(married(await send('t-bool.csv')), 'yes no yes no yes yes no yes no yes');
  for (const file of ['t-bool.xlsx', 'ｏｕｉ;1;1']) assert.is(married(await send(file)), 'yes');
  assert.match((await send('<b>oui</b>,1,1')).errors.file, 'Line 1, Married');
  assert.match(
    (await send('Marié;Kids;Income per year\noui;2;55555')).errors.file,
    /one column for: Children, Salary\.$/,
  );
  assert.match((await send('Status;Kids;Income per year\noui;2;55555')).errors.file, 'for: Married, Children, Salary.');
  assert.match((await send('t-points.csv')).errors.file, 'Write 55555 if it means that, or else a whole number.');
  const titled = await send('t-title-headless.csv');
  assert.equal([married(titled), JSON.stringify(titled.notices).includes('Foyers 2019')], ['yes', true]);
  for (const unfinished of ['oui', 'oui,2,1', 'oui 2 1'])
    assert.match((await send(`non;0;1\nnon;0;2\n${unfinished}`)).errors.file, 'Line 3');
});

test('pasted lines keep their meaning in another language', () => {
  const inFrench = (text) => rewritePasted(person, text, 'en', 'fr');
  assert.is(inFrench('1,234; 03/04/2020;x;"1,234"'), '1,234; 2020-03-04;x;"1234,00"');
  assert.is(inFrench('born\tname\r\n03/04/2020\tA'), 'born\tname\r\n2020-03-04\tA');
  const clear = 'A;03/04/2020;;1,234\nB;25/12/2020;;1,5';
  assert.is(inFrench(clear), clear);
});

test.run();
