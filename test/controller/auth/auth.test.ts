import { action, field, flow, form, outcome, passwordAuth, refuse } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { hashPassword, verifyPassword } from '../../../controller/auth/passwords.ts';
import { appStarter, count, desk, probe, seen, signedIn, snapshot, times } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';

const start = appStarter(test);
const PASSWORD = ' correct horse ';
const hash = await hashPassword(PASSWORD);

let gate;
const keep = action({
  async run({ db, session }) {
    await gate?.();
    await db.run('insert into notes (title) values (gen_random_uuid())');
    session.kept = true;
  },
});

const flows = {
  lobby: flow({
    entry: ['get:init'],
    actions: {
      'get:init': { to: 'lobby' },
      'post:keep': { run: keep, to: 'lobby' },
      'post:climb': { run: keep, to: 'attic' },
    },
    states: { lobby: { show: probe(), allow: ['post:keep', 'post:climb'] }, attic: { right: 'administrator' } },
  }),
  notes: flow({
    right: 'notes.view',
    entry: ['get:init', 'get:edit'],
    menu: [{ action: 'get:edit' }],
    actions: {
      'get:init': { form: form({ q: field.text({ optional: true }) }), to: 'list' },
      'get:edit': { to: 'edit' },
      'post:add': { run: keep, to: 'list', right: ['notes.add', 'notes.update'] },
      'post:save': { run: keep, to: 'list' },
    },
    states: { list: { show: probe(), allow: ['post:add'] }, edit: { allow: ['post:save'], right: 'notes.update' } },
  }),
  account: flow({
    entry: ['get:init'],
    everywhere: ['post:sign-out'],
    actions: {
      'get:init': { form: passwordAuth.wayBack, to: 'sign-in' },
      'post:sign-in': { run: passwordAuth.signIn, to: { flow: 'lobby' } },
      'post:sign-out': { run: passwordAuth.signOut, to: { flow: 'account' } },
    },
    states: { 'sign-in': { show: passwordAuth.page, allow: ['post:sign-in'] } },
  }),
};
const auth = { users: passwordAuth.users, signIn: 'account', rights: ['notes.view', 'notes.add', 'notes.update'] };
const config = desk(flows, { auth, menu: [{ label: 'menu.notes', flow: 'notes' }] });

async function withUsers(options) {
  const app = await start(config, options);
  await app.db.run(
    "insert into handrail.users (login, password_hash, administrator) values ('Ada', $1, true), ('Bob', $1, false)",
    [hash],
  );
  return app;
}
const signIn = async (visitor, login = 'ada', password = PASSWORD, address = '/account') =>
  (await visitor.open(address)).submit('post:sign-in', { login, password });
const who = async (visitor) => (await visitor.open('/')).values.user;
const withCookies = (app, cookies) => {
  const visitor = app.visitor();
  for (const pair of cookies) visitor.cookies.set(...pair);
  return visitor;
};

test('passwords are salted, and compared whole', async () => {
  assert.is.not(await hashPassword(PASSWORD), hash);
  const tries = [
    [PASSWORD, hash],
    [PASSWORD.trim(), hash],
    ['', ''],
    [PASSWORD, undefined],
  ];
  assert.equal(await Promise.all(tries.map((pair) => verifyPassword(...pair))), [true, false, false, false]);
});

test('a visitor who is not signed in is sent to sign in, and back afterwards', async () => {
  const asked = await (await withUsers()).visitor().open('/notes?q=t%C3%A9');
  assert.equal([asked.statuses, asked.state], [[303, 200], 'sign-in']);
  const retried = await asked.submit('post:sign-in', { login: 'ada', password: 'wrong' });
  const page = await retried.submit('post:sign-in', { password: PASSWORD });
  assert.equal([page.state, seen(page, 'params'), page.zone('header').value('user')], ['list', { q: 'té' }, 'Ada']);
});

test('a way back to another site is ignored', async () => {
  const app = await withUsers();
  for (const next of ['https://evil.example/', '//evil.example', '/\\evil.example', '/.//evil.example']) {
    const page = await signIn(app.visitor(), 'ada', PASSWORD, `/account?next=${encodeURIComponent(next)}`);
    assert.equal([page.status, page.address], [200, '/lobby']);
  }
});

