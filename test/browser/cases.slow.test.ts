import axe from 'axe-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ADA, clerk, codeFor, linkFor, permits, submitted } from '../controller/cases/support.ts';
import { appStarter } from '../support/apps.ts';
import { browserTests, complaintsOf, control, press, reaches, shows } from '../support/browser.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);

/** Gives a tab, and a way to check the page that it shows. */
async function auditedTab(app, problems) {
  const tab = await openTab(app);
  const complaints = complaintsOf(tab);
  await tab.addInitScript(axe.source);
  async function check(name) {
    await tab.setViewportSize({ width: 360, height: 640 });
    if (await tab.evaluate(() => document.documentElement.scrollWidth > innerWidth)) problems.push(`${name}: too wide`);
    await tab.setViewportSize({ width: 1280, height: 600 });
    const { violations } = await tab.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
    problems.push(...complaints.splice(0), ...violations.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0].html}`));
  }
  return { tab, check };
}

inBrowser('confirming and resuming work in a browser, pass axe and fit a phone', async () => {
  const app = await start(permits);
  const problems = [];
  const { tab, check } = await auditedTab(app, problems);
  await tab.goto('/apply');
  await press(tab, 'post:name', { name: 'Ada' }, 'email');
  await check('email');
  await press(tab, 'post:email', { email: ADA }, 'code');
  const first = await codeFor(app);
  await press(tab, 'post:resend', {}, 'code');
  await press(tab, 'post:code', { code: first }, 'code');
  await check('code');
  await tab.fill('[name="code"]', (await codeFor(app)).replace(/.../, '$& '));
  await tab.keyboard.press('Enter');
  await reaches(tab, 'plan');

  const link = await linkFor(app);
  await tab.context().clearCookies();
  await tab.goto(link);
  await check('link');
  await press(tab, 'post:resume', {}, 'plan');
  await tab.goto(link);
  await check('ended');
  await press(tab, 'post:renew', {}, 'sent');
  await check('sent');
  assert.equal(problems, []);
});

inBrowser('the worklist and a history work in a browser, pass axe and fit a phone', async () => {
  const app = await start(permits);
  for (const name of ['Ada Lovelace', 'Maximiliana Featherstonehaugh-Cholmondeley', 'Cy'])
    await submitted(app, app.visitor(), { name });
  const list = await (await clerk(app, 'lee')).open('/work');
  await list.click('post:claim', { key: list.keys[1] });
  const problems = [];
  const { tab, check } = await auditedTab(app, problems);
  const { cookies } = await clerk(app, 'kim');
  await tab.context().addCookies([...cookies].map(([name, value]) => ({ name, value, url: app.url })));
  await tab.goto('/work');
  await shows(tab, () => control(tab, 'post:claim').click());
  await check('list');
  await press(tab, 'get:history', {}, 'history');
  await check('history');
  await press(tab, 'get:open', {}, 'assess');
  assert.equal(problems, []);
});

test.run();
