import { action, field, flow, form, redirect } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk } from '../../support/apps.ts';

const start = appStarter(test);
const go = action({ form: form({ address: field.text() }), run: ({ input }) => redirect(input.address) });
const away = flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'ask' }, 'post:go': { run: go, to: 'ask' } },
  states: { ask: { allow: ['post:go'] } },
});

test('a host in redirectHosts has only its own port, unless that is *', async () => {
  const app = await start(desk({ away }, { redirectHosts: ['127.0.0.2:*', '127.0.0.3:81'] }));
  const page = await app.visitor().open('/away');
  const statuses = [];
  for (const host of ['127.0.0.2:4000', '127.0.0.2', '127.0.0.3:81', '127.0.0.3:82', '127.0.0.20:4000'])
    statuses.push((await page.submit('post:go', { address: `http://${host}/` })).status);
  assert.equal(statuses, [303, 303, 303, 500, 500]);
  assert.match(page.headers.get('content-security-policy'), /form-action 'self' 127\.0\.0\.2:\* 127\.0\.0\.3:81$/);
});

test.run();