test('a failed sign-in is a 422 that keeps the login and does not tell which part was wrong', async () => {
  const app = await withUsers();
  await app.db.run("update handrail.users set active = false where login = 'Bob'");
  for (const [login, password] of [
    ['ada', 'wrong'],
    ['nobody', PASSWORD],
    ['bob', PASSWORD],
  ]) {
    const page = await signIn(app.visitor(), login, password);
    assert.equal([page.status, page.field('login'), page.field('password')], [422, login, '']);
    assert.equal(page.errors, { '': 'The login or the password is wrong.' });
  }
});

test('signing in renews the session id, and keeps the session data and the open pages', async () => {
  const app = await withUsers();
  const visitor = app.visitor();
  const lobby = await (await visitor.open('/')).click('post:keep');
  const before = withCookies(app, visitor.cookies);
  assert.equal(seen(await signIn(visitor), 'session'), { kept: true });
  assert.equal((await lobby.click('post:keep')).statuses, [303, 200]);
  const old = await before.open('/');
  assert.equal([old.values.user, seen(old, 'session')], [undefined, {}]);
  assert.not.match(JSON.stringify(await snapshot(app)), PASSWORD.trim());
});

test("signing in as someone else keeps nothing of the first user's session", async () => {
  const visitor = (await withUsers()).visitor();
  const lobby = await (await signIn(visitor)).click('post:keep');
  const page = await signIn(visitor, 'bob');
  assert.equal([page.value('user'), seen(page, 'session')], ['Bob', {}]);
  assert.is((await lobby.click('post:keep')).state, 'expired');
});

test('a double click on sign-in signs in, even if the first answer is lost', async () => {
  const app = await withUsers();
  const form = await app.visitor().open('/account');
  const request = form.prepare('post:sign-in', { login: 'ada', password: PASSWORD });
  const copies = await times(15, () => withCookies(app, form.tab.visitor.cookies).send(request));
  assert.equal(
    copies.map((page) => page.values.user),
    Array(15).fill('Ada'),
  );
  assert.is((await copies[0].tab.visitor.send(request)).value('user'), 'Ada');
  assert.is(await count(app, 'handrail.sessions where not ended'), 1);
});

test('signing out works from any page, ends the session on the server, and can be repeated', async () => {
  const app = await withUsers();
  for (const address of ['/notes', '/nope']) {
    const visitor = await app.signedIn('1');
    const stolen = withCookies(app, visitor.cookies);
    const page = await visitor.open(address);
    for (const out of [await page.click('post:sign-out'), await page.click('post:sign-out')]) {
      assert.equal([out.state, out.notices, out.values.user], ['sign-in', ['You are signed out.'], undefined]);
    }
    assert.is(await who(stolen), undefined);
  }
  const visitor = await app.signedIn('1');
  assert.is((await visitor.send({ method: 'POST', address: '/account?action=sign-out' })).status, 409);
  assert.is(await who(visitor), 'Ada');
});

test('a new password, deactivation or deletion ends sessions for good', async () => {
  const app = await withUsers();
  await passwordAuth.createUser(app.db, { login: 'keeper', administrator: true });
  for (const change of [
    "update handrail.users set password_hash = 'new'",
    'update handrail.users set active = false where id = 1',
    'delete from handrail.users where id = 1',
  ]) {
    const visitor = await app.signedIn('1');
    assert.is(await who(visitor), 'Ada');
    await app.db.run(`${change}; update handrail.users set active = true`);
    assert.is(await who(visitor), undefined);
  }
  assert.is(await count(app, 'handrail.sessions where not ended'), 0);
});

test('a request in flight does not revive a session that ends meanwhile', async () => {
  const app = await withUsers();
  const visitor = await app.signedIn('1');
  let release;
  gate = () => new Promise((resolve) => (release = resolve));
  const inFlight = (await visitor.open('/')).click('post:keep');
  await until(() => release, 'the action has started');
  gate = undefined;
  await app.db.run("update handrail.users set password_hash = 'new'");
  release();
  await inFlight;
  assert.equal(await app.db.any('select ended, data from handrail.sessions'), [{ ended: true, data: {} }]);
});

