// The licence example in Chromium, from the start page to the printed licence, with nothing but a keyboard.

import axe from 'axe-core';
import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../../examples/licence/config.ts';
import { openPayments } from '../../examples/licence/payments/provider.ts';
import { deliver, paymentOf, toReview, toTasks, WEBHOOK_SECRET } from '../../examples/licence/test/journey.ts';
import { appStarter } from '../support/apps.ts';
import { WCAG_22_AA } from '../support/audit.ts';
import { browserTests, complaintsOf, reaches, shows } from '../support/browser.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
const EMAIL = 'ada@example.org';
const PASSWORD = 'a long password';

const LOOKS = { stock: config, 'GOV.UK': { ...config, templates: ['koa-handrail/govuk'] } };

async function startTown(look) {
  const payments = (context) => openPayments(context, { STRIPE_WEBHOOK_SECRET: WEBHOOK_SECRET });
  const app = await start(LOOKS[look], { services: { payments } });
  const rights = ['licences.assess', 'payments.review'];
  const id = await passwordAuth.createUser(app.db, { login: 'cas', password: PASSWORD, rights });
  return { app, id };
}

/** Someone who gets to each control by Tab. `onPage` is called on every page that they come to. */
function typist(tab, onPage) {
  const { keyboard } = tab;
  async function tabTo(selector) {
    for (let presses = 0; presses < 60; presses++) {
      if (await tab.evaluate((wanted) => document.activeElement.matches(wanted), selector)) return;
      await keyboard.press('Tab');
    }
    throw new Error(`Tab never gets to ${selector} at ${tab.url()}`);
  }
  const person = {
    async open(address) {
      await tab.goto(address);
      await onPage(tab);
    },
    async type(name, text) {
      await tabTo(`[name="${name}"]`);
      await keyboard.type(text);
    },
    async tick(name, value) {
      const isRadio = await tab.locator(`[type=radio][name=${name}]`).count();
      await tabTo(isRadio ? `[name=${name}]` : `[name=${name}][value=${value}]`);
      if (isRadio && (await tab.inputValue(':focus')) !== value) await keyboard.press('ArrowDown');
      else await keyboard.press('Space');
    },
    async attach(name, file) {
      await tabTo(`[type=file][name=${name}], [data-field=${name}] .govuk-file-upload-button`);
      const [chooser] = await Promise.all([tab.waitForEvent('filechooser'), keyboard.press('Space')]);
      await chooser.setFiles(file);
    },
    /** `target` is an action or a selector. The stand-in's page has no state. */
    async press(target, state?) {
      await tabTo(/^(get|post):/.test(target) ? `main [data-action="${target}"]` : target);
      await shows(tab, () => keyboard.press('Enter'));
      await tab.waitForLoadState();
      if (state) await reaches(tab, state);
      await onPage(tab);
    },
    async givePerson(name, next) {
      await person.type('name', name);
      await person.press('post:name', 'birth');
      for (const [part, text] of Object.entries({ day: '4', month: 'March', year: '1990' }))
        await person.type(`birth.${part}`, text);
      await person.press('post:birth', next);
    },
  };
  return person;
}

