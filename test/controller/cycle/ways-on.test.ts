// A page that can no longer be shown leads somewhere useful.

import { action, field, flow, form, outcome, redirect, state, typed } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, seen } from '../../support/apps.ts';
import { cookieOf } from '../../support/faults.ts';

const start = appStarter(test);
const topic = form({ topic: field.text({ optional: true }) });
const leaving = (address) => action({ run: () => redirect(address) });

const config = desk(
  {
    home: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'home' } }, states: { home: {} } }),
    tasks: flow({
      entry: ['get:init'],
      actions: { 'get:init': { form: topic, to: 'tasks' } },
      states: { tasks: { show: probe() } },
    }),
    section: flow({
      runs: true,
      entry: ['get:init', 'get:members'],
      actions: {
        'get:init': { form: topic, to: 'first' },
        'get:members': { to: 'first', right: 'signed-in' },
        'post:name': { form: form({ name: field.text() }), to: 'last' },
        'post:finish': {
          run: action({ run: () => outcome('done', { params: { topic: 'done' } }) }),
          to: { flow: 'tasks' },
          final: true,
        },
        'post:local': { run: leaving('/tasks?topic=local'), to: 'last', final: true },
        'post:pay': { run: leaving('https://pay.example.com/'), to: 'last', final: true },
      },
      states: {
        first: { show: probe(), allow: ['post:name'] },
        last: { allow: ['post:finish', 'post:local', 'post:pay'] },
      },
    }),
    note: flow({
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'edit' },
        'post:save': { form: form({ quantity: field.integer() }), to: 'list' },
        'post:host': { run: leaving('/login'), to: 'list' },
      },
      states: {
        edit: {
          show: state({
            params: typed(),
            outcomes: ['gone'],
            load: async ({ db }) =>
              (await db.oneOrNone('select from notes')) ?? outcome('gone', { warning: 'careful' }),
          }),
          allow: ['post:save', 'post:host'],
          to: { gone: 'list' },
        },
        list: {},
      },
    }),
  },
  { redirectHosts: ['pay.example.com'], auth: {} },
);

const toLast = async (app) => (await app.visitor().open('/section')).submit('post:name', { name: 'Ada' });

test("the pages of a run that ended in another flow lead to its final action's target", async () => {
  const app = await start(config);
  for (const [name, wanted] of [
    ['post:finish', 'done'],
    ['post:local', 'local'],
  ]) {
    const last = await toLast(app);
    const back = await (await last.click(name)).back();
    for (const page of [back, await back.back(), await last.click('post:pay')])
      assert.equal([page.state, seen(page, 'params'), page.notices.length], ['tasks', { topic: wanted }, 1]);
  }
  const last = await toLast(app);
  await last.click('post:pay');
  assert.is((await last.duplicate()).state, 'home', 'never back to another site');
});

test('so do those of a run that was stored without its target', async () => {
  const app = await start(config);
  const last = await toLast(app);
  await last.click('post:finish');
  await app.db.run("update handrail.runs set data = (data::jsonb - 'exit')::json");
  assert.is((await last.duplicate()).state, 'tasks');
});

test('an untouched first page begins a new run in another browser, and on another day', async () => {
  const app = await start(config);
  const first = await app.visitor().open('/section?topic=tea');
  const known = app.visitor();
  await known.open('/');
  const pages = [await app.visitor().open(first.address), await known.open(first.address)];
  for (const page of pages) assert.is((await page.submit('post:name', { name: 'Bob' })).state, 'last');
  assert.equal([await count(app, 'handrail.runs'), (await first.refresh()).statuses], [2, [200]]);

  app.advance(24 * 60 * 60);
  const late = await first.refresh();
  for (const page of [...pages, late]) assert.equal([page.state, seen(page, 'params')], ['first', { topic: 'tea' }]);
  assert.is((await late.submit('post:name', { name: 'Ada' })).state, 'last');
});

test("that is by way of its entry's rights, and never for a run that has answers", async () => {
  const app = await start(config);
  const member = await app.signedIn({ id: '1', name: 'Ann', administrator: false, rights: [] });
  assert.is((await app.visitor().open((await member.open('/section?action=members')).address)).status, 403);
  const first = await app.visitor().open('/section');
  await first.submit('post:name', { name: 'Ada' });
  assert.is((await app.visitor().open(first.address)).status, 409);
});

test('a browser that refuses cookies is told so first, and does not go round in circles', async () => {
  const app = await start(config);
  await app.db.run("insert into notes (title) values ('a')");
  const refusing = app.visitor({ cookie: '' });
  const posted = await (await refusing.open('/note')).submit('post:save', { quantity: 1 });
  for (const page of [await refusing.open('/section'), posted]) {
    assert.equal([page.status, page.state], [409, 'invalid-sequence']);
    assert.match(page.$('.lead').text(), /^This site needs cookies/);
  }
});

test('a refused form whose page has gone meanwhile is redirected, since scripts drop a 200 to a POST', async () => {
  const app = await start(config);
  await app.db.run("insert into notes (title) values ('a')");
  const edit = await app.visitor().open('/note');
  await app.db.run('delete from notes');
  const page = await edit.submit('post:save', { quantity: 'many' });
  assert.equal([page.statuses, page.state, page.notices], [[303, 200], 'list', ['Careful.']]);
});

test("a script is told to leave a host application's address to the browser", async () => {
  const app = await start(config);
  await app.db.run("insert into notes (title) values ('a')");
  const edit = await app.visitor().open('/note');
  const send = async (name, typing) => {
    const { address, body } = edit.prepare(name, typing);
    const headers = { cookie: cookieOf(edit.tab.visitor), 'x-turbo-request-id': '1' };
    const answer = await fetch(app.url + address, { method: 'POST', body, headers, redirect: 'manual' });
    return [answer.status, answer.headers.get('handrail-location')];
  };
  assert.equal(
    [await send('post:host'), await send('post:save', { quantity: 1 })],
    [
      [204, '/login'],
      [303, null],
    ],
  );
});

test.run();
