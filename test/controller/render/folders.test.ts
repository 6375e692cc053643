// The config's `templates`, `filters`, `assets` and `script`, and themes, with packages made for the test.
import { symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { field, flow, form } from 'koa-handrail';
import { renderState } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { Views } from '../../../controller/render/views.ts';
import { appStarter } from '../../support/apps.ts';
import { ROOT, sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

const main = flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'page' }, 'post:save': { form: form({ name: field.text() }), to: 'page' } },
  states: { page: { show: 'page', allow: ['post:save'] } },
});
const configOf = (files, rest = {}) => ({
  root: folder({ 'views/page.njk': '{{ forms() }}', ...files }),
  flows: { main },
  ...rest,
});
const render = (config, locale?) => renderState(config, { flow: 'main', state: 'page', locale });
const found = (config, kind = 'findings') =>
  checkApplication(config, false)[kind].map(({ id, file, path }) => [id, file, path].filter(Boolean).join(' '));
const textAt = async (app, address) => (await fetch(new URL(address, app.url))).text();

test('views win over further folders, the first of those over the next, and they over the stock templates', () => {
  const files = {
    'views/page.njk': `<p>{% include 'a' %}{% include 'b' %}{% include 'c.html' %}</p>{{ component('notice') }}`,
    'views/a.njk': 'own ',
    'shared/a.njk': 'shared ',
    'shared/b.njk': 'shared ',
    'node_modules/@org/kit/package.json': '{ "exports": {} }',
    'node_modules/@org/kit/dist/b.njk': 'kit ',
    'node_modules/@org/kit/dist/c.html': 'kit',
    'node_modules/@org/kit/dist/components/notice/template.njk': '<b>notice</b>',
  };
  const config = configOf(files, { templates: ['shared', '@org/kit/dist'] });
  assert.equal(
    [render(config).$('main > p').last().text(), render(config).$('b').text()],
    ['own shared kit', 'notice'],
  );
  assert.equal(found(config), []);
});

test("an undefined value is an error in the application's own views alone", () => {
  const files = { 'kit/m.njk': '{% macro m(p) %}<i>{{ p.absent }}{{ caller() if caller }}</i>{% endmacro %}' };
  const using = (source) =>
    render(configOf({ ...files, 'views/page.njk': `{% from 'm.njk' import m %}\n${source}` }, { templates: ['kit'] }));
  assert.is(using('{{ m({}) }}').$('i').length, 1);
  assert.throws(() => using('{% call m({}) %}{{ absent }}{% endcall %}'), /null or undefined/);
});

test('a further template is read when it is first used, and only those in use are checked', () => {
  const files = {
    'kit/late.njk': 'early',
    'kit/unused.njk': `{% if %}`,
    'kit/dangling.njk': `{% include 'none' %}{{ t('none') }}`,
    'kit/macros.njk': `{% macro t(key) %}{{ key }}{% endmacro %}{{ t('no message') }}`,
  };
  const root = folder(files);
  const views = new Views(root, true, [], [{ path: join(root, 'kit'), isTheme: false, isStock: false }]);
  writeFileSync(join(root, 'kit/late.njk'), 'late');
  assert.is(views.render('late', {}), 'late');
  assert.throws(() => views.render('unused', {}), /kit\/unused\.njk:1: /);

  const using = (name) =>
    configOf({ ...files, 'views/page.njk': `{% include '${name}' %}{{ forms() }}` }, { templates: ['kit'] });
  assert.equal(found(using('macros')), []);
  assert.equal(found(using('unused')), ['broken-template kit/unused.njk:1']);
  assert.equal(found(using('dangling')), [
    'missing-template kit/dangling.njk:1',
    'missing-translation kit/dangling.njk:1',
  ]);
});

test('every stock template compiles, and names only templates that exist', () => {
  const views = new Views(folder(), true, []);
  assert.ok(views.names.size > 80);
  assert.equal(
    [...views.names].flatMap((name) => views.mistakesIn(name)),
    [],
  );
});

