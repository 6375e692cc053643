import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { PASSWORD } from '../support/api.ts';
import { appStarter, count, snapshot } from '../support/apps.ts';
import { backOffice, store } from '../support/store.ts';

const start = appStarter(test);
const signIn = async (app, login, password) =>
  (await app.visitor().open('/account')).submit('post:sign-in', { login, password });

test('an administrator adds a user with a grid of rights, changes them, and deletes the user', async () => {
  const app = await start(store);
  const blank = await (await backOffice(app, '/users')).click('get:add');
  assert.equal(
    [blank.$('.rights tbody tr').length, blank.$('.rights [name=rights]').length, blank.field('active')],
    [3, 10, ['true']],
  );
  assert.equal(
    Object.keys((await blank.submit('post:create', { login: 'a:b', password: 'short', rights: ['root'] })).errors),
    ['login', 'password', 'rights'],
  );
  const list = await blank.submit('post:create', { login: 'clerk', password: PASSWORD, rights: ['orders.view'] });
  const { visitor } = (await signIn(app, 'clerk', PASSWORD)).tab;
  const reach = async () => [(await visitor.open('/orders')).status, (await visitor.open('/articles')).status];
  assert.equal(await reach(), [200, 403]);

  const [edit, stale] = [
    await list.click('get:edit', { key: 'clerk' }),
    await list.click('get:edit', { key: 'clerk' }),
  ];
  assert.equal(edit.field('rights'), ['orders.view']);
  await edit.submit('post:update', { rights: ['articles.view'] });
  assert.equal(await reach(), [403, 200]);
  const conflict = await stale.submit('post:update', { newPassword: 'never kept anywhere' });
  assert.equal(
    [conflict.state, conflict.value('rights'), JSON.stringify(await snapshot(app)).includes('never kept')],
    ['conflict', 'articles.view', false],
  );
  await conflict.submit('post:update', { newPassword: 'another password' });
  assert.is((await visitor.open('/orders')).state, 'sign-in');
  assert.equal((await (await list.click('get:delete', { key: 'clerk' })).click('post:delete')).keys, [
    list.value('user'),
  ]);
});

test('the last active administrator cannot be removed, demoted or deactivated, even by two at once', async () => {
  const app = await start(store);
  const list = await backOffice(app, '/users');
  const edit = await list.click('get:edit');
  for (const page of [
    await edit.submit('post:update', { administrator: false }),
    await edit.submit('post:update', { active: false }),
    await (await list.click('get:delete')).click('post:delete'),
  ])
    assert.equal([page.status, page.errors], [422, { '': 'There must be at least one active administrator.' }]);

  await passwordAuth.createUser(app.db, { login: 'second', administrator: true });
  const demote = (id) =>
    app.db.run('update handrail.users set administrator = false where id = $1; select pg_sleep(0.1)', [id]);
  await Promise.allSettled([demote(1), demote(2)]);
  assert.is(await count(app, 'handrail.users where administrator'), 1);
});

test('a change of password needs the present one, keeps this session and ends the others', async () => {
  const app = await start(store);
  const id = await passwordAuth.createUser(app.db, { login: 'ann', password: PASSWORD });
  const [here, elsewhere] = [await app.signedIn(id), await app.signedIn(id)];
  const page = await (await here.open('/account?action=preferences')).click('get:password');
  const chosen = { newPassword: 'a new password', confirmation: 'a new password' };
  assert.equal(Object.keys((await page.submit('post:password', { currentPassword: 'wrong', ...chosen })).errors), [
    'currentPassword',
  ]);
  const done = await page.submit('post:password', { currentPassword: PASSWORD, ...chosen });
  assert.equal(
    [done.state, done.value('user'), (await elsewhere.open('/account?action=password')).state],
    ['preferences', 'ann', 'sign-in'],
  );
  assert.equal(
    [(await signIn(app, 'ann', PASSWORD)).status, (await signIn(app, 'ann', chosen.newPassword)).status],
    [422, 200],
  );
});

test('someone who is signed in is offered the way onward, not the form, and an open form still changes the user', async () => {
  const app = await start(store);
  for (const login of ['ann', 'bob']) await passwordAuth.createUser(app.db, { login, password: PASSWORD });
  const visitor = app.visitor();
  const [first, second] = [await visitor.open('/account'), await visitor.open('/account')];
  assert.is(first.$('h1').text(), 'Sign in');
  await first.submit('post:sign-in', { login: 'ann', password: PASSWORD });
  for (const [query, onward] of [
    ['', '/shop'],
    ['?next=%2Fshop%3Faction%3Dcart', '/shop?action=cart'],
    ['?next=//elsewhere.example', '/shop'],
  ]) {
    const page = await visitor.open(`/account${query}`);
    assert.equal(
      [page.$('h1').text(), page.$('[name=password]').length, page.$('a:contains(Continue)').attr('href')],
      ['You are signed in', 0, onward],
    );
  }
  const refused = await second.submit('post:sign-in', { login: 'bob', password: 'wrong' });
  assert.is((await refused.submit('post:sign-in', { password: PASSWORD })).value('user'), 'bob');
});

test('a login that was stored with an invisible mark still signs in, pasted or typed', async () => {
  const app = await start(store);
  await passwordAuth.createUser(app.db, { login: '\u200bida', password: 'a long password' });
  for (const login of ['\u200bida', 'Ida']) {
    const page = await (await app.visitor().open('/account')).submit('post:sign-in', {
      login,
      password: 'a long password',
    });
    assert.is(page.value('user'), '\u200bida');
  }
});

test.run();
