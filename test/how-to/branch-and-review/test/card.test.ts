import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('the address stops counting when the reader decides to collect the card', async () => {
  const app = await start(config);
  let page = await app.visitor().open('/card');
  page = await page.submit('post:reader', { name: 'Ada' });
  page = await page.submit('post:delivery', { delivery: 'post' });
  page = await page.submit('post:home', { address: '1 Mill Lane' });
  assert.is(page.value('address'), '1 Mill Lane');

  page = await page.change('delivery');
  page = await page.submit('post:delivery', { delivery: 'collect' });
  await page.click('post:order');
  assert.equal(await app.db.any('select * from cards'), [{ name: 'Ada', address: null }]);
});

test.run();