test("a further folder's layout is never kept from one visitor for the next", async () => {
  const files = { 'kit/handrail/zones/header.njk': '{{ 0 | visit }}' };
  let visits = 0;
  const app = await start(configOf(files, { templates: ['kit'], filters: { visit: () => ++visits } }));
  const header = async () => (await app.visitor().open('/')).zone('header').text;
  assert.equal([await header(), await header()], ['1', '2']);
});

test('a filter gets its arguments, gives text, and may not wait', () => {
  const filters = { wrap: (text, mark) => `<${mark}>${text}`, later: () => Promise.reject(new Error('late')) };
  const using = (source) => configOf({ 'views/page.njk': source }, { filters });
  assert.is(render(using(`<p id="p">{{ 'a' | wrap('b') }}</p>`)).$('#p').text(), '<b>a');
  assert.throws(() => render(using('{{ 1 | later }}')), /views\/page\.njk.*The filter "later" returned a promise/);
  assert.equal(found(using(`{{ 1 | wrap | trim | with }}\n{{ 1 | warp }}`), 'warnings'), [
    'unknown-filter views/page.njk:2',
  ]);
});

test('each mistake is found with its path', () => {
  const files = {
    'node_modules/kit/file.js': '',
    'node_modules/kit/ui/components/button/macro.njk': '',
    'node_modules/kit/ui/components/button/template.njk': '',
    'bad/theme.json': '{',
    'odd/theme.json': '{ "template": [], "templates": ["absent/dist"], "assets": { "a": "absent/a" } }',
    'odd/theme.css': '@import "absent/a.css";',
    'main.js': `\nimport 'node:fs';`,
  };
  const mistakes = [
    [{ templates: 'kit' }, 'wrong-type templates'],
    [{ templates: ['kit', 7] }, 'wrong-type templates[1]'],
    [{ templates: ['kit/file.js'] }, 'wrong-type templates[0]'],
    [{ templates: ['kit/none'] }, 'missing-file templates[0]'],
    [{ templates: ['./none'] }, 'missing-file templates[0]'],
    [{ templates: ['absent/dist'] }, 'missing-package templates[0]'],
    [{ templates: ['kit/ui'] }, 'conflicting-keys templates[0]'],
    [{ templates: ['bad'] }, 'broken-theme bad/theme.json'],
    [{ templates: ['odd'] }, 'unknown-key odd/theme.json template', 'missing-package odd/theme.json templates[0]'],
    [{ assets: ['kit'] }, 'wrong-type assets'],
    [{ assets: { '../a': 'kit' } }, 'bad-name assets.../a'],
    [{ assets: { all: '.' } }, 'wrong-type assets.all'],
    [{ script: 'none.js' }, 'missing-file script'],
    [{ script: ['main.js'] }, 'wrong-type script'],
    [{ script: 'main.js' }, 'broken-bundle main.js:2'],
    [{ filters: [] }, 'wrong-type filters'],
    [{ filters: { a: 1, b: async () => {} } }, 'wrong-type filters.a', 'wrong-type filters.b'],
    [{ filters: { 'a-b': String, with: String } }, 'bad-name filters.a-b', 'bad-name filters.with'],
  ];
  const config = configOf(files);
  for (const [keys, ...expected] of mistakes) assert.equal(found({ ...config, ...keys }), expected);
});

