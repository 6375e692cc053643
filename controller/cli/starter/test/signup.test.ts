import { appStarter, explore } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('a wrong address is an error on its field, and the name is kept', async () => {
  const app = await start(config);
  const person = await app.visitor().open('/signup');
  const page = await person.submit('post:person', { name: 'Ada Example', email: 'ada' });
  assert.equal([page.status, Object.keys(page.errors), page.field('name')], [422, ['email'], 'Ada Example']);
});

test('every state can be reached, and none is faulty', async () => {
  const { failures, states, text } = await explore(config);
  assert.equal([failures, states.missed], [[], []], text);
});

test.run();
