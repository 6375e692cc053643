import axe from 'axe-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import showcase from '../../examples/showcase/config.ts';
import { appStarter } from '../support/apps.ts';
import { browserTests, complaintsOf, press, shows, valuesOf } from '../support/browser.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
let complaints = [];
test.after.each(() => assert.equal(complaints, []));

async function open(address, options) {
  const tab = await openTab(await start(showcase), options);
  complaints = complaintsOf(tab);
  await tab.goto(address);
  return tab;
}

const defined = (tab, name) => tab.evaluate((element) => customElements.whenDefined(element).then(() => {}), name);
const ticked = (tab) => tab.$$eval(':checked', (boxes) => boxes.map(({ value }) => value));
const BORN = { 'born.day': '4', 'born.month': 'March', 'born.year': '1990' };
const LIVES = { 'lives.line1': '1 High Street', 'lives.town': 'Ely', 'lives.postcode': 'CB7 4DL' };

async function assertAccessible(tab) {
  await tab.evaluate(axe.source);
  const { violations } = await tab.evaluate(() => window.axe.run('main', { resultTypes: ['violations'] }));
  assert.equal(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );
}

inBrowser('"none" unticks the others and hides what they revealed, and another unticks "none"', async () => {
  const tab = await open('/forms?action=questions');
  await defined(tab, 'handrail-checkboxes');
  for (const value of ['nuts', 'other']) await tab.check(`[value=${value}]`);
  assert.equal([await ticked(tab), await tab.isVisible('.revealed [name=allergy]')], [['nuts', 'other'], true]);
  await assertAccessible(tab);
  await tab.press('[value=none]', 'Space');
  assert.equal([await ticked(tab), await tab.isVisible('[name=allergy]')], [['none'], false]);
  await tab.check('[value=gluten]');
  assert.equal(await ticked(tab), ['gluten']);
});

inBrowser('the count agrees with the server, is spoken after a pause, and cuts nothing off', async () => {
  const tab = await open('/forms?action=questions');
  await defined(tab, 'handrail-character-count');
  const count = () => tab.textContent('.field-count[aria-hidden]');
  assert.is(await count(), 'Characters left: 80');
  // Four characters, once the spaces, the accent and the zero-width space are dealt with.
  const full = ` e\u0301\u200b😀\nx${'y'.repeat(76)}`;
  await tab.fill('[name=wishes]', `${full}z `);
  assert.is(await count(), 'Characters over the limit: 1');
  await tab
    .locator('handrail-character-count [aria-live=polite]', { hasText: 'over the limit: 1' })
    .waitFor({ state: 'attached' });
  await tab.check('[value=none]');
  await press(tab, 'post:questions', {}, 'questions');
  assert.equal(
    [await tab.textContent('[data-error-for=wishes]'), await count(), await tab.inputValue('[name=wishes]')],
    ['Use at most 80 characters.', 'Characters over the limit: 1', `${full}z `],
  );
  await assertAccessible(tab);
  await tab.fill('[name=wishes]', full);
  assert.is(await count(), 'Characters left: 0');
  await press(tab, 'post:questions', {}, 'questions');
  assert.is([...JSON.parse(await tab.textContent('[data-value=input]')).wishes].length, 80);
});

inBrowser(
  'the summary leads to the faulty box, unsent boxes follow a change of language, and each step passes axe',
  async () => {
    const tab = await open('/interview?lang=fr');
    await press(tab, 'post:born', { 'born.day': '4', 'born.month': 'août' }, 'born');
    await assertAccessible(tab);
    await tab.click('.error-summary a');
    await tab.locator('[name="born.year"]:focus').waitFor();
    await tab.keyboard.type('1990');
    await shows(tab, () => tab.click('a[href*="lang=en"]'));
    assert.equal(await valuesOf(tab, ...Object.keys(BORN)), ['4', '8', '1990']);
    assert.match(await tab.title(), /^What is your date of birth\?/);
    await press(tab, 'post:born', {}, 'lives');
    await press(tab, 'post:lives', { 'lives.line1': '1 High Street' }, 'lives');
    await assertAccessible(tab);
    await press(tab, 'post:lives', LIVES, 'reach');
    assert.is(await tab.locator('.revealed input:visible').count(), 0);
    await press(tab, 'post:reach', { reach: 'phone' }, 'reach');
    assert.equal([await tab.isVisible('[name=email]'), await tab.isVisible('[data-error-for=phone]')], [false, true]);
    await assertAccessible(tab);
  },
);

inBrowser('with scripts off, every question can be answered', async () => {
  const tab = await open('/interview', { javaScriptEnabled: false });
  await press(tab, 'post:born', BORN, 'lives');
  await press(tab, 'post:lives', LIVES, 'reach');
  await press(tab, 'post:reach', { reach: 'email', email: 'ida@example.com' }, 'more');
  assert.is(await tab.innerText('.field-count:visible'), 'You can enter up to 200 characters.');
  await press(tab, 'post:more', {}, 'answers');
  assert.is(await tab.innerText('[data-value=lives]'), '1 High Street\nEly\nCB7 4DL');
});

test.run();
