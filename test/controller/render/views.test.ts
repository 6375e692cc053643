import { defineConfig, field, flow, form, outcome, state } from 'koa-handrail';
import { renderState } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk, probe } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

const everything = form({
  name: field.text(),
  note: field.multiline({ optional: true }),
  price: field.money({ currency: 'EUR' }),
  urgent: field.boolean(),
  size: field.choice({ options: ['s', 'm'], control: 'radios' }),
  shelf: field.choice({ options: () => [], optional: true }),
  tags: field.choices({ options: ['a', 'b'] }),
});

function withViews(files, page = {}) {
  const root = folder(
    Object.fromEntries(
      Object.entries(files).map(([name, source]) => [`views/${name}${name.includes('.') ? '' : '.njk'}`, source]),
    ),
  );
  const main = flow({
    entry: ['get:init'],
    menu: [{ action: 'post:save' }, { action: 'post:clear' }, { action: 'get:hidden' }],
    actions: {
      'get:init': { to: 'page' },
      'get:hidden': { to: 'page' },
      'post:save': { form: everything, to: 'page' },
      'post:clear': { to: 'page' },
    },
    states: { page: { show: state({ view: 'page', ...page }), allow: ['post:save', 'post:clear'] } },
  });
  return defineConfig({ root, locales: ['en', 'fr'], flows: { main } });
}
const render = (files, wanted, page) => renderState(withViews(files, page), { flow: 'main', state: 'page', ...wanted });

test('text stays text in output, helpers, attributes and controls', () => {
  const text = `\n</textarea>"'><img src=x>&amp;`;
  const line = text.trim();
  const page = render(
    {
      page: `<p id="raw">{{ text }}</p>{{ value('v', text) }}<p id="t">{{ t('m', text=text) }}</p>{{ link('get:init', label=text, title=text) }}{{ form('post:save', { name: line, note: text }) }}`,
      'messages/en.json': '{ "m": "<i>{text}" }',
    },
    { model: { text, line }, options: { shelf: [{ value: line, label: line }] } },
  );
  assert.is(page.$('main img, main i').length, 0);
  assert.equal(
    [page.$('#raw').text(), page.value('v'), page.$('#t').text(), page.$('main a').attr('title')],
    [text, text, `<i>${text}`, text],
  );
  assert.equal(
    [page.field('name'), page.$('textarea').text(), page.$('option').last().attr('value')],
    [line, text, line],
  );
});

test('a form renders whole from its declaration, with labels and the given values in the locale', () => {
  const values = { name: 'A', price: '1234.50', urgent: true, size: 'm', shelf: 2, tags: ['b'] };
  const page = render(
    {
      page: "{{ form('post:save', values) }}",
      'messages/fr.json':
        '{ "fields": { "name": "Nom", "price": "Prix" }, "main": { "fields": { "price": "Tarif" } } }',
    },
    { model: { values }, locale: 'fr', options: { shelf: [{ value: 2, label: 'Two' }] } },
  );
  assert.equal(
    Object.keys(everything.fields).map((name) => page.field(name)),
    ['A', '', '1234,50', ['true'], 'm', '2', ['b']],
  );
  assert.equal(
    ['name', 'price', 'note'].map((name) => page.$(`label[for=field-${name}]`).text()),
    ['Nom', 'Tarif', 'Note (facultatif)'],
  );
  assert.equal(
    page
      .$('main [required]')
      .toArray()
      .map(({ attribs }) => attribs.name),
    ['name', 'price'],
  );
});

test("an error's message can be replaced for the application, for a form, or for a field", async () => {
  const own = {
    'errors.required': 'Application',
    'errors.named.required': 'Named',
    form: 'Form',
    field: 'Field: {label}',
  };
  const root = folder({ 'views/messages/en.json': JSON.stringify(own) });
  const actions = {
    'get:init': { to: 'page' },
    'post:plain': { form: form({ a: field.text(), named: field.text() }), to: 'page' },
    'post:own': {
      form: form(
        { b: field.text(), c: field.text({ messages: { required: 'field' } }) },
        { messages: { required: 'form' } },
      ),
      to: 'page',
    },
  };
  const main = flow({ entry: ['get:init'], actions, states: { page: { allow: ['post:plain', 'post:own'] } } });
  const page = await (await start(defineConfig({ root, flows: { main } }))).visitor().open('/');
  assert.equal((await page.click('post:plain')).errors, { a: 'Application', named: 'Named' });
  assert.equal((await page.click('post:own')).errors, { b: 'Form', c: 'Field: C' });
});

test("an application's components, styles and scripts join or replace the framework's", async () => {
  const app = await start(
    withViews({
      page: "{% call component('shout', word='hey') %}you{% endcall %}",
      'components/shout/template': '{{ word | upper }} {{ body() }} in {{ page.state }}',
      'components/shout/script.js': "console.log('shouting');",
      'components/toast/style.css': '.my-toast { color: red }',
    }),
  );
  const page = await app.visitor().open('/');
  const load = async (address) => (await fetch(app.url + address)).text();
  const [style, script] = [
    await load(page.$('[rel=stylesheet]').attr('href')),
    await load(page.$('script').attr('src')),
  ];
  assert.match(page.zone('content').text, /HEY you in page$/);
  assert.equal(
    [style.includes('.my-toast'), style.includes('.toast{'), style.includes('.panel'), script.includes('shouting')],
    [true, false, true, true],
  );
});

