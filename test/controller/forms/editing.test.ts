// A form's own buttons, over HTTP: dependent lists, rows and suggestions.
import { action, field, flow, form, outcome, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, seen } from '../../support/apps.ts';

const start = appStarter(test);

const TOWNS = { fr: ['Lyon', 'Nice'], it: ['Bari'] };
const place = {
  country: field.choice({ options: ['fr', 'it'] }),
  town: field.choice({
    dependsOn: ['country'],
    options: ({ values }) => TOWNS[values.country].map((label) => ({ value: label.toLowerCase(), label })),
  }),
};
const tripForm = form({
  ...place,
  pin: field.password({ optional: true }),
  note: field.text({
    optional: true,
    suggest: (text, { params }) => Array.from({ length: 12 }, (_, n) => `${text} ${params.version} ${n}`),
  }),
  stops: field.group(form({ ...place, nights: field.integer() }), { max: 3 }),
});

let version = 1;
const editor = state({ load: () => ({ version }), remember: (model) => model });
const keep = action({ form: tripForm, run: ({ input: { pin, ...input } }) => outcome('done', { params: { input } }) });
const tripFlow = (runs) =>
  flow({
    runs,
    journal: true,
    entry: ['get:init'],
    actions: { 'get:init': { to: 'edit' }, 'post:keep': { run: keep, to: 'done' } },
    states: { edit: { show: editor, allow: ['post:keep'] }, done: { show: probe() } },
  });
const filter = flow({
  entry: ['get:init'],
  actions: {
    'get:init': {
      form: form({ country: { ...place.country, required: false }, town: { ...place.town, required: false } }),
      to: 'list',
    },
  },
  states: { list: { show: 'filter' } },
});
const config = desk({ plain: tripFlow(false), run: tripFlow(true), filter }, { locales: ['en', 'fr'] });
const offered = (page, name) =>
  page
    .$(`[name="${name}"] option`)
    .toArray()
    .map(({ attribs }) => attribs.value)
    .filter(Boolean);

for (const address of ['/plain', '/run']) {
  test(`${address}: a dependent list follows its field, and invalid fields do not block it`, async () => {
    const app = await start(config);
    const empty = await app.visitor().open(address);
    const page = await empty.edit('refresh', { country: 'fr', 'stops.0.nights': 'many', pin: 'hunter2' });
    assert.equal([offered(empty, 'town'), page.statuses, page.errors], [[], [303, 200], {}]);
    for (const shown of [page, await page.refresh(), await page.follow('[hreflang=fr]')]) {
      assert.equal([offered(shown, 'town'), shown.field('stops.0.nights')], [['lyon', 'nice'], 'many']);
    }
    assert.not.match(JSON.stringify(await app.db.any('select * from handrail.submissions')), 'hunter2');
    assert.is(await count(app, 'handrail.journal'), 0);

    const refused = await page.submit('post:keep', { country: 'it', town: 'lyon', 'stops.0.nights': '' });
    assert.equal([Object.keys(refused.errors), offered(refused, 'town')], [['town'], ['bari']]);
    assert.equal(
      Object.keys((await page.submit('post:keep', { country: '', town: 'lyon', 'stops.0.nights': '' })).errors),
      ['country'],
    );
  });

  test(`${address}: rows are added and removed with all their text, and the page goes on remembering`, async () => {
    version = 1;
    const first = await (await start(config)).visitor().open(address);
    version = 2;
    const two = await first.edit('add:stops', { country: 'it', town: 'bari', 'stops.0.nights': 'one' });
    const three = await two.edit('add:stops', { 'stops.1.country': 'fr', 'stops.1.nights': 2 });
    assert.equal([three.$('[value="add:stops"]').length, offered(three, 'stops.1.town')], [0, ['lyon', 'nice']]);
    const refused = await three.submit('post:keep', { 'stops.1.town': 'nice' });
    assert.equal(Object.keys(refused.errors), ['stops.0.country', 'stops.0.nights']);
    assert.match(refused.$('.error-summary').text(), 'Row 1, Nights: Enter a whole number.');

    const done = await (await refused.edit('remove:stops.0')).submit('post:keep');
    assert.equal(seen(done, 'params'), {
      version: 1,
      input: { country: 'it', town: 'bari', stops: [{ country: 'fr', town: 'nice', nights: 2 }] },
    });
  });
}

test('in a run, rows and dependent choices are summarised and can be changed, and Back shows them as accepted', async () => {
  const half = await (await (await start(config)).visitor().open('/run')).edit('refresh', { country: 'fr' });
  const done = await half.submit('post:keep', {
    town: 'nice',
    'stops.0.country': 'it',
    'stops.0.town': 'bari',
    'stops.0.nights': 1200,
  });
  assert.equal([done.shown('town'), done.shown('stops')], ['Nice', 'It · Bari · 1,200']);
  for (const page of [await done.back(), await done.change('stops')]) {
    assert.equal(
      [page.field('town'), page.field('stops.0.town'), page.field('stops.0.nights')],
      ['nice', 'bari', '1200'],
    );
  }
});

test('a loader that gives no list is an error', async () => {
  const a = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'a' }, 'post:x': { form: form({ x: field.choice({ options() {} }) }), to: 'a' } },
    states: { a: { allow: ['post:x'] } },
  });
  assert.match((await (await start(desk({ a }))).visitor().open('/')).text, 'must give a list, not undefined');
});

test('a GET form has dependent lists too', async () => {
  const page = await (await (await start(config)).visitor().open('/filter?country=it&town=bari')).edit('refresh', {
    country: 'fr',
  });
  assert.equal([page.statuses, page.errors, offered(page, 'town')], [[200], {}, ['lyon', 'nice']]);
});

test('suggestions need the page that offers the field', async () => {
  version = 1;
  const app = await start(config);
  const page = await app.visitor().open('/run');
  const address = page.$('[data-suggestions]').attr('data-suggestions');
  const ask = (query, visitor = page.tab.visitor) => visitor.open(query);
  const found = JSON.parse((await ask(`${address}&q=%20tea`)).html);
  assert.equal([found.length, found[0], (await ask(`${address}&q=%00`)).html], [10, 'tea 1 0', '[]']);
  assert.is((await ask(`${address}&q=tea`, app.visitor())).status, 409);
  assert.is((await ask(`${address.replace(/&_page.*/, '')}&q=tea`)).status, 409);
  assert.is((await ask(`${address.replace('/note', '/pin')}&q=tea`)).status, 404);
  assert.is(await count(app, 'handrail.submissions'), 0);
});

test.run();
