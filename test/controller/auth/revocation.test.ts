import { action, flow, outcome, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { hashPassword } from '../../../controller/auth/passwords.ts';
import { setPassword } from '../../../controller/auth/users.ts';
import { withPool } from '../../../controller/database/pool.ts';
import { PASSWORD, tokenOf } from '../../support/api.ts';
import { appStarter, count, desk, probe, rejection } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';

const start = appStarter(test);
const hash = await hashPassword(PASSWORD);

const CHANGES = [
  "update handrail.users set password_hash = 'reset' where id = 1",
  'update handrail.users set active = false where id = 1',
  'update handrail.users set active = false where id = 1; update handrail.users set active = true',
  'delete from handrail.users where id = 1',
];

/** What to do, once, at a point in a request. */
const hooks = {};
async function reach(point) {
  const hook = hooks[point];
  delete hooks[point];
  await hook?.();
}

const users = {
  ...passwordAuth.users,
  async find(id, context) {
    await reach('sessionRead');
    const user = await passwordAuth.users.find(id, context);
    await reach('userRead');
    return user;
  },
};
const enter = action({
  async run(context) {
    const signIn = await passwordAuth.users.authenticate('ada', PASSWORD, context);
    await reach('verified');
    return outcome('done', { signIn });
  },
});
const lobby = flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'lobby' }, 'post:enter': { run: enter, to: 'lobby' } },
  states: { lobby: { show: probe(), allow: ['post:enter'] } },
});
const config = desk(
  { lobby, account: passwordAuth.account({ home: 'lobby' }) },
  { auth: { users, signIn: 'account' } },
);

async function withAda(options) {
  const app = await start(config, options);
  await app.db.run("insert into handrail.users (login, password_hash) values ('Ada', $1), ('Bob', $1)", [hash]);
  return app;
}
const signIn = async (app, login = 'ada') =>
  (await app.visitor().open('/account')).submit('post:sign-in', { login, password: PASSWORD });
const tokensPage = async (app) => (await app.signedIn('1')).open('/account?action=tokens');
const survivors = async (app) => [
  await count(app, "handrail.sessions where user_id = '1' and not ended"),
  await count(app, 'handrail.tokens'),
];
const holder = (app, token) => passwordAuth.users.authenticateToken(token, app.context());

/** Runs `work` with a connection of its own, as someone at a SQL prompt has. */
const atPrompt = (app, work) =>
  withPool(app.env.DATABASE_URL, async (pool) => {
    const connection = await pool.connect();
    try {
      return await work((sql) => connection.send(sql));
    } finally {
      connection.release();
    }
  });

/** Gives a request's page once it has ended or waits for a lock, as a function, so as not to wait for it here. */
async function asFarAsItGoes(app, request) {
  let ended = false;
  const page = request.finally(() => (ended = true));
  const waiting = "pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  await until(async () => ended || (await count(app, waiting)) > 0, 'the request has ended or waits');
  return () => page;
}

for (const change of CHANGES) {
  test(`a sign-in that has verified the password does not outlive: ${change}`, async () => {
    const app = await withAda();
    hooks.verified = () => app.db.run(change);
    const page = await (await app.visitor().open('/')).click('post:enter');
    assert.equal([page.status, await survivors(app)], [200, [0, 0]]);
  });

  test(`sign-ins neither wait for nor outlive, while it is uncommitted: ${change}`, async () => {
    const app = await withAda();
    await atPrompt(app, async (send) => {
      await send(`begin; ${change}`);
      assert.equal([(await signIn(app)).value('user'), (await signIn(app, 'bob')).value('user')], ['Ada', 'Bob']);
      await send('commit');
    });
    assert.equal([await survivors(app), await count(app, 'handrail.sessions where not ended')], [[0, 0], 1]);
  });

  test(`a token made while it is uncommitted does not outlive: ${change}`, async () => {
    const app = await withAda();
    // Time for the session to be written too, which then waits for the change.
    for (const idleSeconds of change === CHANGES[0] ? [0, 600] : [600]) {
      await app.db.run('update handrail.users set password_hash = $1', [hash]);
      const form = await tokensPage(app);
      app.advance(idleSeconds);
      const page = await atPrompt(app, async (send) => {
        await send(`begin; ${change}`);
        const made = await asFarAsItGoes(app, form.submit('post:create-token', { purpose: 'Late' }));
        await send('commit');
        return made();
      });
      assert.equal([page.status, await survivors(app)], [200, [0, 0]]);
    }
  });
}

test('a token is not made from a session that ends after it was read', async () => {
  const app = await withAda();
  for (const point of ['sessionRead', 'userRead']) {
    const form = await tokensPage(app);
    hooks[point] = () => app.db.run('update handrail.users set password_hash = $1', [point]);
    const page = await form.submit('post:create-token', { purpose: 'Late' });
    assert.equal([page.state, await survivors(app)], ['sign-in', [0, 0]], point);
  }
});

