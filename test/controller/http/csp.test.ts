import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { action, defineConfig, field, flow, form, state } from 'koa-handrail';
import { startApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { examine } from '../../../controller/analysis/examine.ts';
import { listen } from '../../../controller/application/listen.ts';
import { writePolicy } from '../../../controller/http/policy.ts';
import { browserTests, complaintsOf, control, shows } from '../../support/browser.ts';

const { inBrowser, openTab } = browserTests(test);

const TURBO = "'sha256-WAyOw4V+FqDc35lQPyRADLBWbuNK8ahvYEaQIYF1+Ps='";
const STRICT = `default-src 'self'; style-src 'self' ${TURBO}; base-uri 'none'; object-src 'none'; frame-ancestors 'none'; form-action 'self'`;
const PAGES = ['plain', 'inline', 'headed', 'injected'];
const LINKS = PAGES.map((name) => `{{ link('get:${name}') }}`).join(' ');
const says = (word) => `(window.ran ??= []).push('${word}')`;
const script = (word) => `<script nonce="{{ nonce() }}">${says(word)}</script>`;

let app;
let outside;
let root;
test.before(async () => {
  outside = await listen('127.0.0.1', 0);
  outside.serve((_, response) => response.setHeader('Content-Type', 'text/javascript').end(says('outside')));
  root = mkdtempSync(join(tmpdir(), 'handrail-csp-'));
  const views = {
    plain: `${LINKS} {{ form('post:save') }} {% if page.refused %}${script('refused')}{% endif %}`,
    inline: `${LINKS} ${script('inline')} <style nonce="{{ nonce() }}">main { order: 7 }</style>
      <script src="${outside.url}/stats.js"></script>`,
    headed: LINKS,
    risky: `${script('risky')} {{ button('post:fail') }} <a id="fail" href="/site?action=fail">Fail</a>`,
    'handrail/problem': `<h1>Problem</h1> ${script('problem')}`,
    injected: `${script('inline')} <script>${says('bare')}</script> <script nonce="guess">${says('guess')}</script>`,
    layout: `{% extends 'handrail/layout' %}{% block head %}${script('head')}{% endblock %}`,
  };
  mkdirSync(join(root, 'views', 'handrail'), { recursive: true });
  for (const [name, text] of Object.entries(views)) writeFileSync(join(root, 'views', `${name}.njk`), text);
  const fail = action({ run: () => Promise.reject(new Error('On purpose')) });
  const site = flow({
    entry: ['get:init', 'get:risky', 'get:fail', ...PAGES.map((name) => `get:${name}`)],
    actions: {
      ...Object.fromEntries(PAGES.map((name) => [`get:${name}`, { to: name }])),
      'get:init': { to: 'plain' },
      'get:risky': { to: 'risky' },
      'get:fail': { run: fail, to: 'plain' },
      'post:fail': { run: fail, to: 'plain' },
      'post:save': { form: form({ count: field.integer() }), to: 'plain' },
    },
    states: {
      plain: { show: 'plain', allow: ['post:save'] },
      inline: { show: 'inline' },
      risky: { show: 'risky', allow: ['post:fail'] },
      headed: { show: state({ view: 'headed', layout: 'layout' }) },
      injected: { show: 'injected' },
    },
  });
  app = await startApp(defineConfig({ root, flows: { site }, csp: { 'script-src': [outside.url] } }));
});
test.after(async () => {
  await Promise.all([app?.close(), outside.close()]);
  rmSync(root, { recursive: true });
});

const directives = (policy) => Object.fromEntries(policy.split('; ').map((each) => each.split(/ (.*)/, 2)));

test('the default policy is strict, and an empty list adds nothing to it', () => {
  assert.is(writePolicy({}), STRICT);
  assert.is(writePolicy({ csp: { 'img-src': [], 'object-src': [] } }), STRICT);
});

test('an added directive keeps what its fallback gave it, and replaces only a none', () => {
  const csp = {
    'default-src': ['cdn.test'],
    'img-src': ['data:', "'self'"],
    'script-src': ['stats.test'],
    'script-src-elem': ['maps.test'],
    'child-src': ['video.test'],
    'worker-src': ['blob:'],
    'frame-ancestors': ['portal.test'],
    'report-uri': ['/reports'],
  };
  assert.equal(directives(writePolicy({ csp }, 'N')), {
    'default-src': "'self' cdn.test",
    'style-src': `'self' cdn.test ${TURBO} 'nonce-N'`,
    'base-uri': "'none'",
    'object-src': "'none'",
    'frame-ancestors': 'portal.test',
    'form-action': "'self'",
    'img-src': "'self' cdn.test data:",
    'script-src': "'self' cdn.test 'nonce-N' stats.test",
    'script-src-elem': "'self' cdn.test 'nonce-N' stats.test maps.test",
    'child-src': "'self' cdn.test video.test",
    'worker-src': "'self' cdn.test 'nonce-N' stats.test video.test blob:",
    'report-uri': '/reports',
  });
});

test("'unsafe-inline' is not cancelled by a hash or a nonce of the framework's", () => {
  const policy = directives(writePolicy({ csp: { 'style-src': ["'unsafe-inline'"] } }, 'N'));
  assert.equal([policy['style-src'], policy['script-src']], ["'self' 'unsafe-inline'", "'self' 'nonce-N'"]);
});

test('a source that would break the header, or that browsers would skip, is a finding', () => {
  const flows = { a: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'a' } }, states: { a: {} } }) };
  const findings = (csp) => examine({ root, flows, csp }, false).findings;
  const good = ["'self'", 'data:', '*', '*.a.test:*', 'wss://a.test:81/path/', "'unsafe-eval'", TURBO];
  const bad = ['a.test;', 'a.test,b.test', 'a.test\n', 'a b', '', 'é.test', 'self', "'slef'", "'a.test'", "'none'"];
  bad.push("'nonce-abc'", TURBO.slice(1, -1), 'https://a.test/a.js?id=1', "'strict-dynamic'");
  const found = findings({ 'img-src': good, 'script-src': bad });
  assert.equal(
    found.map(({ id, path }) => `${id} ${path}`),
    bad.map((_, index) => `bad-source csp.script-src[${index}]`),
  );
  assert.match(found[6].hint, `"'self'"`);
  assert.equal(
    findings({ scriptSrc: [], 'img-src': 'data:', 'font-src': [1] }).map(({ path, hint }) => `${path}: ${hint}`),
    [
      'csp.scriptSrc: Did you mean "script-src"?',
      'csp.img-src: Expected an array.',
      'csp.font-src[0]: Expected a source such as "https://stats.example.org".',
    ],
  );
});

