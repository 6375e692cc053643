// Addresses stay under 2 kB, whatever the parameters.

import { randomBytes } from 'node:crypto';
import { action, field, flow, form, outcome, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, seen, snapshot } from '../../support/apps.ts';

const start = appStarter(test);

// Random, so that nothing could compress it.
const LONG = `${randomBytes(10_000).toString('base64url')} é&=😀`;
const noteForm = form({ note: field.multiline() });
const search = form({ q: field.text({ optional: true }) });
const giving = (details) => action({ run: () => outcome('done', details) });

const config = desk(
  {
    notes: flow({
      json: true,
      entry: ['get:init', 'get:list', 'get:large'],
      menu: [{ action: 'get:write' }, { action: 'get:secret' }],
      actions: {
        'get:init': { to: 'write' },
        'get:write': { to: 'write' },
        'get:secret': { to: 'secret' },
        'get:list': { form: search, to: 'list' },
        'get:large': { run: giving({ params: { many: LONG.match(/.{1,20}/gu) } }), to: 'list' },
        'post:save': { form: noteForm, to: 'list' },
        'post:leave': { keeps: noteForm, to: 'list' },
        'post:find': { run: giving({ params: { q: LONG } }), to: 'list' },
        'post:away': { run: giving({ params: { q: LONG } }), to: { flow: 'steps' } },
      },
      states: {
        write: { show: probe(), allow: ['post:save', 'post:leave', 'post:find', 'post:away'] },
        list: { show: probe(), allow: ['get:write', 'get:secret'] },
        secret: { show: probe(), right: 'signed-in' },
      },
    }),
    steps: flow({
      runs: true,
      entry: ['get:init', 'get:warned'],
      actions: {
        'get:init': { form: search, to: 'first' },
        'get:warned': { run: giving({ notice: ['saved', { title: LONG }] }), to: 'first' },
        'post:next': { to: 'second' },
      },
      states: { first: { show: probe(), allow: ['post:next'] }, second: { show: probe() } },
    }),
    account: passwordAuth.account({ home: 'notes' }),
  },
  { locales: ['en', 'fr'], auth: { users: passwordAuth.users, signIn: 'account' } },
);

/** The page, once every address on the way to it and in it has been measured. */
async function short(loading) {
  const page = await loading;
  const written = page
    .$('*')
    .toArray()
    .flatMap(({ attribs }) => [attribs.href, attribs.action, attribs.formaction, attribs['data-address']]);
  const addresses = [...written, ...page.hops.map(({ location }) => location), `/notes?_progress=${page.token}`];
  assert.equal([page.status, addresses.map((address) => address?.length).filter((length) => length > 2000)], [200, []]);
  return page;
}

test('a long text that is kept goes from page to page, stored once, and comes back whole', async () => {
  const app = await start(config);
  const list = await short((await app.visitor().open('/')).submit('post:leave', { note: LONG }));
  const before = await snapshot(app);
  const again = await short(list.click('get:write'));
  assert.equal([again.field('note'), (await short(again.follow('a[hreflang=fr]'))).field('note')], [LONG, LONG]);
  assert.equal(await snapshot(app), before);
});

test("long parameters reach a state's address, another flow, a run and the page after signing in", async () => {
  const app = await start(config);
  await passwordAuth.createUser(app.db, { login: 'ann', password: 'a password' });
  const page = await app.visitor().open('/');
  const list = await short(page.click('post:find'));
  assert.equal(seen(await short(app.visitor().open(list.address)), 'params'), { q: LONG }, 'and it can be shared');

  const first = await short(page.click('post:away'));
  assert.equal(seen(await short(app.visitor().open(first.address)), 'params'), { q: LONG });
  assert.equal(seen(await short(first.click('post:next')), 'params'), { q: LONG });

  const signIn = await short(list.force('get:secret'));
  const secret = await short(signIn.submit('post:sign-in', { login: 'ann', password: 'a password' }));
  assert.equal([secret.state, seen(secret, 'params')], ['secret', { q: LONG }]);
});

test("a GET's long outcome or notice fits too, for people and for programs", async () => {
  const app = await start(config);
  const large = await short(app.visitor().open('/notes?action=large'));
  assert.is(seen(await short(large.click('get:write')), 'params').many.join(''), LONG);
  assert.equal((await short(app.visitor().open('/steps?action=warned'))).notices, [`Saved ${LONG}.`]);
  const { actions } = JSON.parse((await app.visitor({ accept: 'application/json' }).open('/notes?action=large')).html);
  assert.equal([actions.length > 3, actions.filter(({ address }) => address.length > 2000)], [true, []]);
});

test("a GET's own long input stores nothing, so a visitor who only looks still creates no row", async () => {
  const app = await start(config);
  const before = await snapshot(app);
  const junk = LONG.slice(0, 3000);
  for (const address of [
    `/notes?action=list&q=${junk}`,
    `/steps?q=${junk}`,
    `/notes?lang=${junk}`,
    `/account?action=tokens&x=${junk}`,
  ])
    assert.is((await app.visitor().open(address)).status, 200);
  assert.equal(await snapshot(app), before);
});

test('what stands behind a short address outlives its page, and is then swept', async () => {
  const app = await start(config, { limits: { sessionSeconds: 1000, sessionIdleSeconds: 1000 } });
  const list = await (await app.visitor().open('/')).click('post:find');
  app.advance(990);
  await app.sweep();
  assert.is(seen(await list.click('get:write'), 'params').q, LONG);
  app.advance(3000);
  await app.sweep();
  assert.equal([(await list.refresh()).state, await count(app, 'handrail.overflow')], ['expired', 0]);
});

test.run();
