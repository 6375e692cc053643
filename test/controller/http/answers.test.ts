// Answers that are not the usual page.
import { action, field, flow, form, outcome, redirect, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk, probe, seen } from '../../support/apps.ts';

const start = appStarter(test);
const LONG = 'x'.repeat(2000);

const main = flow({
  entry: ['get:init', 'get:far'],
  actions: {
    'get:init': { form: form({ text: field.text({ optional: true, max: 5000 }) }), to: 'home' },
    'get:far': { run: action({ outcomes: [], run: () => redirect(`/main?text=${LONG}#end`) }) },
    'post:save': { run: action({ run: () => outcome('done', { notice: 'handrail.runs.saved' }) }), to: 'home' },
  },
  states: { home: { show: probe(), allow: ['post:save'] } },
});

test('a HEAD request leaves a notice for the page that shows it', async () => {
  const app = await start(desk({ main }));
  const visitor = app.visitor();
  const { address, body } = (await visitor.open('/')).prepare('post:save');
  const cookie = [...visitor.cookies].map((pair) => pair.join('=')).join('; ');
  const ask = (to, options) => fetch(new URL(to, app.url), { headers: { cookie }, redirect: 'manual', ...options });
  const location = (await ask(address, { method: 'POST', body })).headers.get('location');
  await ask(location, { method: 'HEAD' });
  assert.is((await visitor.open(location)).notices.length, 1);
});

test('a long address keeps its fragment out of its query', async () => {
  const app = await start(desk({ main }));
  const location = (await fetch(`${app.url}/main?action=far`, { redirect: 'manual' })).headers.get('location');
  assert.match(location, /^\/main\?_query=[\w-]+#end$/);
  assert.is(seen(await app.visitor().open(location), 'params').text, LONG);
});

test('a built-in page that meets its own problem gives way to the error page', async () => {
  let loads = 0;
  const load = async ({ readUpload }) => (++loads < 5 ? readUpload({ id: 'gone' }) : {});
  const app = await start(desk({ main }, { pages: { expired: state({ view: 'other', load }) } }));
  assert.equal([(await app.visitor().open('/main?_query=gone')).status, loads], [500, 1]);
});

test.run();
