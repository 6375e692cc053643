// Two applications with one database and one secret, as two mounts have by default.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import KoaApp from 'koa';
import { action, defineConfig, field, flow, form, mount, outcome, unfinishedRuns } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../../controller/application/listen.ts';
import { withPool } from '../../../controller/database/pool.ts';
import { Signer } from '../../../controller/sessions/signer.ts';
import { createDatabase } from '../../../controller/testing/databases.ts';
import { Visitor } from '../../../controller/testing/visitor.ts';
import { DESK, probe, rejection } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const closers = [];
test.after.each(async () => {
  for (const close of closers.splice(0).reverse()) await close();
});

/** Each has a table of users, whose first is number 1, and a migration called 001-init.sql. */
function application(kind, name, migration = `create table ${kind} (id serial, name text);`) {
  const root = folder({
    'db/migrations/001-init.sql': migration,
    'db/sample.sql': `insert into ${kind} (name) values ('First of the ${kind}')`,
    'views/probe.njk': readFileSync(join(DESK, 'views/probe.njk')),
  });
  const find = (id, { db }) =>
    db.oneOrNone(`select id::text, name, false as administrator, '{}'::text[] as rights from ${kind} where id = $1`, [
      id,
    ]);
  const whoAmI = action({ run: ({ user }) => outcome('done', { params: { name: user.name } }) });
  return defineConfig({
    root,
    name,
    auth: { users: { find, authenticateToken: async () => '1' } },
    api: { operations: { 'post:who': { run: whoAmI, returns: { name: field.text() } } } },
    flows: {
      home: flow({
        entry: ['get:init', 'get:unfinished'],
        actions: {
          'get:init': { to: 'home' },
          'get:unfinished': { to: 'unfinished' },
          'post:sign-in': { run: action({ run: () => outcome('done', { signIn: '1' }) }), to: 'home' },
          'post:discard': { run: unfinishedRuns.discard, to: 'unfinished' },
        },
        states: {
          home: { allow: ['post:sign-in'] },
          unfinished: { show: unfinishedRuns.list, allow: ['post:discard'] },
        },
      }),
      apply: flow({
        runs: true,
        entry: ['get:init'],
        actions: {
          'get:init': { to: 'first' },
          'post:name': { form: form({ name: field.text() }), to: 'last' },
          'post:end': { to: 'first' },
        },
        states: { first: { allow: ['post:name'] }, last: { show: probe(), allow: ['post:end'] } },
      }),
    },
  });
}

async function host() {
  const database = await createDatabase({ migrations: [], sample: undefined });
  const sql = (text) => withPool(database.url, (pool) => pool.writer.any(text));
  await sql('drop schema handrail cascade');
  const koa = new KoaApp();
  const server = await listen('127.0.0.1', 0);
  closers.push(database.drop, server.close);
  server.serve((request, response) => koa.callback()(request, response));
  const env = { DATABASE_URL: database.url, SECRET: 'one secret for both of them', LOG_LEVEL: 'silent' };
  async function add(config, prefix) {
    const mounted = await mount(config, { prefix, env });
    closers.push(mounted.close);
    koa.use(mounted.middleware);
  }
  const signedIn = async (prefix) => (await new Visitor(() => server.url).open(prefix)).click('post:sign-in');
  return { add, sql, signedIn, url: server.url };
}

const userOf = (page) => page.values.user;

for (const names of [['shop', 'office'], []]) {
  test(`${names.length ? 'named' : 'nameless'} applications keep their migrations, sessions, runs and replies apart`, async () => {
    const { add, signedIn, url } = await host();
    await add(application('customers', names[0]), '/shop');
    await add(application('clerks', names[1]), '/office');
    const [shop, office] = [await signedIn('/shop'), await signedIn('/office')];
    assert.equal([userOf(shop), userOf(office)], ['First of the customers', 'First of the clerks']);

    const [customer, clerk] = [shop.tab.visitor, office.tab.visitor];
    const impostor = new Visitor(() => url);
    impostor.cookies.set(
      `${names[1] ?? 'handrail'}.session`,
      customer.cookies.get(`${names[0] ?? 'handrail'}.session`),
    );
    const { address, body } = shop.prepare('post:sign-in');
    assert.is(
      (await impostor.send({ method: 'POST', address: address.replace('/shop', '/office'), body })).status,
      409,
    );
    assert.is(userOf(await impostor.open('/office')), undefined);

    const run = await (await customer.open('/shop/apply')).submit('post:name', { name: 'Private' });
    const id = new URL(run.address, url).searchParams.get('_run');
    const list = await clerk.open('/office/home?action=unfinished');
    await list.force('post:discard', { run: id });
    assert.equal([list.keys, (await clerk.open(run.address.replace('/shop', '/office'))).status], [[], 409]);
    assert.equal(
      [(await run.refresh()).value('name'), (await customer.open('/shop/home?action=unfinished')).keys],
      ['Private', [id]],
    );

    const headers = { authorization: 'Bearer any', 'content-type': 'application/json', 'idempotency-key': 'one' };
    const who = async (prefix) =>
      (await (await fetch(`${url}${prefix}/api/who`, { method: 'POST', headers })).json()).name;
    assert.equal([await who('/shop'), await who('/office')], ['First of the customers', 'First of the clerks']);
  });
}

test("each application's own edited migration still stops its start, and a new name repeats nothing", async () => {
  const { add, sql } = await host();
  await add(application('customers', 'shop'), '/shop');
  await add(application('clerks', 'office'), '/office');
  for (const [kind, name] of [
    ['customers', 'shop'],
    ['clerks', 'office'],
  ]) {
    const edited = application(kind, name, `create table ${kind} (other text);`);
    assert.match((await rejection(add(edited, '/again'))).message, '001-init.sql was edited');
  }
  await add(application('clerks', 'renamed'), '/renamed');
  assert.equal(await sql('select count(*) from clerks'), [{ count: 1 }]);
});

test('a cookie whose id names no application goes on in its own, and in no other', async () => {
  const { add, sql, url } = await host();
  await add(application('customers', 'shop'), '/shop');
  // As if the shop's migration and session were from before applications were named.
  const id = `${Date.now().toString(36)}.${'a'.repeat(22)}`;
  await sql(`update handrail.migrations set applied_at = '2000-01-01' where id = 'application/001-init.sql';
    insert into handrail.sessions values ('${id}', 'v', '1', '{}', false, now(), now() + interval '1 hour')`);
  await add(application('clerks', 'office'), '/office');
  await add(application('customers', 'twin'), '/twin');
  const userAt = async (name) => {
    const visitor = new Visitor(() => url);
    visitor.cookies.set(`${name}.session`, new Signer(['one secret for both of them']).sign('session', id));
    return userOf(await visitor.open(`/${name}`));
  };
  assert.equal(
    [await userAt('office'), await userAt('shop'), await userAt('twin'), await userAt('shop')],
    [undefined, 'First of the customers', undefined, 'First of the customers'],
  );
});

test.run();
