import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';
import { toReview } from './journey.ts';

const start = appStarter(test);

test('an application with a certificate and two staff is submitted, and costs £150', async () => {
  const eligible = await (await (await start(config)).visitor().open('/')).click('get:init', { flow: 'apply' });
  const tasks = await eligible.submit('post:eligible', { adult: 'yes' });
  const review = await toReview(tasks, { staff: ['Bo', 'Cy'], certificate: new File(['clean'], 'hygiene.pdf') });
  const pay = await review.click('post:submit');
  assert.equal([review.value('fee'), pay.state, pay.value('fee')], ['150.00', 'pay', '150.00']);
});

test.run();