async function applyAndDecide(look, options, onPage = async (_) => {}) {
  const { app } = await startTown(look);
  const tabs = [await openTab(app, options), await openTab(app, options), await openTab(app, options)];
  const complaints = tabs.map(complaintsOf);
  const [ada, caseworker, adaAtHome] = tabs.map((tab) => typist(tab, onPage));
  const lastMail = async () => (await app.inbox(EMAIL)).at(-1);

  await ada.open('/');
  await ada.press('get:init', 'eligible');
  await ada.tick('adult', 'no');
  await ada.press('post:eligible', 'not-eligible');
  await ada.press('post:back', 'eligible');
  await ada.tick('adult', 'yes');
  await ada.press('post:eligible', 'email');
  await ada.type('email', EMAIL);
  await ada.press('post:email', 'code');
  await ada.type('code', /^\d{6}$/m.exec((await lastMail()).text)[0]);
  await ada.press('post:code', 'tasks');
  await ada.press('[data-task=applicant] a', 'name');
  await ada.givePerson('Ada Example', 'tasks');
  await ada.press('[data-task=stall] a', 'goods');
  await ada.press('post:goods', 'goods');
  await ada.tick('goods', 'food');
  await ada.press('post:goods', 'hygiene');
  await ada.attach('certificate', { name: 'hygiene.pdf', mimeType: 'application/pdf', buffer: Buffer.from('clean') });
  await ada.press('post:hygiene', 'pitch');
  await ada.type('pitch', 'Corn');
  await ada.press('post:pitch', 'tasks');
  await ada.press('[data-task=staff] a', 'staff');
  await ada.press('[data-item=add]', 'name');
  await ada.givePerson('Bo Sample', 'staff');
  await ada.press('[data-item=done]', 'tasks');
  await ada.press('[data-tasks=done]', 'review');
  await ada.press('post:submit', 'pay');
  await ada.press('post:pay');
  assert.is(await tabs[0].textContent('h1'), 'Payment stand-in');
  await ada.press('button', 'assess');

  await caseworker.open('/work');
  await caseworker.type('login', 'cas');
  await caseworker.type('password', PASSWORD);
  await caseworker.press('post:sign-in', 'list');
  await caseworker.press('get:open', 'assess');
  await caseworker.tick('tasks', 'staff');
  await caseworker.type('note', 'Bo already works at another stall.');
  await caseworker.press('post:send-back', 'tasks');

  await adaAtHome.open((await lastMail()).links[0]);
  await adaAtHome.press('post:resume', 'tasks');
  await adaAtHome.press('[data-task=staff] a', 'staff');
  await adaAtHome.press('[data-item=remove]', 'staff');
  await adaAtHome.press('[data-item=confirm]', 'staff');
  await adaAtHome.press('[data-item=done]', 'tasks');
  await adaAtHome.press('[data-tasks=done]', 'review');
  await adaAtHome.press('post:submit', 'assess');

  // GOV.UK folds its menu away on a phone.
  const menuButton = tabs[1].locator('.govuk-service-navigation__toggle');
  if (await menuButton.isVisible()) await menuButton.press('Enter');
  await caseworker.press('nav a[href^="/work"]', 'list');
  await caseworker.press('get:open', 'assess');
  await caseworker.press('post:approve', 'granted');
  assert.equal(await app.db.any('select holder, name from licences join pitches on pitches.id = pitch_id'), [
    { holder: 'Ada Example', name: 'Corn Hill 1' },
  ]);
  assert.equal(complaints.flat(), []);
}

for (const look of Object.keys(LOOKS)) {
  inBrowser(`${look}: without scripts, a licence is applied for, paid, sent back and granted by keyboard`, () =>
    applyAndDecide(look, { javaScriptEnabled: false }),
  );

  inBrowser(`${look}: the same with scripts, where every page meets WCAG 2.2 AA by axe and fits 320 px`, async () => {
    const [problems, audited] = [[], new Set()];
    await applyAndDecide(look, { viewport: { width: 320, height: 640 } }, async (tab) => {
      const name = `${await tab.title()}: ${await tab.locator('main *').count()}`;
      if (audited.has(name)) return;
      audited.add(name);
      if (!(await tab.evaluate(() => 'axe' in window))) await tab.evaluate(axe.source);
      const found = await tab.evaluate(async (values) => {
        const { violations } = await window.axe.run({ runOnly: { type: 'tag', values }, resultTypes: ['violations'] });
        const isWide = document.documentElement.scrollWidth > innerWidth;
        return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`).concat(isWide ? 'too wide' : []);
      }, WCAG_22_AA);
      problems.push(...found.map((problem) => `${name}: ${problem}`));
    });
    assert.equal([problems, audited.size > 20], [[], true]);
  });

  inBrowser(
    `${look}: a licence with ten staff and the longest names prints on one page, in each language`,
    async () => {
      const { app, id } = await startTown(look);
      const name = 'Wilhelmina Cholmondeley '.repeat(5).slice(0, 100);
      const tasks = await toTasks(app.visitor(), EMAIL, (email) => app.inbox(email));
      const pay = await (await toReview(tasks, { name, staff: Array(10).fill(name) })).click('post:submit');
      await deliver(app.url, paymentOf(pay.value('reference'), 27_000));
      const caseworker = await app.signedIn(id);
      const { address } = await (await caseworker.open(pay.address)).click('post:approve');
      const tab = await openTab(app);
      await tab.context().addCookies([...caseworker.cookies].map(([name, value]) => ({ name, value, url: app.url })));
      for (const language of ['en-GB', 'fr']) {
        await tab.goto(`${address}&lang=${language}`);
        await reaches(tab, 'granted');
        for (const format of ['A4', 'Letter']) {
          const pdf = await tab.pdf({ format, margin: { top: '1cm', bottom: '1cm', left: '1cm', right: '1cm' } });
          assert.is(String(pdf).match(/\/Type \/Page\b/g).length, 1, `${language} on ${format}`);
        }
      }
    },
  );
}

test.run();
