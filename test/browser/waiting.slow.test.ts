import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { payConfig, payFor, toPay } from '../controller/events/support.ts';
import { appStarter, snapshot } from '../support/apps.ts';
import { browserTests, complaintsOf, reaches } from '../support/browser.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
const config = payConfig();

async function waitingTab(options?) {
  const app = await start(config);
  const tab = await openTab(app, options);
  const complaints = complaintsOf(tab);
  await tab.goto('/apply');
  await tab.fill('[name=name]', 'Ada');
  await tab.click('[data-action="post:name"]');
  await reaches(tab, 'review');
  assert.is(await tab.locator('[data-widget]').count(), 0);
  await tab.click('[data-action="post:submit"]');
  await reaches(tab, 'pay');
  return { app, tab, complaints, run: { address: tab.url() } };
}

inBrowser(
  'a waiting page follows its run, but never while someone types in it or has the focus on a control',
  async () => {
    const { app, tab, run, complaints } = await waitingTab();
    await tab.fill('[name=note]', 'half a');
    await payFor(app, run);
    await tab.getByText('This page is out of date.').waitFor();
    await tab.keyboard.type(' thought');
    const staysAt = async (state) => {
      await tab.waitForTimeout(1300);
      assert.is(await tab.getAttribute('body', 'data-state'), state);
    };
    await tab.locator('[name=note]').blur();
    await staysAt('pay');
    assert.is(await tab.inputValue('[name=note]'), 'half a thought');
    await tab.fill('[name=note]', '');
    await staysAt('pay');
    await tab.locator('[name=note]').blur();
    await reaches(tab, 'assess');

    const staff = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'sam', rights: ['assess'] }));
    await (await staff.open(tab.url())).click('post:approve');
    await reaches(tab, 'granted');
    assert.equal([await tab.locator('[data-watch]').count(), complaints], [0, []]);
  },
);

inBrowser('without scripts, a link looks again', async () => {
  const { app, tab, run } = await waitingTab({ javaScriptEnabled: false });
  await payFor(app, run);
  await tab.getByRole('link', { name: 'Check for updates' }).click();
  await reaches(tab, 'assess');
});

test("asking writes nothing, keeps no session alive, and answers only the page's own visitor", async () => {
  const app = await start(config);
  const page = await toPay(app);
  const address = page.$('[data-watch]').attr('data-watch');
  const ask = async (visitor = page.tab.visitor) =>
    JSON.parse((await visitor.fetch({ method: 'GET', address })).html).run;
  const before = await snapshot(app);
  await app.advance(20 * 60);
  assert.equal([await ask(), await ask(app.visitor()), await snapshot(app)], ['same', 'ended', before]);
  await payFor(app, page);
  assert.is(await ask(), 'changed');
  await app.advance(20 * 60);
  assert.is(await ask(), 'ended');
});

test.run();
