import { resource } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk } from '../support/apps.ts';
import { browserTests, press } from '../support/browser.ts';
import { changedSince, createMixed, mixed, randomRows, storedBytes } from '../support/mixed-table.ts';

const start = appStarter(test);
const { inBrowser, openTab } = browserTests(test);

inBrowser('what a browser alters in an untouched control is not saved', async () => {
  const app = await start(desk({ rows: resource({ table: mixed, columns: ['name'] }) }, { timeZone: 'Europe/Paris' }));
  await createMixed(app, randomRows(3, 13));
  const before = await storedBytes(app);
  const tab = await openTab(app);
  await tab.goto('/rows');
  for (let id = 1; id <= 13; id++) {
    await tab.locator(`[data-key="Row ${id}"] [data-action="get:edit"]`).first().click();
    await tab.locator('.editor').waitFor();
    await press(tab, 'post:update', { name: `Renamed ${id}` }, 'list');
  }
  assert.equal(await changedSince(before, app), []);
});

test.run();
