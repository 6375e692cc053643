// The GOV.UK theme's scripts beside Handrail's, and its pages under axe.
import axe from 'axe-core';
import Koa from 'koa';
import { field, flow, form, mount } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../controller/application/listen.ts';
import showcase from '../../examples/showcase/config.ts';
import { appStarter, signedIn } from '../support/apps.ts';
import { WCAG_22_AA } from '../support/audit.ts';
import { browserTests, complaintsOf, control, shows } from '../support/browser.ts';
import { sandbox } from '../support/processes.ts';
import { store } from '../support/store.ts';

const { inBrowser, openTab } = browserTests(test);
const { folder } = sandbox(test);
const start = appStarter(test);

const templates = ['koa-handrail/govuk'];
const themed = { ...showcase, templates };

async function open(address, config = themed, options = {}) {
  const tab = await openTab(await start(config), options);
  const complaints = complaintsOf(tab);
  await tab.goto(address);
  return { tab, complaints };
}

const follow = (tab, action) => shows(tab, () => tab.click(`.flow-menu [data-action="${action}"]`));
const sees = (tab, selector, hasText?) => tab.locator(selector, { hasText }).waitFor();

inBrowser('components start on each page that Turbo shows, and follow text that is put back', async () => {
  const { tab, complaints } = await open('/forms');
  await follow(tab, 'get:questions');
  assert.not.ok(await tab.isVisible('[name=allergy]'));
  await tab.check('[value=none]');
  await tab.check('[value=other]');
  assert.not.ok(await tab.isChecked('[value=none]'));
  await tab.fill('[name=allergy]', 'Kiwi');
  await tab.fill('[name=wishes]', 'x'.repeat(79));
  await sees(tab, '.govuk-character-count__status', 'You have 1 character remaining');

  await shows(tab, () => tab.click('[hreflang=fr]'));
  await sees(tab, '.govuk-character-count__status', 'Il vous reste 1 caractère');
  await tab.reload();
  await sees(tab, '[name=allergy]');
  await sees(tab, '.govuk-character-count__status', 'Il vous reste 1 caractère');
  assert.equal(
    [await tab.inputValue('[name=allergy]'), await tab.getAttribute('[value=other]', 'aria-expanded')],
    ['Kiwi', 'true'],
  );
  assert.equal(complaints, []);
});

inBrowser("a zone's update starts what it brings, and nothing twice; a shown password is never kept", async () => {
  const view = `{% from 'govuk/components/accordion/macro.njk' import govukAccordion %}{{ forms() }}
    {{ link('get:init', { n: page.params.n + 1 }, zone='part') }}
    {% call zone('part') %}{{ govukAccordion({ id: 'a', items: [{ heading: { text: 'Part ' + page.params.n }, content: { text: 'In' } }] }) }}{% endcall %}`;
  const main = flow({
    entry: ['get:init'],
    actions: {
      'get:init': { form: form({ n: field.integer({ default: 1 }) }), to: 'page' },
      'post:save': { form: form({ name: field.text(), pin: field.password({ autocomplete: 'off' }) }), to: 'page' },
    },
    states: { page: { show: 'page', allow: ['post:save'] } },
  });
  const root = folder({ 'views/page.njk': view, 'main.ts': 'document.documentElement.dataset.runs += "+" as string;' });
  const { tab, complaints } = await open('/', { root, flows: { main }, templates, script: 'main.ts' });
  await control(tab, 'get:init').click();
  await sees(tab, '.govuk-accordion__section-button', 'Part 2');
  const counts = ['.govuk-accordion__show-all', '.govuk-password-input__sr-status'].map((each) =>
    tab.locator(each).count(),
  );
  assert.equal([await Promise.all(counts), await tab.getAttribute('html', 'data-runs')], [[1, 1], 'undefined+']);

  await tab.fill('[name=name]', 'Ada');
  await tab.fill('[name=pin]', 'a secret word');
  await tab.click('.govuk-password-input__toggle');
  assert.is(await tab.getAttribute('[name=pin]', 'type'), 'text');
  await tab.waitForLoadState('networkidle');
  await tab.reload();
  await sees(tab, '.banner:not([hidden])');
  assert.equal([await tab.inputValue('[name=name]'), await tab.inputValue('[name=pin]')], ['Ada', '']);
  assert.equal(complaints, []);
});

