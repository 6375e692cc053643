// The GOV.UK theme against the stock look, a second theme, and what the manual says that templates are given.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HtmlValidate } from 'html-validate';
import { field, flow, form, mail, passwordAuth } from 'koa-handrail';
import { renderState } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { prepare } from '../../../controller/application/prepare.ts';
import { listFiles } from '../../../controller/common/files.ts';
import licence from '../../../examples/licence/config.ts';
import { openPayments } from '../../../examples/licence/payments/provider.ts';
import * as journey from '../../../examples/licence/test/journey.ts';
import showcase from '../../../examples/showcase/config.ts';
import { appStarter } from '../../support/apps.ts';
import { ROOT, sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

const GOVUK = ['koa-handrail/govuk'];
const MARKUP = `"'><xss a=b>&lt;`;
const RENDER = join(ROOT, 'controller/render');

async function tourShowcase(templates, filters?) {
  const visitor = (await start({ ...showcase, templates, filters })).visitor();
  const pages = [];
  for (const name of [
    'text',
    'numbers',
    'dates',
    'choices',
    'widgets',
    'dependent',
    'rows',
    'parts',
    'own',
    'questions',
  ]) {
    const blank = await visitor.open(`/forms?action=${name === 'text' ? 'init' : name}`);
    const typed = blank.$('main :is(input[type=text], textarea)').toArray();
    const typing = typed.map(({ name: tag, attribs }) => [attribs.name, tag === 'input' ? MARKUP : `\n${MARKUP}\n b`]);
    pages.push(blank, await blank.submit(`post:${name}`, Object.fromEntries(typing)));
  }
  const upload = await visitor.open('/upload');
  pages.push(await upload.submit('post:document', { document: new File(['a'], `a<xss>.txt`) }));
  for (const query of ['', 'page=2', 'page=3&sort=grams', 'action=panels', 'action=overlays'])
    pages.push(await visitor.open(`/components?${query}`));
  const messages = await visitor.open('/components?action=messages');
  for (const kind of ['notice', 'warning', 'toast']) pages.push(await messages.force('post:say', { kind }));
  return pages;
}

async function tourLicence(templates, filters?, options = {}) {
  const payments = (context) => openPayments(context, { STRIPE_WEBHOOK_SECRET: journey.WEBHOOK_SECRET });
  const app = await start({ ...licence, templates, filters }, { services: { payments }, ...options });
  const tasks = await journey.toTasks(app.visitor(), 'ada@example.org', (email) => app.inbox(email));
  const step = await journey.openTask(tasks, 'applicant');
  const review = await journey.toReview(tasks, { name: MARKUP, staff: [MARKUP] });
  const list = await review.change('staff');
  const removal = await list.follow('[data-item=remove]');
  const pay = await (await review.tab.open(review.address)).click('post:submit');
  await journey.deliver(app.url, journey.paymentOf(pay.value('reference'), 13_500));
  const staff = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'cas', administrator: true }));
  const work = await staff.open('/work');
  const assess = await work.click('get:open');
  await assess.submit('post:send-back', { tasks: ['staff'], note: `${MARKUP}\n b` });
  const [sentBack, users] = [await pay.tab.open(pay.address), await staff.open('/users')];
  const others = [users, await users.click('get:add'), await app.visitor().open('/work')];
  return [tasks, step, review, list, removal, pay, work, assess, sentBack, ...others];
}

/** Each run has its own reference, tokens and times. */
const alike = (text) =>
  text
    .replace(/\b\w{4}-\w{4}-\w{4}\b/g, 'REFERENCE')
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z|\d\d:\d\d/g, 'TIME')
    .replace(/[\w-]{20,}(\.[\w-]+)*/g, 'SIGNED');

