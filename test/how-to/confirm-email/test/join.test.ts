import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('the mailed code confirms the address, and the welcome goes there', async () => {
  const app = await start(config);
  let page = await app.visitor().open('/join');
  page = await page.submit('post:email', { email: 'ada@example.com' });

  const [first] = await app.inbox('ada@example.com');
  assert.ok(first);
  page = await page.submit('post:code', { code: first.code });
  await page.submit('post:join', { name: 'Ada' });

  const last = (await app.inbox('ada@example.com')).at(-1);
  assert.ok(last);
  assert.is(last.subject, 'Welcome to the choir');
  assert.match(last.text, 'Dear Ada');
});

test.run();
