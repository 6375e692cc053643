import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('the plot waits for the gardener, and the request has the answers of both tasks', async () => {
  const app = await start(config);
  let page = await app.visitor().open('/allotment');
  assert.equal(page.tasks, { gardener: 'not-started', plot: 'cannot-start' });

  page = await page.openTask('gardener');
  page = await page.submit('post:name', { name: 'Ada' });
  page = await page.submit('post:phone', { phone: '01632 960001' });
  assert.equal(page.tasks, { gardener: 'completed', plot: 'not-started' });

  page = await page.openTask('plot');
  page = await page.submit('post:size', { size: 'half' });
  page = await page.click('post:continue');
  await page.click('post:send');
  assert.equal(await app.db.any('select * from requests'), [{ name: 'Ada', phone: '01632 960001', size: 'half' }]);
});

test.run();
