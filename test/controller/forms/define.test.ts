// A defined type works wherever a stock field does.

import { join } from 'node:path';
import { action, defineConfig, field, flow, form, importer, outcome, resource, state, table } from 'koa-handrail';
import { explore } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { caller } from '../../support/api.ts';
import { appStarter, seen } from '../../support/apps.ts';

const start = appStarter(test);

const duration = (options = {}) =>
  field.define({
    ...options,
    value: field.integer({ min: 1 }),
    parts: form({ hours: field.integer({ default: 0, max: 9 }), minutes: field.integer({ default: 0, max: 59 }) }),
    read: ({ hours, minutes }) => hours * 60 + minutes,
    write: (total) => ({ hours: Math.floor(total / 60), minutes: total % 60 }),
    show: (total) => `${total} minutes`,
  });

/** Minutes in one control, whose text is never the plain value, and differs in French. */
const pause = (options = {}) =>
  field.define({
    ...options,
    value: field.integer({ max: 600 }),
    read(text, { locale, fault }) {
      const [, hours, minutes] = (locale === 'fr' ? /^(\d+)[h:](\d+)$/ : /^(\d+):(\d+)$/).exec(text) ?? [];
      return hours ? hours * 60 + Number(minutes) : fault('pause');
    },
    write: (total, locale) => `${Math.floor(total / 60)}${locale === 'fr' ? 'h' : ':'}${total % 60}`,
    sample: 75,
  });

/** Its `write` drops whatever comes after four characters. */
const pairs = field.define({
  optional: true,
  value: field.text(),
  parts: form({ left: field.text(), right: field.text() }),
  read: ({ left, right }) => left + right,
  write: (code) => ({ left: code.slice(0, 2), right: code.slice(2, 4) }),
});

const allForm = form({
  length: duration(),
  rest: pause(),
  stars: field.define({
    value: field.choice({ options: [1, 2] }),
    control: 'stars',
    variables: () => ({ symbol: '★' }),
  }),
  code: pairs,
  home: field.address({ countries: ['GB', 'DE'] }),
  moved: field.boolean(),
  since: field.when({ moved: true }, field.dateParts()),
  children: field.group(form({ born: field.dateParts(), lives: field.address({ optional: true }) })),
});
const searchForm = form({ day: field.dateParts({ optional: true }), home: field.address({ optional: true }) });
const echo = (declared) => action({ form: declared, run: ({ input }) => outcome('done', { params: input }) });
const optional = { optional: true };
const visits = table({
  name: 'visits',
  key: 'name',
  form: form({ name: field.text(), day: field.dateParts(optional), length: duration(optional), rest: pause(optional) }),
});

const run = flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'first' },
    'post:first': { form: form({ name: field.text() }), to: 'all' },
    'post:all': { form: allForm, to: 'review' },
  },
  states: {
    first: { allow: ['post:first'] },
    all: { allow: ['post:all'] },
    review: { show: state({ view: 'review', answers: { all: allForm }, load: ({ answers }) => ({ answers }) }) },
  },
});
const root = join(import.meta.dirname, '../../fixtures/fields');
const config = defineConfig({
  root,
  locales: ['en', 'fr'],
  api: {
    operations: {
      'post:all': { run: echo(allForm), returns: allForm },
      'get:search': { run: echo(searchForm), returns: searchForm },
    },
  },
  flows: {
    run,
    search: flow({
      entry: ['get:init'],
      actions: { 'get:init': { form: searchForm, to: 'found' } },
      states: { found: { show: 'found' } },
    }),
    visits: resource({ table: visits, export: true }),
    import: importer({ table: visits }),
  },
});

const HOME = { line1: '1 <b>High</b> St', town: 'Ely', postcode: 'CB7 4DL', country: 'DE' };
const under = (name, parts) =>
  Object.fromEntries(Object.entries(parts).map(([part, text]) => [`${name}.${part}`, text]));
const TYPED = {
  ...under('length', { hours: 1, minutes: 5 }),
  rest: '1:30',
  stars: 2,
  ...under('home', HOME),
  ...under('children.0.born', { day: 4, month: 'March', year: 2020 }),
};
const VALUES = { length: 65, rest: 90, stars: 2, home: HOME, moved: false, children: [{ born: '2020-03-04' }] };

const openAll = async (query = '') =>
  (await (await start(config)).visitor().open(`/run${query}`)).submit('post:first', { name: 'Ida' });
const marked = (page) =>
  page
    .$('[aria-invalid]')
    .toArray()
    .map(({ attribs }) => attribs.name);

