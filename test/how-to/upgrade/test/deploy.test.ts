import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';
import before from './before.ts';

const start = appStarter(test);

test('an answer given before the deploy is still there after it', async () => {
  const app = await start(before);
  const problem = await app.visitor().open('/repair');
  const visit = await problem.submit('post:problem', { text: 'The tap drips.' });

  await app.restart(config);
  const fault = await (await visit.refresh()).click('post:back');
  assert.equal([fault.state, fault.field('description')], ['fault', 'The tap drips.']);
});

test.run();
