import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** A program's path: the one given, or else the first of these names on PATH. Nothing if it is not there. */
export function findProgram(names, given?) {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  return (given ? [given] : onPath).find((path) => existsSync(path));
}

const executablePath = findProgram(NAMES, process.env.CHROMIUM);
export const hasChromium = Boolean(executablePath);

const FEATURES_OFF = [
  // Each tab would start more processes, and draw the address bar's pop-ups, which together cost more than most tests.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'SpareRendererForSitePerProcess',
  'RenderDocument',
  // This list replaces Playwright's. It relies on these being off,
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'AvoidCorsURLLoaderRestartOnRedirect',
  'DestroyProfileOnBrowserClose',
  'HttpsUpgrades',
  'HttpsFirstBalancedModeAutoEnable',
  'PaintHolding',
  'ThirdPartyStoragePartitioning',
  // and these would reach for the network.
  'AimEnabled',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PreconnectToSearch',
];

const QUIET = [
  `--disable-features=${FEATURES_OFF}`,
  // No toolbar to draw.
  '--kiosk',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** Gives a `test` that is skipped, saying so, when there is no Chromium, and a way to open a tab in a fresh profile. */
export function browserTests(test) {
  let browser;
  test.after.each(() => Promise.all(browser?.contexts().map((context) => context.close()) ?? []));
  test.after(() => browser?.close());
  return {
    inBrowser: (name, handler) =>
      executablePath ? test(name, handler) : test.skip(`${name} (no Chromium on PATH or in CHROMIUM)`, handler),
    async openTab(app, options = {}) {
      browser ??= await chromium.launch({ executablePath, args: QUIET });
      const context = await browser.newContext({ baseURL: app.url, ...options });
      context.setDefaultTimeout(15_000);
      return context.newPage();
    },
  };
}

export const reaches = (tab, state) => tab.locator(`body[data-state="${state}"]`).waitFor({ state: 'attached' });

export const control = (tab, action) => tab.locator(`main [data-action="${action}"]`).first();

/** Types into the page's fields, presses an action's button, and waits for a state. */
export async function press(tab, action, fields, state) {
  for (const [name, value] of Object.entries(fields)) {
    const isRadio = await tab.locator(`[type=radio][name="${name}"]`).count();
    await (isRadio ? tab.check(`[name="${name}"][value="${value}"]`) : tab.fill(`[name="${name}"]`, value));
  }
  await shows(tab, () => control(tab, action).click());
  await reaches(tab, state);
}

/** Does something, and waits until the page that it brings is shown, whether by a full load or by an update. */
export async function shows(tab, act) {
  await tab.evaluate(() => document.body.setAttribute('data-before', ''));
  await act();
  await tab.locator('html:not([aria-busy]) > body:not([data-before])').waitFor({ state: 'attached' });
}

/** Collects what a page reports as going wrong, such as a breach of its Content-Security-Policy. */
export function complaintsOf(tab) {
  const complaints = [];
  tab.on('pageerror', (error) => complaints.push(error.message));
  // Chromium reports every 4xx answer, a form with errors included, and gives tips for password managers.
  tab.on('console', (message) => /status of 4\d\d|^\[DOM\]/.test(message.text()) || complaints.push(message.text()));
  return complaints;
}

/** Two clicks on one spot, as a hand makes them, whatever is under the pointer by the second. */
export async function doubleClick(tab, target, gap) {
  // A person takes a moment to find a button, and a page without scripts counts on that.
  await sleep(550);
  await target.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await target.boundingBox();
  const first = tab.mouse.click(x + width / 2, y + height / 2);
  await sleep(gap);
  await Promise.all([first, tab.mouse.click(x + width / 2 + 2, y + height / 2)]);
  // For whatever the second click may have begun.
  await sleep(400);
}

export const valuesOf = (tab, ...names) => Promise.all(names.map((name) => tab.inputValue(`main [name="${name}"]`)));