inBrowser("an early error looks like the server's, and the error summary leads to its control", async () => {
  const { tab, complaints } = await open('/forms');
  const marked = '.govuk-form-group--error > .govuk-error-message + [name=email].govuk-input--error';
  await tab.fill('[name=email]', 'wrong');
  await tab.keyboard.press('Tab');
  await sees(tab, marked);
  await tab.fill('[name=email]', 'ada@example.org');
  assert.is(await tab.locator('.govuk-form-group--error, .govuk-error-message, .govuk-input--error').count(), 0);

  await tab.fill('[name=email]', 'wrong');
  await shows(tab, () => control(tab, 'post:text').click());
  await sees(tab, marked);
  await sees(tab, '.govuk-error-summary:focus');
  await tab.click('.govuk-error-summary [href="#field-email"]');
  await sees(tab, '[name=email]:focus');
  assert.equal(complaints, []);
});

inBrowser('a dropped file is checked at once, and the upload button follows its control', async () => {
  const { tab, complaints } = await open('/upload');
  const button = '.govuk-file-upload-button';
  const drop = async (size) => {
    const dataTransfer = await tab.evaluateHandle((length) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['x'.repeat(length)], 'notes.txt'));
      return transfer;
    }, size);
    await tab.dispatchEvent(button, 'drop', { dataTransfer });
  };
  await drop(1_000_001);
  await sees(tab, '.govuk-form-group--error .govuk-error-message', 'notes.txt');
  await control(tab, 'post:document').click();
  await sees(tab, `${button}:focus`, 'No file chosen');

  await drop(5);
  await tab.locator('.govuk-error-message').waitFor({ state: 'detached' });
  await shows(tab, () => control(tab, 'post:document').click());
  await sees(tab, '[data-file=document]', 'notes.txt');
  await shows(tab, () => tab.click('[value="clear:document"]'));
  await sees(tab, `${button}:focus`);
  assert.equal(complaints, []);
});

inBrowser('without scripts, a revealed field and the plain controls are there to use', async () => {
  const { tab } = await open('/forms?action=questions', themed, { javaScriptEnabled: false });
  assert.ok(await tab.isVisible('[name=allergy]'));
  await tab.goto('/upload');
  assert.ok(await tab.isVisible('[type=file]'));
});

inBrowser('mounted under a prefix, the font and the crest load', async () => {
  const config = { ...showcase, templates: ['koa-handrail/govuk-crown'] };
  const { env } = await start(config);
  const mounted = await mount(config, { prefix: '/apply/now', env: { ...env, LOG_LEVEL: 'silent' } });
  const server = await listen('127.0.0.1', 0);
  server.serve(new Koa().use(mounted.middleware).callback());
  try {
    const tab = await openTab(server);
    const answers = [];
    tab.on('response', (answer) => answers.push(`${answer.status()} ${new URL(answer.url()).pathname}`));
    await tab.goto('/apply/now/forms', { waitUntil: 'networkidle' });
    assert.equal(
      answers.filter((answer) => !answer.startsWith('200 /apply/now/')),
      [],
    );
    for (const file of [/light-.*woff2/, /bold-.*woff2/, /govuk-crest/]) assert.match(answers.join('\n'), file);
  } finally {
    await server.close();
    await mounted.close();
  }
});

inBrowser('every control, and the back office, meets WCAG 2.2 AA by axe and fits 320 px', async () => {
  const forms = 'init numbers dates choices widgets rows parts questions'.split(' ');
  const addresses = [
    ...forms.map((name) => `/forms?action=${name}`),
    ...['init', 'overlays', 'panels'].map((name) => `/components?action=${name}`),
  ];
  const problems = [];
  async function audit(tab) {
    await tab.evaluate(axe.source);
    const found = await tab.evaluate(async (values) => {
      await Promise.all(
        [...document.querySelectorAll('[data-widget]')].map(({ localName }) => customElements.whenDefined(localName)),
      );
      // Further rows are like the first ones, and slow to check.
      for (const row of document.querySelectorAll('tbody > :nth-child(n + 7)')) row.remove();
      const { violations } = await window.axe.run({ runOnly: { type: 'tag', values }, resultTypes: ['violations'] });
      const isWide = document.documentElement.scrollWidth > innerWidth;
      return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`).concat(isWide ? 'too wide' : []);
    }, WCAG_22_AA);
    problems.push(...found.map((problem) => `${tab.url()}: ${problem}`));
  }
  const viewport = { width: 320, height: 640 };
  const { tab, complaints } = await open(addresses[0], themed, { viewport });
  for (const address of addresses) {
    await tab.goto(address);
    await audit(tab);
  }
  const app = await start({ ...store, templates }, { sample: true });
  const office = await openTab(app, { viewport });
  const { cookies } = await signedIn(app);
  await office.context().addCookies([...cookies].map(([name, value]) => ({ name, value, url: app.url })));
  for (const address of ['/articles', '/import', '/users']) {
    await office.goto(address);
    await audit(office);
  }
  await shows(office, () => control(office, 'get:add').click());
  await audit(office);
  assert.equal([problems, complaints], [[], []]);
});

test.run();