test('each page that asks for a nonce has one of its own, and no other page has any', async () => {
  const nonces = new Set();
  for (const headers of [{}, {}, { 'handrail-nonce': "abcdefghijklmnopqrstuv' *" }]) {
    const page = await app.visitor(headers).open('/site?action=inline');
    const nonce = page.$('main script').attr('nonce');
    assert.match(nonce, /^[\w-]{22}$/);
    assert.is(page.$('main style').attr('nonce'), nonce);
    assert.match(page.headers.get('content-security-policy'), `script-src 'self' 'nonce-${nonce}' ${outside.url}`);
    nonces.add(nonce);
  }
  assert.is(nonces.size, 3);
  const plain = await app.visitor({ 'handrail-nonce': [...nonces][0] }).open('/site?action=plain');
  assert.is(plain.headers.get('content-security-policy'), `${STRICT}; script-src 'self' ${outside.url}`);
});

const ran = async (tab, words) => {
  await tab.waitForFunction((count) => window.ran?.length >= count, words.length);
  assert.equal(await tab.evaluate(() => window.ran), words);
};
const follow = (tab, name) => shows(tab, () => control(tab, `get:${name}`).click());

inBrowser('inline and outside scripts run on a first load, and after any way of getting there', async () => {
  const tab = await openTab(app);
  const complaints = complaintsOf(tab);
  await tab.goto('/site?action=inline');
  await ran(tab, ['inline', 'outside']);
  await tab.goto('/site?action=plain');
  await follow(tab, 'inline');
  await ran(tab, ['inline', 'outside']);
  // The list grows, so these pages were not loaded in full.
  await follow(tab, 'plain');
  await follow(tab, 'inline');
  await ran(tab, ['inline', 'outside', 'inline', 'outside']);
  assert.is(await tab.evaluate(() => getComputedStyle(document.querySelector('main')).order), '7');
  await follow(tab, 'headed');
  await ran(tab, ['head']);
  await follow(tab, 'inline');
  await follow(tab, 'headed');
  await ran(tab, ['head', 'inline', 'outside']);
  assert.equal(complaints, []);
});

inBrowser('a refused form whose page is the first with a nonce keeps its text and runs its script', async () => {
  const tab = await openTab(app);
  const complaints = complaintsOf(tab);
  await tab.goto('/site?action=plain');
  await tab.fill('[name=count]', 'many');
  await shows(tab, () => control(tab, 'post:save').click());
  await ran(tab, ['refused']);
  assert.equal([await tab.inputValue('[name=count]'), complaints], ['many', []]);
});

inBrowser('a script without the nonce does not run in a page that Turbo fetched', async () => {
  const tab = await openTab(app);
  await tab.goto('/site?action=inline');
  await follow(tab, 'injected');
  await ran(tab, ['inline', 'outside', 'inline']);
});

inBrowser('the page for a failure runs its script, whether a form or a link led to it', async () => {
  const tab = await openTab(app);
  const complaints = complaintsOf(tab);
  for (const way of ['button[data-action="post:fail"]', '#fail']) {
    await tab.goto('/site?action=risky');
    await tab.click(way);
    await ran(tab, ['risky', 'problem']);
  }
  assert.not.match(JSON.stringify(complaints), 'Content Security Policy');
});

test.run();
