import Koa from 'koa';
import { action, field, flow, form, mount, passwordAuth, refuse } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../../controller/application/listen.ts';
import { Throttle } from '../../../controller/auth/throttle.ts';
import { defaultLimits } from '../../../controller/common/limits.ts';
import { withPool } from '../../../controller/database/pool.ts';
import { Visitor } from '../../../controller/testing/visitor.ts';
import { basic, caller, PASSWORD } from '../../support/api.ts';
import { appStarter, desk } from '../../support/apps.ts';
import { store } from '../../support/store.ts';

const start = appStarter(test);

const knock = action({
  form: form({ name: field.text(), code: field.text() }),
  throttle: ({ name }) => name,
  run: ({ input }) => (input.code === 'right' ? undefined : refuse('handrail.auth.refused')),
});
const door = flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'door' }, 'post:knock': { run: knock, to: 'door' } },
  states: { door: { allow: ['post:knock'] } },
});
const config = desk({ door }, { limits: { failedSignIns: 2 } });
const knockAs = async (visitor, name, code = 'wrong') =>
  (await (await visitor.open('/door')).submit('post:knock', { name, code })).status;

async function withThrottle(failedSignIns, work) {
  const app = await start(config);
  await withPool(app.env.DATABASE_URL, (pool) =>
    work((name) => new Throttle(pool, { ...defaultLimits, failedSignIns }, name), app),
  );
}
const isAllowed = (counted) =>
  counted.then(
    () => true,
    (error) => (error.limit === 'failedSignIns' ? false : Promise.reject(error)),
  );

/** With a limit of one, the first of each group is let through and the rest are not. */
async function assertGroups(groups, count) {
  for (const group of groups)
    for (const [index, each] of group.entries()) assert.is(await isAllowed(count(each)), index === 0, each);
}

test('a client is one client however its address is written, and so is an IPv6 /64, and so is all junk', () =>
  withThrottle(1, (named) =>
    assertGroups(
      [
        ['192.0.2.1', '192.0.2.1:4711', '::ffff:192.0.2.1', '[::FFFF:c000:201]:80', '::ffff:192.0.2.1:4711'],
        ['192.0.2.2', '64:ff9b::192.0.2.2', 'for=192.0.2.2;proto=https', 'by=192.0.2.9;for="192.0.2.2:80"'],
        ['2001:db8:0:1::1', '2001:0DB8:0:1:a:b:c:d', '[2001:db8:0:1::2]:443', '2001:db8:0:1:a:b:c:d:443'],
        ['2001:db8::1', '2001:db8::ffff:192.0.2.3', '[2001:db8::]', '2001:db8::1:54321'],
        ['fe80::1%eth0', '[fe80::2%25eth1]:80', 'fe80::3'],
        ['unknown', '', '_hidden', '192.0.2.256', '192.0.2.01', '[]', ':::', '192.0.2.1.example', 'x'.repeat(5000)],
      ],
      (address) => named().count('ada', address),
    ),
  ));

test('an account is one account however it is spelt', () =>
  withThrottle(1, (named) =>
    assertGroups(
      [
        [
          'kim',
          'KIM',
          'kİm',
          '\u212Aim',
          'ki\u0307m',
          'kım',
          ' kim\u00A0',
          'k im',
          'ki\u200Bm\u200E',
          'ｋｉｍ',
          'kim\0',
        ],
        ['οδος', 'ΟΔΟΣ', 'οδοσ'],
        ['zoé', 'zoe\u0301', 'ZOÉ'],
        ['zoe'],
        ['straße', 'STRASSE', 'STRAẞE'],
      ],
      (account) => named().count(account, '192.0.2.1'),
    ),
  ));

test('each application has its own count', () =>
  withThrottle(1, (named) => assertGroups([['shop', 'shop'], ['desk']], (name) => named(name).count('ada', '::1'))));

test("a success clears its user's tries under any spelling, and those of no other user", () =>
  withThrottle(3, async (named, app) => {
    for (const login of ['admin', 'ad min']) await passwordAuth.createUser(app.db, { login });
    const count = (account) => named().count(account, '192.0.2.1');
    await count('ADMIN');
    await count('Admin');
    const forget = await count('admin');
    assert.is(await isAllowed(count('admin')), false);
    await forget();

    await count('admin');
    await count('admin');
    await (await count('ad min'))();
    assert.equal([await isAllowed(count('admin')), await isAllowed(count('admin'))], [true, false]);
  }));

test("an application's own throttle counts spellings together, and a success clears only its own", async () => {
  const visitor = (await start(config)).visitor();
  const statuses = [];
  for (const [name, code] of [['Bob'], ['bob', 'right'], ['BOB'], ['Bob', 'right']])
    statuses.push(await knockAs(visitor, name, code));
  assert.equal(statuses, [422, 200, 422, 429]);
});

test('the sign-in page, the password page and HTTP Basic share a count, which does not lock out another client', async () => {
  const app = await start(store, { limits: { failedSignIns: 3 }, proxies: 1 });
  const id = await passwordAuth.createUser(app.db, { login: 'kim', password: PASSWORD, administrator: true });
  const from = (address) => ({ 'x-forwarded-for': address });
  const call = async (address, login, password) =>
    (await caller(app, from(address))('articles', undefined, { authorization: basic(login, password) })).status;
  const signIn = await app.visitor(from('[2001:db8::1]:1')).open('/account');
  const change = await (await app.signedIn(id, from('[2001:db8::2]:2'))).open('/account?action=password');
  const chosen = { currentPassword: 'wrong', newPassword: 'a new password', confirmation: 'a new password' };
  assert.equal(
    [
      (await signIn.submit('post:sign-in', { login: 'kİm', password: 'wrong' })).status,
      (await change.submit('post:password', chosen)).status,
      await call('2001:db8::3', '\u212Aim', 'wrong'),
      await call('2001:db8::4', 'kim', PASSWORD),
      await call('2001:db8:0:1::4', 'kim', PASSWORD),
    ],
    [422, 422, 401, 429, 200],
  );
});

test('in a host that believes proxies, a client cannot choose its address', async () => {
  const app = await start(config);
  const mounted = await mount(config, { env: { ...app.env, LOG_LEVEL: 'silent' } });
  const host = new Koa({ proxy: true }).use(mounted.middleware);
  const server = await listen('127.0.0.1', 0);
  server.serve(host.callback());
  const from = (addresses) => knockAs(new Visitor(() => server.url, { 'x-forwarded-for': addresses }), 'ada');
  try {
    const statuses = [];
    for (const claimed of [1, 2, 3]) statuses.push(await from(`203.0.113.${claimed}, 192.0.2.1`));
    statuses.push(await from('192.0.2.2'));
    host.maxIpsCount = 2;
    statuses.push(await from('203.0.113.4, 192.0.2.1, 198.51.100.1'));
    assert.equal(statuses, [422, 422, 429, 422, 429]);
  } finally {
    await server.close();
    await mounted.close();
  }
});

test.run();