test('the action gets typed values, which a summary and value() show as the type says', async () => {
  const page = await openAll();
  assert.equal(
    [page.$('[name=stars]').attr('data-symbol'), page.$('[name="home.postcode"]').attr('autocomplete')],
    ['★', 'postal-code'],
  );
  const review = await page.submit('post:all', TYPED);
  assert.equal(seen(review, 'json').all, VALUES);
  assert.equal([review.value('length'), review.shown('length'), review.shown('rest')], ['65', '65 minutes', '90']);
  const lines = '1 <b>High</b> St\nEly\nCB7 4DL\nGermany';
  assert.equal([review.zone('label').value('home'), review.$('.summary [data-value=home]').text()], [lines, lines]);
});

test('a plain value has one error for all its parts, and an object has one for each member', async () => {
  const page = await (await openAll()).submit('post:all', {
    ...TYPED,
    ...under('length', { hours: 'x', minutes: 60 }),
    rest: '90',
    'home.town': '',
    'children.0.born.year': '',
    moved: true,
  });
  assert.equal(page.errors, {
    length: 'Hours: Enter a whole number.',
    rest: 'Write it like 1h30.',
    'home.town': 'This is required.',
    since: 'This is required.',
    'children.0.born': 'The date must include a year.',
  });
  assert.equal(marked(page), [
    ...['length.hours', 'length.minutes', 'rest', 'home.town'],
    ...['since.month', 'since.day', 'since.year', 'children.0.born.year'],
  ]);
  assert.match(page.$('.error-summary').text(), 'Home, Town or city: This is required.');
});

test('the rules of the value hold for what read() gives, and an empty address marks what it needs', async () => {
  const blank = under('home', { line1: '', town: '', postcode: '', country: '' });
  const page = await (await openAll()).submit('post:all', {
    ...TYPED,
    ...under('length', { hours: 0, minutes: 0 }),
    rest: '11:0',
    ...blank,
  });
  assert.equal(page.errors, { length: 'Enter 1 or more.', rest: 'Enter 600 or less.', home: 'This is required.' });
  assert.equal(marked(page), ['length.hours', 'length.minutes', 'rest', ...Object.keys(blank)]);
});

test('adding and removing rows keeps their parts', async () => {
  const two = await (await openAll()).edit('add:children', TYPED);
  const one = await two.edit('remove:children.0', { 'children.1.born.month': 'nope', 'children.1.lives.town': 'Ely' });
  assert.equal(
    ['born.day', 'born.month', 'lives.town'].map((name) => one.field(`children.0.${name}`)),
    ['', 'nope', 'Ely'],
  );
});

test('a draft keeps its parts, and means the same in another language', async () => {
  const typed = {
    rest: '1h30',
    'home.town': 'Ély',
    ...under('children.0.born', { day: 1, month: 'août', year: 2020 }),
  };
  const first = await (await openAll('?lang=fr')).submit('post:back', typed);
  const french = await first.submit('post:first');
  assert.equal(
    Object.keys(typed).map((name) => french.field(name)),
    ['1h30', 'Ély', '1', 'août', '2020'],
  );
  const english = await french.follow('a[href*="lang=en"]');
  assert.equal(
    Object.keys(typed).map((name) => english.field(name)),
    ['1:30', 'Ély', '1', '8', '2020'],
  );
});

test('Change shows the parts, and a change to an earlier step keeps the answers', async () => {
  const review = await (await openAll('?lang=fr')).submit('post:all', TYPED);
  const again = await review.follow('[data-change=home]');
  assert.equal(
    ['length.minutes', 'rest', 'home.country', 'children.0.born.month'].map((name) => again.field(name)),
    ['5', '1h30', 'DE', '3'],
  );
  const changed = await (await review.follow('[data-change=name]')).submit('post:first', { name: 'Eva' });
  assert.equal([changed.state, seen(changed, 'json').all], ['review', VALUES]);
});

test('a program sends and gets the values, under the same rules, and nothing is cut off', async () => {
  const call = caller(await start(config));
  assert.equal((await call('all', { ...VALUES, code: 'ABCD' })).body, {
    ...VALUES,
    code: 'ABCD',
    since: null,
    home: { ...HOME, line2: null },
    children: [{ born: '2020-03-04', lives: null }],
  });
  for (const [wrong, name, code] of [
    [{ length: 600 }, 'length', 'max'],
    [{ length: { hours: 1 } }, 'length', 'type'],
    [{ rest: '1:30' }, 'rest', 'type'],
    [{ rest: -5 }, 'rest', 'pause'],
    [{ stars: 3 }, 'stars', 'choice'],
    [{ code: 'ABCDE' }, 'code', 'invalid'],
    [{ home: 'Ely' }, 'home', 'type'],
    [{ home: { ...HOME, country: 'FR' } }, 'home.country', 'choice'],
    [{ home: { county: 'Kent' } }, 'home.county', 'undeclared'],
    [{ children: [{ born: '2021-02-29' }] }, 'children.0.born', 'day'],
  ]) {
    const { body } = await call('all', { ...VALUES, ...wrong });
    assert.equal(
      body.errors.map((error) => [error.pointer, error.code]),
      [[`/${name.replaceAll('.', '/')}`, code]],
    );
  }
});

