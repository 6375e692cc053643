// Checkouts through a round-robin proxy, while the servers behind it and PostgreSQL are killed at random.

import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startEmbedded } from '../../controller/database/embedded/launch.ts';
import { Pool } from '../../controller/database/pool.ts';
import { times } from '../support/apps.ts';
import { crashPostgres, PatientVisitor, shuffledFaults, startProxy } from '../support/crashes.ts';
import { IS_LONG, SEED, seeded } from '../support/faults.ts';
import { sandbox, until } from '../support/processes.ts';
import { addArticle, addToCart, stockOf, toReview, unbalanced } from '../support/store.ts';

const { folder, serve } = sandbox(test);
const [KILLS, CRASHES, BUYERS] = IS_LONG ? [200, 20, 6] : [3, 1, 3];
const STOCK = 1_000_000;

test(`${KILLS} kills of a server and ${CRASHES} of PostgreSQL lose no order and double none (seed ${SEED})`, async () => {
  const random = seeded();
  const database = await startEmbedded(folder());
  const pool = new Pool(database.url, { connections: 1, connectionSeconds: 5, statementSeconds: 15 });
  const app = { db: pool.writer };
  const env = {
    DATABASE_URL: database.url,
    SECRET: 'shared by both servers',
    NODE_ENV: 'production',
    LOG_LEVEL: 'silent',
  };
  const servers = await times(2, () => serve(env));
  const proxy = await startProxy(servers, seeded(SEED + 1));
  try {
    await addArticle(app, 'A', { stock: STOCK });
    const acknowledged = [];
    let [isOpen, buyers, fault] = [true, 0, undefined];
    const buying = times(BUYERS, async () => {
      while (isOpen) {
        const [name, quantity] = [`Buyer ${++buyers}`, 1 + (buyers % 3)];
        const visitor = new PatientVisitor(() => proxy.url);
        await addToCart(visitor, 'A', quantity);
        const receipt = await (await toReview(visitor, { name })).click('post:place');
        assert.is(receipt.state, 'receipt');
        acknowledged.push({ number: Number(receipt.value('number')), name, quantity });
      }
    }).catch((error) => (fault = error));
    const ordersComeIn = async () => {
      const { length } = acknowledged;
      await until(() => fault ?? acknowledged.length > length, 'service has returned by itself');
      if (fault) throw fault;
    };

    try {
      for (const isKill of shuffledFaults(KILLS, CRASHES, random)) {
        await ordersComeIn();
        await sleep(random() * 300);
        if (isKill) {
          const index = Math.floor(random() * 2);
          await servers[index].stop('SIGKILL');
          servers[index] = await serve(env);
          assert.ok(servers[index].url, servers[index].stderr);
        } else await crashPostgres(database, app.db);
      }
      await ordersComeIn();
    } finally {
      isOpen = false;
    }
    await buying;
    if (fault) throw fault;

    const stored = await app.db.any(
      'select o.number, o.name, l.quantity from orders o left join order_lines l on l.order_number = o.number order by 1',
    );
    assert.equal(
      stored,
      acknowledged.toSorted((a, b) => a.number - b.number),
    );
    assert.equal(
      [await stockOf(app, 'A'), await unbalanced(app)],
      [STOCK - acknowledged.reduce((sum, { quantity }) => sum + quantity, 0), []],
    );
    assert.equal(Object.keys(PatientVisitor.failures), ['502', '503'], 'the buyers met both kinds of fault');
    if (IS_LONG) console.log({ orders: stored.length, retriedAfter: PatientVisitor.failures });
  } finally {
    proxy.close();
    await pool.close();
    await database.stop();
  }
});

test.run();