/** All that the testing kit and the page's script read through the hooks. */
function hooksOf(page) {
  const { $, status, state, keys, tasks, values, errors, notices } = page;
  const each = (selector, read) => [...$(selector)].map(read);
  const hooks = 'field checks when inactive follows file change item tasks section step sort status zone'.split(' ');
  const read = {
    ...{ status, state, keys, tasks, values, errors, notices },
    actions: page.actions.toSorted(),
    fields: each('main :is(input, select, textarea)[name]', ({ attribs: { name } }) => [name, page.field(name)]),
    marked: each('[aria-invalid]', ({ attribs }) => attribs.name),
    described: each('[name][aria-describedby]', ({ attribs }) => attribs['aria-describedby']),
    hooks: hooks.map((name) => each(`main [data-${name}]`, ({ attribs }) => attribs[`data-${name}`])),
    paging: each('[rel=prev], [rel=next]', ({ attribs }) => attribs.href),
    rows: keys.map((key) => page.row(key).values),
  };
  return alike(JSON.stringify(read, null, 1));
}

/** The stock components, each of which first reports its variables. */
function recording() {
  const given = new Map();
  const note = (key, names) => given.set(key, new Set([...(given.get(key) ?? []), ...names]));
  const files = readdirSync(join(RENDER, 'components'))
    .filter((name) => listFiles(join(RENDER, 'components', name)).includes('template.njk'))
    .map((name) => [
      `components/${name}/template.njk`,
      `{{ '${name}' | record }}${readFileSync(join(RENDER, 'components', name, 'template.njk'))}`,
    ]);
  function record(name) {
    const { page, body, caller, ...variables } = this.getVariables();
    // One control may include another, or be called by it.
    const isControl = 'describedBy' in variables;
    if (name !== 'field' && (isControl ? variables.kind !== name : name === 'checkboxes')) return '';
    // A field also gets what is special to its control, and a view's own summary whatever the view gives it.
    if (name === 'field' && !['input', 'radios'].includes(variables.kind)) return '';
    if (name === 'summary' && page) return '';
    note(name, Object.keys(variables));
    for (const [variable, value] of Object.entries(variables))
      for (const item of [value].flat()) if (item) note(`${name} ${variable}`, Object.keys(item));
    return '';
  }
  return { given, templates: [folder(Object.fromEntries(files))], filters: { record } };
}

const asking = (fields, files = {}, view = '{{ forms() }}') => ({
  root: folder({ 'views/page.njk': view, ...files }),
  locales: ['en', 'fr'],
  flows: {
    main: flow({
      entry: ['get:init'],
      actions: { 'get:init': { to: 'page' }, 'post:save': { form: form(fields), to: 'page' } },
      states: { page: { show: 'page', allow: ['post:save'] } },
    }),
  },
});
const render = (config, locale?) => renderState(config, { flow: 'main', state: 'page', locale });

let stockPages;

test('the manual lists exactly what each template is given', async () => {
  const { given, templates, filters } = recording();
  stockPages = [...(await tourShowcase(templates, filters)), ...(await tourLicence(templates, filters))];
  const pair = field.define({ parts: form({ a: field.text(), b: field.text() }) });
  const compared = asking({ name: field.text(), pair }, {}, `{{ form('post:save', { name: 'a' }, compare=true) }}`);
  render({ ...compared, templates, filters });

  const manual = readFileSync(join(ROOT, 'docs/design-systems.md'), 'utf8');
  const namesIn = (text) => [...text.matchAll(/`([\w-]+)`/g)].map(([, name]) => name);
  const sectionOf = (heading) => manual.split(`### ${heading}\n`)[1].split('\n#')[0];
  const rowsOf = (heading) =>
    sectionOf(heading)
      .match(/^\| `.*/gm)
      .map((row) => row.split('|').slice(1).map(namesIn));
  const common = rowsOf('Every control').flatMap(([names]) => names);
  const listed = new Map(namesIn(sectionOf('Every control').split('|')[0]).map((name) => [name, common]));
  for (const [names, more] of rowsOf('Some controls')) for (const name of names) listed.set(name, [...common, ...more]);
  for (const [names, all] of rowsOf('Other templates')) for (const name of names) listed.set(name, all);
  for (const [[name], [variable], members] of rowsOf('Objects and lists')) listed.set(`${name} ${variable}`, members);

  const sorted = (from) => [...listed.keys()].map((key) => `${key}: ${[...(from.get(key) ?? [])].sort()}`).join('\n');
  assert.fixture(sorted(listed), sorted(given));
  const called = namesIn(
    readFileSync(join(ROOT, 'docs/components.md'), 'utf8')
      .match(/^\| `.*?\|/gm)
      .join(),
  );
  assert.equal(
    [...given.keys()].filter((key) => !key.includes(' ') && !listed.has(key) && !called.includes(key)),
    [],
  );
});