test("a package's declared files are served with fingerprints, and nothing beside them", async () => {
  const config = configOf(
    {
      'views/page.njk': `<img src="{{ asset('kit/img/a.svg') }}" alt=""><a href="{{ asset('one.js') }}">1</a>`,
      'node_modules/kit/dist/img/a.svg': '<svg/>',
      'node_modules/kit/dist/.hidden/key': 'private',
      'node_modules/kit/one.js': 'one',
      'node_modules/kit/private.txt': 'private',
    },
    { assets: { kit: 'kit/dist', 'one.js': 'kit/one.js' } },
  );
  symlinkSync('../private.txt', join(config.root, 'node_modules/kit/dist/link.txt'));
  symlinkSync('..', join(config.root, 'node_modules/kit/dist/up'));
  const app = await start(config);
  const { $ } = await app.visitor().open('/');
  const answer = await fetch(app.url + $('main img').attr('src'));
  assert.equal(
    [await answer.text(), answer.headers.get('content-type'), answer.headers.get('cache-control')],
    ['<svg/>', 'image/svg+xml', 'public, max-age=31536000, immutable'],
  );
  assert.is(await textAt(app, $('main a').attr('href')), 'one');
  // `fetch` would tidy the dots away before sending.
  const statusOf = (name) =>
    new Promise((resolve) => get(app.url, { path: `/_assets/kit${name}` }, (got) => resolve(got.resume().statusCode)));
  for (const name of ['', '/img', '/../private.txt', '/..%2fprivate.txt', '/.hidden/key', '/link.txt', '/up/one.js'])
    assert.is(await statusOf(name), 404, name);
});

test('the script is bundled with its imports, under an address that follows them', async () => {
  const withWord = (word) =>
    configOf(
      {
        'browser/main.ts': `import { word } from 'kit'; document.title = word as string;`,
        'node_modules/kit/index.js': `export const word = '${word}';`,
      },
      { script: 'browser/main.ts' },
    );
  const addressIn = (config) => render(config).$('script').last().attr('src');
  const config = withWord('first');
  assert.match(await textAt(await start(config), addressIn(config)), /"first"/);
  assert.is(addressIn(withWord('first')), addressIn(config));
  assert.is.not(addressIn(withWord('second')), addressIn(config));
});

test('a file in views/assets is served as it is, and linked only by whoever names it', async () => {
  const source = 'var  classic = this;';
  const link = `<script src="{{ asset('application.js') }}"></script>`;
  const app = await start(configOf({ 'views/assets/application.js': source, 'views/page.njk': link }));
  const scripts = (await app.visitor().open('/')).$('script[src*=application]');
  assert.equal([scripts.length, await textAt(app, scripts.attr('src'))], [1, source]);
});

test('by its own name, a template extends, includes or imports the one that it replaces, at every level', () => {
  const layout = (word) => `{% extends 'handrail/layout' %}{% block body %}{{ super() }}<u>${word}</u>{% endblock %}`;
  const config = configOf(
    {
      'views/handrail/layout.njk': layout('own'),
      'kit/handrail/layout.njk': layout('kit'),
      'views/components/button/template.njk': `<b>{% include './template.njk' %}</b>`,
      'kit/m.njk': '{% macro m() %}kit{% endmacro %}',
      'views/m.njk': `{% import 'm' as kit %}{% macro m() %}own {{ kit.m() }}{% endmacro %}`,
      'views/page.njk': `{% from 'm' import m %}<i>{{ m() }}</i>{{ forms() }}`,
    },
    { templates: ['kit'] },
  );
  const { $ } = render(config);
  assert.equal(
    [$('u').text(), $('main b > button').length, $('i').text(), found(config)],
    ['kitown', 1, 'own kit', []],
  );
});

test('a replacing template that includes itself in a loop still repeats itself', () => {
  const files = {
    'kit/tree.njk': 'kit',
    'views/tree.njk': `({% for node in node %}{% include 'tree' %}{% endfor %})`,
    'views/page.njk': `{% set node = [[[]], []] %}<i>{% include 'tree' %}</i>`,
  };
  assert.is(
    render(configOf(files, { templates: ['kit'] }))
      .$('i')
      .text(),
    '((())())',
  );
});

test('head-extra is in the head of every page, in the stock layout and in the GOV.UK one', async () => {
  for (const templates of [[], ['koa-handrail/govuk']]) {
    const config = configOf(
      { 'views/handrail/head-extra.njk': '<meta name="at" content="{{ page.state }}">' },
      { templates },
    );
    symlinkSync(join(ROOT, 'node_modules'), join(config.root, 'node_modules'));
    const visitor = (await start(config, { production: true })).visitor();
    for (const address of ['/main', '/absent']) {
      const page = await visitor.open(address);
      assert.is(page.$('head meta[name=at]').attr('content'), page.state);
    }
  }
});

test.run();