test('a bar chart scales its bars from zero, on either side', () => {
  const bars = [
    { label: '<a>', value: '30' },
    { label: 'b', value: -10 },
    { label: 'c', value: 0 },
  ];
  const { $ } = render({ page: "{{ component('bar-chart', title='T', bars=bars) }}" }, { model: { bars } });
  assert.equal(
    $('.bar')
      .toArray()
      .map(({ attribs }) => [attribs.x, attribs.width]),
    [
      ['25%', '75%'],
      ['0%', '25%'],
      ['25%', '0%'],
    ],
  );
  assert.is($('svg text').first().text(), '<a>');
});

test('numbers and dates carry their plain form', () => {
  const page = render(
    { page: "{{ value('net', '368.77', 'EUR') }}{{ value('day', '2008-10-12', 'date') }}" },
    { locale: 'fr' },
  );
  assert.is(page.$.html(page.$('[data-value=net]')), '<data data-value="net" value="368.77">368,77&nbsp;€</data>');
  assert.equal([page.value('day'), page.shown('day')], ['2008-10-12', '12 oct. 2008']);
});

test('a state can choose another layout, or fill a zone with another view', () => {
  const states = {
    bare: { show: state({ view: 'other', layout: 'layouts/bare', zones: { aside: 'other' } }) },
    filled: { show: state({ zones: { menu: 'other' } }) },
  };
  const config = desk({ a: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'bare' } }, states }) });
  const bare = renderState(config, { flow: 'a', state: 'bare' });
  assert.equal(
    [bare.$('body').attr('class'), bare.zone('aside').text, bare.$('[data-zone=menu]').length],
    ['bare', 'Another view', 0],
  );
  const filled = renderState(config, { flow: 'a', state: 'filled' });
  assert.equal([filled.zone('menu').text, filled.zone('content').text], ['Another view', 'Filled']);
});

test("an application's view replaces the framework's of the same name, and helpers work in imported macros", () => {
  const page = render({
    page: "{% from './macros' import go %}{{ go() }}",
    macros: "{% macro go() %}{{ link('get:init') }}{% endmacro %}",
    'components/link/template': '<a class="mine"{{ attributes | attributes }}></a>',
    'handrail/zones/header': 'My header',
  });
  assert.equal([page.zone('header').text, page.$('main a.mine').attr('href')], ['My header', '/main']);
});

test("a flow's menu shows what the state allows, and its buttons work", async () => {
  const page = await (await start(withViews({ page: "{% call form('post:save') %}{{ fields() }}{% endcall %}" })))
    .visitor()
    .open('/');
  assert.equal(page.zone('menu').actions, ['post:save', 'post:clear']);
  assert.equal((await page.submit('post:save', { name: 'A', price: 1, size: 's' })).statuses, [303, 200]);
  assert.equal((await page.click('post:clear')).statuses, [303, 200]);
});

test('naming an action that the state does not allow is an error, except in production', async () => {
  const config = withViews({ page: "\n{{ link('get:hidden') }}{{ missing }}" });
  assert.throws(
    () => renderState(config, { flow: 'main', state: 'page' }),
    /views\/page.njk:2: The state "page" does not allow "get:hidden"/,
  );
  const page = await (await start(config, { production: true })).visitor().open('/');
  assert.equal([page.status, page.zone('content').text], [200, '']);
});

test('an error names the state, the zone, and the template and line really at fault', () => {
  const cases = [
    [
      { page: "{% include 'inner' %}\n\n{{ missing }}", inner: 'fine' },
      'views/page.njk:3: attempted to output null or undefined',
    ],
    [{ page: "{% include 'inner' %}after", inner: "\n{{ t('absent') }}" }, 'views/inner.njk:2: No message "absent"'],
    [
      { page: "{% macro m() %}{% include 'inner' %}{% endmacro %}{{ m() }}", inner: '{{ missing }}' },
      'views/inner.njk:1: attempted',
    ],
    [{ page: '{% macro m(x) %}\n{{ x }}{% endmacro %}{{ m() }}' }, 'views/page.njk:2: attempted'],
    [
      { page: "{% call form('post:save') %}\n{{ field('nmae') }}{% endcall %}" },
      'views/page.njk:2: "post:save" has no field "nmae". Did you mean "name"?',
    ],
  ];
  for (const [files, expected] of cases) {
    assert.throws(
      () => render(files),
      ({ message }) => assert.match(message, `Cannot render the state main/page, zone "content": ${expected}`) ?? true,
    );
  }
});

test('a broken layout still gives a 500 page with a reference', async () => {
  const app = await start(withViews({ page: '', 'handrail/zones/header': '{{ nothing() }}' }), { production: true });
  for (const address of ['/', '/nope']) {
    const page = await app.visitor().open(address);
    assert.equal([page.status, page.state], [500, 'error']);
    assert.ok(app.logs.some(({ request, causes }) => causes && request === page.value('reference')));
  }
});

test('a state whose load returns an outcome gives way to another, but not round in circles', async () => {
  const divert = state({
    outcomes: ['on'],
    load: () => outcome('on', { warning: 'careful', params: { from: 'load' } }),
  });
  const a = flow({
    entry: ['get:init', 'get:away', 'get:circle'],
    actions: { 'get:init': { to: 'first' }, 'get:away': { to: 'away' }, 'get:circle': { to: 'circle' } },
    states: {
      first: { show: divert, to: { on: 'last' } },
      away: { show: divert, to: { on: { flow: 'a' } } },
      circle: { show: divert, to: { on: 'circle' } },
      last: { show: probe() },
    },
  });
  const visitor = (await start(desk({ a }))).visitor();
  const page = await visitor.open('/');
  assert.equal(
    [page.statuses, page.state, page.notices, page.value('params')],
    [[200], 'last', ['Careful.'], '{"from":"load"}'],
  );
  assert.equal((await visitor.open('/?action=away')).notices, ['Careful.', 'Careful.']);
  assert.match((await visitor.open('/?action=circle')).text, 'round in circles');
});

test.run();