test("GOV.UK pages have the stock pages' hooks and values, in valid HTML, and typed markup stays text", async () => {
  const pages = [...(await tourShowcase(GOVUK)), ...(await tourLicence(GOVUK))];
  const validator = new HtmlValidate({ extends: ['html-validate:standard'], root: true });
  for (const [index, page] of pages.entries()) {
    assert.fixture(hooksOf(page), hooksOf(stockPages[index]), page.state);
    assert.is(page.$('xss, script:not([src]), [style]').length, 0, page.state);
    const { results } = await validator.validateString(page.html);
    assert.equal(
      results.flatMap(({ messages }) => messages.map(({ message }) => `${page.state}: ${message}`)),
      [],
    );
  }
  const shown = [
    ...'input password-input textarea character-count select radios checkboxes__conditional file-upload'.split(' '),
    ...'date-input fieldset error-message error-summary task-list summary-list button back-link table'.split(' '),
    ...'notification-banner panel details pagination service-navigation language-navigation skip-link'.split(' '),
  ];
  assert.equal(
    shown.filter((name) => !pages.some(({ $ }) => $(`.govuk-${name}`).length > 0)),
    [],
  );
});

test('a GOV.UK page that is filled from a stencil is the one that its templates give', async () => {
  const templates = ['koa-handrail/govuk-crown'];
  const htmlOf = async (options) => (await tourLicence(templates, undefined, options)).map(({ html }) => alike(html));
  assert.fixture((await htmlOf({})).join(), (await htmlOf({ shortcuts: [] })).join());
});

test('check finds nothing in either GOV.UK theme, and names the package if that is missing', () => {
  for (const name of ['govuk', 'govuk-crown'])
    assert.equal(checkApplication({ ...licence, templates: [`koa-handrail/${name}`] }, false), {
      findings: [],
      warnings: [],
    });

  // A copy, since beside the framework the package is installed.
  const config = asking({}, {}, `{% from 'govuk/components/tag/macro.njk' import govukTag %}{{ forms() }}`);
  cpSync(join(RENDER, 'themes'), join(config.root, 'themes'), { recursive: true });
  const hints = (templates) =>
    checkApplication({ ...config, locales: ['en'], templates }, false).findings.map(({ id, hint }) => `${id}: ${hint}`);
  assert.equal(hints(['themes/govuk-crown']), ['missing-package: Run: npm install govuk-frontend']);
  assert.equal(hints(['koa-handrail/gov.uk']), ['missing-file: Did you mean "koa-handrail/govuk"?']);
});

test("a theme's texts count for a mail that uses its components", () => {
  const view = { 'views/mail/news.njk': `<h1>{{ t('handrail.layout.menu') }}</h1>{{ component('sent-back') }}` };
  const config = {
    ...asking({}, view),
    locales: ['en'],
    templates: GOVUK,
    mails: { news: mail({ view: 'mail/news' }) },
  };
  assert.equal(checkApplication(config, false).findings, []);
});

