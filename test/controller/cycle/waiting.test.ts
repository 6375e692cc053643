// Whatever one request waits for, strangers do not wait with it.

import { action, field, flow, form, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { withPool } from '../../../controller/database/pool.ts';
import { basic, PASSWORD } from '../../support/api.ts';
import { appStarter, count, desk, probe, signedIn, times } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';

const start = appStarter(test);

const held = [];
const steps = (options = {}) =>
  flow({
    runs: true,
    json: true,
    ...options,
    entry: ['get:init'],
    actions: {
      'get:init': { to: 'first' },
      'post:name': { form: form({ name: field.text() }), to: 'second' },
      'post:work': { run: action({ run: ({ db }) => db.run('select').then(() => {}) }), to: 'second' },
      'post:hold': { run: action({ run: () => new Promise((resolve) => held.push(resolve)) }), to: 'second' },
    },
    states: { first: { allow: ['post:name', 'post:work', 'post:hold'] }, second: { show: probe() } },
  });
const config = desk({ plain: steps(), logged: steps({ journal: true }) }, { auth: { users: passwordAuth.users } });

/** Holds the locks of a statement, on a connection that is not the application's, for as long as `work` takes. */
const whileLocked = (app, sql, work) =>
  withPool(app.env.DATABASE_URL, (pool) =>
    pool.writer.atomically(async (db) => {
      await db.run(sql);
      const waiters = 'pg_locks join pg_stat_activity using (pid) where not granted and datname = current_database()';
      await work(() => until(() => count(app, waiters), 'the request waits'));
    }),
  );

const LOCKS = {
  'their session, by their deactivation': ['update handrail.users set active = false', '/plain'],
  'their older runs': ['select from handrail.runs for update', '/plain'],
  'the journal': ['lock table handrail.journal', '/logged'],
};

for (const [what, [sql, address]] of Object.entries(LOCKS)) {
  test(`a lock on ${what} holds up only the visitor who needs it`, async () => {
    const app = await start(config, { limits: { openRuns: 1 } });
    const user = await signedIn(app, {});
    await (await user.open('/logged')).submit('post:name', { name: 'Older' });
    await app.db.run("update handrail.runs set status = 'open'");
    const own = await user.open(address);
    const others = await times(6, () => app.visitor().open('/plain'));
    app.advance(120);
    let posting;
    let hasEnded = false;
    await whileLocked(app, sql, async (waits) => {
      // A run that is not finished displaces the older one.
      posting = own.force('post:back').finally(() => (hasEnded = true));
      await waits();
      const pages = await times(6, (index) => others[index].submit('post:name', { name: `Stranger ${index}` }));
      assert.equal([pages.map((page) => page.statuses), hasEnded], [Array(6).fill([303, 200]), false]);
    });
    await posting;
  });
}

test('pages that keep a locked session alive do not wait for it, and so cannot use up the pool', async () => {
  const app = await start(config, { limits: { connections: 2, statementSeconds: 3 } });
  const user = await signedIn(app, {});
  app.advance(120);
  await whileLocked(app, 'select from handrail.sessions for update', async () => {
    const pages = await times(8, () => user.open('/plain'));
    assert.equal(
      [
        pages.map(({ status }) => status),
        await count(
          app,
          'pg_locks where not granted and pid in (select pid from pg_stat_activity where datname = current_database())',
        ),
      ],
      [Array(8).fill(200), 0],
    );
  });
});

test("twenty programs with one account's password all finish, on a small pool", async () => {
  const app = await start(config, { limits: { connections: 3 } });
  await passwordAuth.createUser(app.db, { login: 'robot', password: PASSWORD });
  const headers = { accept: 'application/json', authorization: basic('robot') };
  const programs = Array.from({ length: 20 }, () => app.visitor(headers));
  const states = [];
  for (const program of programs) states.push(JSON.parse((await program.open('/plain')).html));
  const answers = await times(20, (index) =>
    programs[index].send({
      method: 'POST',
      address: states[index].actions.find(({ name }) => name === 'post:work').address,
      headers: { 'content-type': 'application/json' },
    }),
  );
  assert.equal(
    answers.map(({ statuses }) => statuses),
    Array(20).fill([303, 200]),
  );
});

test('/healthz answers while actions hold every connection', async () => {
  const app = await start(config, { limits: { connections: 2, connectionSeconds: 2 } });
  const pages = await times(2, () => app.visitor().open('/plain'));
  const posting = pages.map((page) => page.click('post:hold'));
  await until(() => held.length === 2, 'both actions have begun');
  const { status } = await fetch(`${app.url}/healthz`);
  for (const release of held.splice(0)) release();
  assert.equal([status, (await Promise.all(posting)).map(({ state }) => state)], [200, ['second', 'second']]);
});

test.run();
