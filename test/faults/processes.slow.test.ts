// What only several real processes can show.

import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Pool } from '../../controller/database/pool.ts';
import { createDatabase } from '../../controller/testing/databases.ts';
import { appStarter, count, times } from '../support/apps.ts';
import { cookieOf } from '../support/faults.ts';
import { PGBOUNCER, startPgBouncer } from '../support/pgbouncer.ts';
import { sandbox, until } from '../support/processes.ts';
import { addArticle, addToCart, stockOf, store, toReview, unbalanced } from '../support/store.ts';

const { folder, serve } = sandbox(test);
const start = appStarter(test);

test('sign-in failures add up across processes; SIGTERM finishes an order in flight; the log holds no input', async () => {
  const app = await start(store, { adminPassword: 'the right password' });
  const other = await serve({ ...app.env, NODE_ENV: 'production' });
  const signIn = async (server, password) =>
    (await (await server.visitor().open('/account')).submit('post:sign-in', { login: 'admin', password })).status;
  const tries = await times(10, (index) => signIn([app, other][index % 2], 'a wrong password'));
  assert.equal(
    [tries, await signIn(app, 'the right password'), await signIn(other, 'the right password')],
    [Array(10).fill(422), 429, 429],
  );

  await addArticle(app, 'A');
  const visitor = other.visitor();
  await addToCart(visitor, 'A');
  const review = await toReview(visitor, { name: 'Privée Exemple' });
  const { address, body } = review.prepare('post:place');
  let placing;
  await app.db.atomically(async (db) => {
    await db.run('select from articles for update');
    placing = fetch(other.url + address, {
      method: 'POST',
      body,
      headers: { cookie: cookieOf(visitor) },
      redirect: 'manual',
    });
    await until(
      () => count(app, "pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'"),
      'the order waits',
    );
    void other.stop('SIGTERM');
    await until(() => fetch(`${other.url}/healthz`).then(() => false, Boolean), 'it takes no new connection');
  });
  const answer = await placing;
  assert.equal([answer.status, await other.exited], [303, 0]);
  assert.is((await visitor.open(app.url + answer.headers.get('location'))).state, 'receipt');

  const { request, ms, ...last } = JSON.parse(
    other.stdout
      .trim()
      .split('\n')
      .findLast((line) => line.includes('post:place')),
  );
  assert.equal(
    [request.length, ms > 0, last.flow, last.from, last.action, last.outcome, last.status],
    [12, true, 'checkout', 'review', 'post:place', 'placed', 303],
  );
  const secrets = [
    'Privée',
    'buyer@',
    'wrong password',
    'right password',
    review.token,
    app.env.SECRET,
    ...visitor.cookies.values(),
  ];
  assert.equal(
    secrets.filter((text) => (other.stdout + other.stderr).includes(text)),
    [],
  );
});

(PGBOUNCER ? test : test.skip)(
  'migrations and checkouts work through PgBouncer in transaction mode (needs pgbouncer)',
  async () => {
    const database = await createDatabase({ migrations: [], sample: undefined });
    // Fewer connections than the application has, so that each of its own is served by several.
    const bouncer = await startPgBouncer(folder(), [database.url], 3);
    const pool = new Pool(database.url, { connections: 1, connectionSeconds: 5, statementSeconds: 15 });
    try {
      const server = await serve({
        DATABASE_URL: bouncer.urls[0],
        SECRET: 'a secret behind a pooler',
        NODE_ENV: 'production',
      });
      assert.ok(server.url, server.stderr);
      const app = { db: pool.writer };
      await addArticle(app, 'A', { stock: 100 });
      const numbers = await times(8, async () => {
        const visitor = server.visitor();
        await addToCart(visitor, 'A', 2);
        const receipts = await (await toReview(visitor, { method: 'deliver' })).submitTogether(4, 'post:place');
        return receipts.map((receipt) => receipt.value('number'));
      });
      assert.equal(
        [new Set(numbers.flat()).size, await count(app, 'orders'), await stockOf(app, 'A'), await unbalanced(app)],
        [8, 8, 84, []],
      );
      await server.stop();
    } finally {
      bouncer.stop();
      await pool.close();
      await database.drop();
    }
  },
);

test.run();