test("French texts reach the macros, and an application's own texts replace the theme's", () => {
  const fields = { secret: field.password(), note: field.multiline({ maxLength: 9, count: true }), scan: field.file() };
  const config = { ...asking(fields, { 'views/messages/fr.json': '{ "govuk.skip": "Passer" }' }), templates: GOVUK };
  const { $, text } = render(config, 'fr');
  assert.equal(
    [
      $('.govuk-skip-link').text(),
      $('.govuk-password-input').attr('data-i18n.hide-password'),
      $('.govuk-character-count').attr('data-i18n.characters-under-limit.one'),
      $('.govuk-file-upload-wrapper').attr('data-i18n.no-file-chosen'),
      $('.govuk-language-navigation').attr('aria-label'),
    ],
    ['Passer', 'Masquer', 'Il vous reste %{count} caractère', 'Aucun fichier choisi', 'Langue'],
  );
  assert.not.match(text, /You can|Show|Skip/);
});

test('only the theme for GOV.UK itself has the crown and the font, at addresses that hold under a prefix', async () => {
  async function look(name) {
    const config = { ...asking({}), templates: [`koa-handrail/${name}`] };
    const { assets } = prepare(config, false);
    const css = String(await assets.find('handrail.css').read());
    const fonts = [...css.matchAll(/url\("?([^)"]*woff[^)"]*)/g)].map(([, address]) => address);
    return { assets, fonts, crowns: render(config).$('.govuk-header__logotype, .govuk-footer__crown').length };
  }
  const [plain, crown] = [await look('govuk'), await look('govuk-crown')];
  assert.equal([plain.fonts, plain.crowns, plain.assets.find('assets/images/govuk-crest.svg')], [[], 0, undefined]);
  assert.equal([crown.fonts.length, crown.crowns], [4, 2]);
  for (const address of crown.fonts) assert.is(address, crown.assets.versioned(address.replace(/\?.*/, '')));
});

test('another design system is added in the same way', async () => {
  const installed = (colour) => ({
    'node_modules/acme-design/macros/acme/input.njk': `{% macro acmeInput(p) %}<input class="acme" id="{{ p.id }}" name="{{ p.name }}" value="{{ p.value }}" title="{{ p.title }}{{ p.absent }}">{% endmacro %}`,
    'node_modules/acme-design/acme.css': `@import "https://fonts.example.org/a;b"; @font-face { font-family: A; src: url(/acme/fonts/a.woff2) } .acme { color: ${colour}; background: url(./dot.png) }`,
    'node_modules/acme-design/dot.png': 'a picture',
    'node_modules/acme-design/fonts/a.woff2': 'a font',
    'node_modules/acme-design/index.js': `export const enhance = () => { document.title = 'enhanced'; };`,
  });
  const themed = (colour) => {
    return { ...asking({ name: field.text() }, installed(colour)), templates: [join(ROOT, 'test/fixtures/acme')] };
  };
  const config = themed('red');
  assert.equal(checkApplication({ ...config, locales: ['en'] }, false), { findings: [], warnings: [] });
  const app = await start(config);
  const { $ } = await app.visitor().open('/?lang=fr');
  assert.is($('[data-field=name] input.acme').attr('title'), 'Écrivez ici');

  const stylesheet = app.url + $('link[rel=stylesheet]').attr('href');
  const textAt = async (address) => (await fetch(new URL(address, stylesheet))).text();
  const css = await textAt(stylesheet);
  assert.match(css, /^@import"https:\/\/fonts\.example\.org\/a;b";@layer handrail\{.*\}@font-face.*\.acme\{color:red/s);
  const named = [...css.matchAll(/url\("?([^)"]+)/g)].map(([, address]) => textAt(address));
  assert.equal(await Promise.all(named), ['a font', 'a picture']);
  assert.match(await textAt($('script').attr('src')), '"enhanced"');
  assert.is((await fetch(`${app.url}/_assets/theme.json`)).status, 404);
  const addressIn = (each) => render(each).$('link[rel=stylesheet]').attr('href');
  assert.is.not(addressIn(themed('blue')), addressIn(config));
});

test.run();
