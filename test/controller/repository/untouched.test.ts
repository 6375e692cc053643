// An edit of one field leaves every other column as it was.

import { field, form, importer, resource, table } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { caller } from '../../support/api.ts';
import { appStarter, desk } from '../../support/apps.ts';
import { changedSince, createMixed, mixed, randomRows, storedBytes } from '../../support/mixed-table.ts';

const start = appStarter(test);
const SETTINGS = { api: {}, locales: ['en', 'fr'], timeZone: 'Europe/Paris' };

test('whatever the other columns hold, renaming a row on its page or through the API changes nothing else', async () => {
  const seed = Number(process.env.SEED ?? 14);
  const app = await start(desk({ rows: resource({ table: mixed, api: true }) }, SETTINGS));
  await createMixed(app, randomRows(seed, 13));
  const [before, call] = [await storedBytes(app), caller(app)];
  for (let id = 1; id <= 13; id++) {
    const visitor = app.visitor({ 'accept-language': id % 2 ? 'fr' : 'en' });
    const edit = await (await visitor.open('/rows')).click('get:edit', { key: `Row ${id}` });
    const saved = await edit.submit('post:update', { name: `Page ${id}` });
    assert.equal([saved.errors, saved.state], [{}, 'list'], `SEED=${seed}, row ${id}`);
    const { body } = await call(`rows/${id}`);
    assert.is(body.name, `Page ${id}`);
    for (const row of [
      { ...body, name: 'Whole' },
      { id, version: body.version + 1, name: `Last ${id}` },
    ])
      assert.is((await call('rows', [row])).body.errors, undefined, `SEED=${seed}, row ${id}`);
  }
  assert.equal(await changedSince(before, app), [], `SEED=${seed}`);
  assert.equal(await app.db.any("select distinct version, name = 'Last ' || id as renamed from mixed"), [
    { version: 4, renamed: true },
  ]);
});

test('nor does exporting the rows, changing one cell and importing them', async () => {
  const seed = Number(process.env.SEED ?? 14);
  const flows = { rows: resource({ table: mixed, export: true }), import: importer({ table: mixed }) };
  const app = await start(desk(flows, SETTINGS));
  await createMixed(app, randomRows(seed, 13));
  const before = await storedBytes(app);
  const visitor = app.visitor();
  const link = (await visitor.open('/rows')).$('[data-format=csv]').attr('href');
  const cookie = [...visitor.cookies].map((pair) => pair.join('=')).join('; ');
  const exported = await (await fetch(app.url + link, { headers: { cookie } })).text();
  const file = new File([exported.replace('far too long for this field', 'short')], 'rows.csv');
  const preview = await (await visitor.open('/import')).submit('post:upload', { file });
  await preview.submit('post:confirm');
  assert.match((await changedSince(before, app)).join('\n'), /^\d+ \w+ \S*short\S* \w+$/, `SEED=${seed}`);
});

test('in one call, a change to one row does not rewrite that column of another', async () => {
  const app = await start(desk({ rows: resource({ table: mixed, api: true }) }, SETTINGS));
  await createMixed(app, randomRows(1, 12));
  const before = await storedBytes(app);
  const changes = { at: '2030-01-01T00:00:00Z', document: { a: 1 }, notes: 'New', amount: '1.00', settings: '{"b":2}' };
  const rows = Array.from({ length: 12 }, (_, index) => index + 1).map((id) => ({
    id,
    version: 1,
    ...(id === 1 ? changes : { name: `Other ${id}` }),
  }));
  assert.is((await caller(app)('rows', rows)).status, 200);
  assert.equal(await changedSince(before, app, 'id > 1'), []);
  assert.equal(await app.db.one('select document, settings from mixed where id = 1'), {
    document: { a: 1 },
    settings: { b: 2 },
  });
});

async function editing(fields, columns, values, options = {}) {
  const things = table({ name: 'things', key: 'name', form: form({ name: field.text(), ...fields }, options) });
  const app = await start(
    desk({ things: resource({ table: things, api: true }), import: importer({ table: things }) }, SETTINGS),
  );
  await app.db.run(
    `create type colour as enum ('red', 'green', 'blue');
     create table things (id serial primary key, version integer not null default 1, name text not null, ${columns});
     insert into things values (1, 1, 'One', ${values})`,
  );
  const visitor = app.visitor();
  const open = async () => (await visitor.open('/things')).click('get:edit');
  const stored = (select) => app.db.one(`select ${select} from things`);
  return { app, visitor, open, stored };
}

