import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);
const DAY = 24 * 60 * 60;

test('a reminder comes after 2 days, and the reservation lapses after 7', async () => {
  const app = await start(config);
  const contact = await app.visitor().open('/place');
  await contact.submit('post:reserve', { email: 'ada@example.com' });
  assert.equal(await app.inbox(), []);

  await app.advance(2 * DAY);
  const [reminder] = await app.inbox('ada@example.com');
  const link = reminder?.links[0];
  assert.ok(link);

  await app.advance(5 * DAY);
  const page = await app.visitor().open(link);
  assert.is((await page.click('post:resume')).state, 'lapsed');
});

test.run();