test('OpenAPI describes the values, and the members of an object in a query', async () => {
  const call = caller(await start(config));
  const { paths } = (await call('openapi.json')).body;
  const { length, since, home } = paths['/all'].post.requestBody.content['application/json'].schema.properties;
  assert.equal([length.type, length.minimum, since.format, home.required], ['integer', 1, 'date', Object.keys(HOME)]);
  assert.equal(
    paths['/search'].get.parameters.map(({ name }) => name),
    ['day', 'home.line1', 'home.line2', 'home.town', 'home.postcode'],
  );
  const { body } = await call('search?day=2020-03-04&home.line1=a&home.town=b&home.postcode=c');
  assert.equal([body.day, body.home.town], ['2020-03-04', 'b']);
});

test('a GET form sends its parts, and a link the whole value', async () => {
  const page = await (await start(config)).visitor().open('/search');
  const home = { line1: 'a', town: 'b', postcode: 'c' };
  const found = await page.submit('get:init', {
    ...under('day', { day: 4, month: 3, year: 2020 }),
    ...under('home', home),
  });
  assert.match(found.$('main a[data-action]').attr('href'), 'day=2020-03-04&home.line1=a');
  const linked = await found.follow('main a[data-action]');
  assert.equal([seen(linked, 'json'), linked.field('day.month')], [{ day: '2020-03-04', home }, '3']);
});

test('a page from when the field had one control is still read, and shown in the parts', async () => {
  const page = await (await start(config)).visitor().open('/search?day=03/04/2020&home.town=b');
  assert.equal([Object.keys(page.errors), page.field('day.day')], [['home.line1', 'home.postcode'], '4']);
});

test('a table stores the values, an edit changes only what was typed, and an export imports again', async () => {
  const app = await start(config);
  await app.db.run(
    "insert into visits (name, day, length, rest) values ('a', 'infinity', 65, 90), ('b', '2020-03-04', 5, 61)",
  );
  const visitor = app.visitor();
  const rows = () => app.db.any('select name, day::text, length, rest from visits order by name');
  const edit = await (await visitor.open('/visits')).click('get:edit', { key: 'a' });
  const list = await edit.submit('post:update', { 'length.minutes': 6 });
  const before = await rows();
  assert.equal(before[0], { name: 'a', day: 'infinity', length: 66, rest: 90 });

  const cookie = [...visitor.cookies].map((pair) => pair.join('=')).join('; ');
  const csv = await (await fetch(app.url + list.$('[data-format=csv]').attr('href'), { headers: { cookie } })).text();
  assert.match(csv, 'b,2020-03-04,5,61');
  const file = new File([csv.replace('b,2020', 'c,2020').replace(/^a,.*\r?\n/m, '')], 'visits.csv');
  await (await (await visitor.open('/import')).submit('post:upload', { file })).submit('post:confirm');
  assert.equal(await rows(), [...before, { ...before[1], name: 'c' }]);
});

test('explore fills defined types from their samples, their values or their parts', async () => {
  const { failures, states, text } = await explore(defineConfig({ root, flows: { run } }));
  assert.equal([failures, states.missed], [[], []], text);
});

test('a definition that cannot work is refused with its reason', () => {
  assert.throws(() => field.define({ value: field.file() }), /must be a stock field/);
  assert.throws(
    () => field.define({ value: field.text(), parts: form({ a: field.text() }) }),
    /needs read\(\) and write\(\)/,
  );
  assert.throws(() => field.address({ countries: ['England'] }), /"England" is not the code of a country/);
  const broken = form({
    nested: field.define({ parts: form({ day: field.dateParts() }) }),
    several: field.many(field.dateParts()),
  });
  const search = flow({
    entry: ['get:init'],
    actions: { 'get:init': { form: broken, to: 'found' } },
    states: { found: {} },
  });
  assert.equal(
    checkApplication(defineConfig({ root, flows: { search } }), false)
      .findings.filter(({ id }) => id === 'broken-form')
      .map(({ problem }) => problem),
    ['a part cannot be a group, a password, a file or a field with parts', 'many() cannot hold a field with parts'],
  );
});

test.run();