test('a control shows what the row holds, even a choice that is no longer offered', async () => {
  const { open, stored } = await editing(
    {
      colours: field.choices({ options: ['red', 'green'] }),
      by: field.choice({ options: () => [{ value: 'post' }], optional: true }),
      day: field.date(),
      notes: field.multiline(),
      count: field.integer({ default: 5 }),
    },
    'colours colour[], by text, day timestamptz, notes jsonb, count integer',
    `'{red,blue}', 'fax', '2020-03-03 23:30Z', '{"a": 9007199254740993}', null`,
  );
  const page = await open();
  assert.equal(
    ['colours', 'by', 'day', 'notes', 'count'].map((name) => page.field(name)),
    [['red', 'blue'], 'fax', '03/04/2020', '{"a": 9007199254740993}', ''],
  );
  await page.submit('post:update', {
    colours: ['green', 'blue'],
    by: '',
    day: '03/05/2020',
    notes: '{"a": 9007199254740995}',
    count: 5,
  });
  assert.equal(await stored(`colours::text, by, day = '2020-03-04 23:00Z' as day, notes->>'a' as a, count`), {
    colours: '{green,blue}',
    by: null,
    day: true,
    a: '9007199254740995',
    count: 5,
  });
});

test('a small change on purpose is a change, and what follows a changed field is checked again', async () => {
  const { open, stored } = await editing(
    {
      code: field.text(),
      starts: field.date({ min: '2025-01-01' }),
      ends: field.date(),
      country: field.choice({ options: ['fr', 'de'] }),
      city: field.choice({ dependsOn: ['country'], options: ({ values }) => [{ value: `${values.country}-1` }] }),
      visa: field.when({ country: 'de' }, field.text()),
    },
    'code text, starts date, ends date, country text, city text, visa text',
    `' AB ', '2020-01-10', '2020-01-20', 'fr', 'fr-old', null`,
    {
      rules: [{ fields: ['starts', 'ends'], check: ({ starts, ends }) => ends < starts && 'handrail.errors.invalid' }],
    },
  );
  const errorsOf = async (values) => Object.keys((await (await open()).submit('post:update', values)).errors);
  assert.equal(await errorsOf({ ends: '2020-01-01' }), ['starts', 'ends']);
  assert.equal(await errorsOf({ country: 'de' }), ['city', 'visa']);
  assert.equal(await errorsOf({ code: 'AB', ends: '2020-01-21' }), []);
  assert.equal(await stored('code, ends, city'), { code: 'AB', ends: '2020-01-21', city: 'fr-old' });
});

test('a change that fits the page but not what someone has saved since leads to the conflict page', async () => {
  const { open, stored } = await editing(
    { least: field.integer(), most: field.integer() },
    'least integer, most integer',
    '1, 9',
    { rules: [{ fields: ['least', 'most'], check: ({ least, most }) => most < least && 'handrail.errors.invalid' }] },
  );
  const [mine, theirs] = [await open(), await open()];
  await theirs.submit('post:update', { least: 8 });
  const conflict = await mine.submit('post:update', { most: 5 });
  assert.equal([conflict.state, conflict.field('least'), conflict.field('most')], ['conflict', '8', '5']);
  assert.equal(Object.keys((await conflict.submit('post:update')).errors), ['least', 'most']);
  await conflict.submit('post:update', { least: 1 });
  assert.equal(await stored('least, most'), { least: 1, most: 5 });
});

test('an import neither checks nor rewrites a cell that says what the row holds', async () => {
  const { visitor, stored } = await editing(
    {
      code: field.text({ maxLength: 2 }),
      notes: field.multiline(),
      done: field.boolean(),
      count: field.integer({ min: 0 }),
      size: field.integer(),
      day: field.date(),
    },
    'code text, notes text, done boolean, count integer, size integer, day timestamptz',
    `' Long ', E'e\\u0301\\r\\nb', null, -1, 1, '2020-03-03 23:30Z'`,
  );
  const select = 'code, notes, done, count, size, day::text';
  const before = await stored(select);
  const file = new File(['name,code,notes,done,count,size,day\nOne,Long,"é\nb",,-1,2,2020-03-04\n'], 'things.csv');
  await (await (await visitor.open('/import')).submit('post:upload', { file })).submit('post:confirm');
  assert.equal(await stored(select), { ...before, size: 2 });
});

test('a page that the first release showed saves only what was changed on it', async () => {
  const fields = {
    name: field.text(),
    colours: field.choices({ options: ['red', 'green'] }),
    by: field.choice({ options: ['post'], optional: true }),
    day: field.date(),
    notes: field.multiline(),
    count: field.integer({ default: 5 }),
  };
  const { app, open, stored } = await editing(
    fields,
    'colours colour[], by text, day timestamptz, notes jsonb, count integer',
    `'{red}', 'fax', now(), '{"a": 1}', null`,
  );
  const things = resource({ table: table({ name: 'things', form: form(fields) }) });
  const show = { ...things.states.edit.show, remember: () => ({ shown: { version: 1, moving: {}, settled: '' } }) };
  await app.restart(
    desk({ things: { ...things, states: { ...things.states, edit: { ...things.states.edit, show } } } }),
  );
  const select = 'colours, by, day::text, notes, count';
  const before = await stored(select);
  const asShown = {
    colours: [],
    by: '',
    day: '//Wed Mar 04 2020 10:00:00 GMT+0000 (UTC)',
    notes: '[object Object]',
    count: 5,
  };
  await (await open()).submit('post:update', { ...asShown, name: 'Two' });
  assert.equal(await stored(`name, ${select}`), { name: 'Two', ...before });
});

test.run();
