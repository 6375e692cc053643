import { test } from 'uvu';
import * as assert from 'uvu/assert';
import appointments from '../../examples/appointments/config.ts';
import { appStarter } from '../support/apps.ts';
import { browserTests, complaintsOf, control, press } from '../support/browser.ts';
import { addArticle, store } from '../support/store.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);

async function agenda(options) {
  const tab = await openTab(await start(appointments, { sample: true, adminPassword: 'secret' }), options);
  await tab.goto('/');
  await press(tab, 'post:sign-in', { login: 'admin', password: 'secret' }, 'day');
  return tab;
}

inBrowser('Book is for the doctor and the day that the form shows, whether or not Show was pressed', async () => {
  const tab = await agenda();
  const complaints = complaintsOf(tab);
  const [taken, free] = await Promise.all(
    ['tr:has([data-value=client])', 'tr:has([data-action="get:book"])'].map((row) =>
      tab
        .locator(row)
        .first()
        .evaluate((element) => getComputedStyle(element).backgroundColor),
    ),
  );
  assert.is.not(taken, free);
  await tab.fill('[name=day]', '2099-01-02');
  assert.is(await tab.locator('[data-zone=slots][inert]').count(), 1);
  await tab.selectOption('[name=doctor]', { label: 'Dr Bravo' });
  await press(tab, 'get:book', {}, 'client');
  assert.equal(
    [await tab.textContent('.lead [data-value=doctor]'), await tab.textContent('[data-value=day]'), complaints],
    ['Dr Bravo', 'Jan 2, 2099', []],
  );
});

inBrowser("with no script, one doctor's slots are hidden while another is chosen", async () => {
  const tab = await agenda({ javaScriptEnabled: false });
  await tab.selectOption('[name=doctor]', { label: 'Dr Bravo' });
  assert.not.ok(await control(tab, 'get:book').isVisible());
  await press(tab, 'get:init', {}, 'day');
  assert.ok(await control(tab, 'get:book').isVisible());
});

inBrowser('a quantity counts as soon as it is changed, in the total and in the menu', async () => {
  const app = await start(store);
  await addArticle(app, 'A');
  const tab = await openTab(app);
  await tab.goto('/shop?action=article&code=A');
  await press(tab, 'post:add', {}, 'cart');
  await tab.click('[data-by="1"]');
  await tab.locator('[data-value=total][value="20.00"]').waitFor();
  await tab.fill('[name=quantity]', '7');
  await tab.keyboard.press('Enter');
  await tab.locator('[data-value=total][value="70.00"]').waitFor();
  assert.equal([await tab.textContent('.count'), await tab.locator('[inert]').count()], ['7', 0]);
});

test.run();