test('a tokens page that was open while its owner changed the password keeps what was typed, and works next time', async () => {
  const app = await withAda();
  const old = await tokensPage(app);
  const chosen = { currentPassword: PASSWORD, newPassword: 'a new password', confirmation: 'a new password' };
  await (await old.tab.visitor.open('/account?action=password')).submit('post:password', chosen);
  const again = await old.submit('post:create-token', { purpose: 'Backups' });
  assert.equal([again.keys, again.field('purpose')], [[], 'Backups']);
  assert.match(again.text, 'no token was created');
  assert.is(await holder(app, (await again.submit('post:create-token')).value('token')), '1');
});

test('a change made with the old password does not overwrite a reset', async () => {
  const app = await withAda();
  const form = await (await app.signedIn('1')).open('/account?action=password');
  const chosen = { currentPassword: PASSWORD, newPassword: 'stolen for good', confirmation: 'stolen for good' };
  const page = await atPrompt(app, async (send) => {
    await send(`begin; ${CHANGES[0]}`);
    const changed = await asFarAsItGoes(app, form.submit('post:password', chosen));
    await send('commit');
    return changed();
  });
  const { password_hash } = await app.db.one('select password_hash from handrail.users where id = 1');
  assert.equal([page.status, password_hash, await survivors(app)], [422, 'reset', [0, 0]]);
});

test('a change whose snapshot is older than a session fails, rather than leave that session alive', async () => {
  const app = await withAda();
  await atPrompt(app, async (send) => {
    await send('begin isolation level repeatable read; select from handrail.users');
    await signIn(app);
    assert.is((await rejection(send(`${CHANGES[0]}; commit`))).reason, 'contention');
  });
});

test('reactivation brings back no token, and other changes end nothing', async () => {
  const app = await withAda();
  const token = await tokenOf(app, '1');
  await app.db.run(
    "update handrail.users set login = login || '.', theme = 'dark', active = true, password_hash = password_hash",
  );
  assert.equal([await holder(app, token), await survivors(app)], ['1', [1, 1]]);
  await app.db.run('update handrail.users set active = false');
  await app.db.run('update handrail.users set active = true');
  assert.equal([await holder(app, token), await survivors(app)], [undefined, [0, 0]]);
});

test('a session does not pass to a new user who is given the same id after a truncation', async () => {
  const app = await withAda();
  const visitor = await app.signedIn('1');
  await app.db.run('truncate handrail.users restart identity cascade');
  assert.is(await passwordAuth.createUser(app.db, { login: 'new' }), '1');
  assert.is((await visitor.open('/')).values.user, undefined);
});

test('a password that was verified a moment ago is refused once it has changed', async () => {
  const app = await withAda();
  assert.is((await signIn(app)).status, 200);
  await app.db.run(CHANGES[0]);
  assert.is((await signIn(app)).status, 422);
});

test("a token works to the end of its last day, by the application's clock", async () => {
  const app = await withAda({ now: new Date('2031-03-01T12:00:00Z') });
  const form = await tokensPage(app);
  const create = (purpose, lastDay) => form.submit('post:create-token', { purpose, lastDay });
  assert.equal(Object.keys((await create('Past', '2031-02-27')).errors), ['lastDay']);
  const tokens = [(await create('Brief', '2031-03-02')).value('token'), (await create('Lasting', '')).value('token')];
  const holders = () => Promise.all(tokens.map((token) => holder(app, token)));
  app.advance(86_400);
  assert.equal(await holders(), ['1', '1']);
  app.advance(86_400);
  assert.equal(await holders(), [undefined, '1']);
  const list = await tokensPage(app);
  assert.match(list.$('[data-key=Brief]').text(), /2031\s+Expired/);
  assert.match(list.$('[data-key=Lasting]').text(), /No limit\s+Revoke/);
});

test("no statement's text holds a password's hash", async () => {
  const app = await withAda();
  await app.db.run(`
    create function note_statement() returns trigger language plpgsql as
      'begin insert into notes (title) values (gen_random_uuid() || (strpos(current_query(), new.password_hash) > 0)::text); return null; end';
    create trigger note_statement after insert or update on handrail.users for each row execute function note_statement()`);
  await setPassword(app.db, await passwordAuth.createUser(app.db, { login: 'cy', password: PASSWORD }), 'another one');
  const chosen = { currentPassword: PASSWORD, newPassword: 'a new password', confirmation: 'a new password' };
  await (await (await app.signedIn('1')).open('/account?action=password')).submit('post:password', chosen);
  assert.equal([await count(app, 'notes'), await count(app, "notes where title like '%true'")], [3, 0]);
});

test.run();