test('rights on flows, states and actions decide both what is offered and what is accepted', async () => {
  const app = await start(config);
  const nobody = await signedIn(app, {});
  const forbidden = await nobody.open('/notes');
  assert.equal([forbidden.status, forbidden.state, forbidden.zone('menu').text], [403, 'forbidden', '']);

  const reader = await signedIn(app, { rights: ['notes.view', 'notes.add', 'administrator'] });
  const list = await reader.open('/notes');
  assert.equal([list.zone('menu').text, list.zone('content').actions], ['Notes', []]);
  assert.equal([(await list.force('post:add')).status, (await list.force('get:edit')).status], [403, 403]);

  const editor = await signedIn(app, { rights: auth.rights });
  const full = await editor.open('/notes');
  assert.equal([full.zone('menu').text, full.zone('content').actions], ['Notes Edit', ['post:add']]);
  assert.equal([(await full.click('post:add')).status, await count(app, 'notes')], [200, 1]);

  assert.is((await (await reader.open('/')).force('post:climb')).status, 403, 'on arrival in a state');
  assert.is(await count(app, 'notes'), 1, 'and the action is undone');
});

test('a change of rights holds from the next request, on pages that are already open', async () => {
  const app = await start(config);
  const edit = await (await signedIn(app, { rights: auth.rights })).open('/notes?action=edit');
  await app.db.run("delete from handrail.rights where name = 'notes.update'");
  assert.equal([(await edit.click('post:save')).status, await count(app, 'notes')], [403, 0]);
});

test('a POST that needs a sign-in returns to its page afterwards', async () => {
  const app = await withUsers();
  const asked = await (await app.visitor().open('/')).force('post:climb');
  assert.equal([asked.state, await count(app, 'notes')], ['sign-in', 0]);
  const back = await asked.submit('post:sign-in', { login: 'ada', password: PASSWORD });
  assert.is((await back.click('post:climb')).state, 'attic');
});

test('failed sign-ins are limited for each account and address, even when simultaneous or after a restart', async () => {
  const app = await withUsers({ limits: { failedSignIns: 3, connections: 2 }, proxies: 1 });
  const from = (address) => app.visitor({ 'x-forwarded-for': address });
  const tries = await times(6, (index) =>
    signIn(from(`203.0.113.${index}, 192.0.2.1`), index % 2 ? 'ada' : 'ADA', 'wrong'),
  );
  assert.equal(tries.map(({ status }) => status).sort(), [422, 422, 422, 429, 429, 429]);
  await app.restart();
  const blocked = await signIn(from('192.0.2.1'));
  assert.equal([blocked.status, blocked.state], [429, 'over-limit']);
  assert.match(blocked.text, 'After 3 failed tries (limit failedSignIns) you must wait. Try again in 15 minutes.');
  assert.ok(Number(blocked.headers.get('retry-after')) > 800);
  assert.equal([(await signIn(from('192.0.2.2'))).status, (await signIn(from('192.0.2.1'), 'bob')).status], [200, 200]);
});

test('successful sign-ins do not count against the limit', async () => {
  const app = await withUsers({ limits: { failedSignIns: 1 } });
  assert.equal([(await signIn(app.visitor())).status, (await signIn(app.visitor())).status], [200, 200]);
});

test('an application can bring its own users and its own way of signing in', async () => {
  const enter = action({
    form: form({ badge: field.text() }),
    run: ({ input }) => (input.badge === 'B7' ? outcome('done', { signIn: 'badge:7' }) : refuse({ badge: 'nope' })),
  });
  const door = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'door' }, 'post:enter': { run: enter, to: { flow: 'notes' } } },
    states: { door: { allow: ['post:enter'] } },
  });
  const users = { find: (id) => ({ id, name: 'Seven', administrator: false, rights: ['notes.view'] }) };
  const app = await start(desk({ notes: flows.notes, door }, { auth: { ...auth, users, signIn: 'door' } }));
  const page = await (await app.visitor().open('/notes')).submit('post:enter', { badge: 'B7' });
  assert.equal([page.state, page.value('user'), (await page.force('get:edit')).status], ['list', 'Seven', 403]);
});

test.run();
