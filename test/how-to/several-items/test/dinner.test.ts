import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('each guest is stored with their own meal', async () => {
  const app = await start(config);
  const guests = [
    { name: 'Ada', meal: 'fish' },
    { name: 'Bo', meal: 'vegetarian' },
  ];
  let page = await app.visitor().open('/dinner');
  for (const { name, meal } of guests) {
    page = await page.click('post:add');
    page = await page.submit('post:name', { name });
    page = await page.submit('post:meal', { meal });
  }
  page = await page.click('post:done');
  await page.click('post:book');
  assert.equal(await app.db.any('select * from guests order by name'), guests);
});

test.run();
