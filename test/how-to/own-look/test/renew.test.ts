import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('the page has our stylesheet and header, and our field takes 8 digits however they are grouped', async () => {
  const app = await start(config);
  const page = await app.visitor().open('/renew');
  assert.match((await page.follow('link[href*=application]')).html, '#7a1f5c');
  assert.match(page.zone('header').text, 'Open daily');
  assert.equal((await page.submit('post:renew', { number: '1234' })).errors, {
    number: 'Enter the 8 digits on your card.',
  });
  assert.is((await page.submit('post:renew', { number: '1234-5678' })).state, 'thanks');
});

test.run();
