// Checkouts through a round-robin proxy, while the servers behind it and PostgreSQL are killed at random.

import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startEmbedded } from '../../controller/database/embedded/launch.ts';
import { Pool } from '../../controller/database/pool.ts';
import { Visitor } from '../../controller/testing/visitor.ts';
import { times } from '../support/apps.ts';
import { IS_LONG, SEED, seeded } from '../support/faults.ts';
import { sandbox, until } from '../support/processes.ts';
import { addArticle, addToCart, stockOf, toReview, unbalanced } from '../support/store.ts';

const { folder, serve } = sandbox(test);
const [KILLS, CRASHES, BUYERS] = IS_LONG ? [200, 20, 6] : [3, 1, 3];
const STOCK = 1_000_000;

/** It also loses some answers, since a kill seldom falls exactly between a commit and its answer. */
async function startProxy(servers, random) {
  let turn = 0;
  const proxy = createServer(async (incoming, outgoing) => {
    const body = await buffer(incoming);
    const { method, headers } = incoming;
    try {
      const sent = request(servers[turn++ % servers.length].url + incoming.url, { method, headers, agent: false });
      const [answer] = await once(sent.on('error', () => {}).end(body), 'response');
      const content = await buffer(answer);
      if (random() < 0.05) throw new Error('lost');
      outgoing.writeHead(answer.statusCode, answer.headers).end(content);
    } catch {
      outgoing.writeHead(502).end();
    }
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${proxy.address().port}`, close: () => proxy.close().closeAllConnections() };
}

/** Sends a request again, as a person would, until it gets a page. */
class PatientVisitor extends Visitor {
  static failures = {};

  async fetch(first) {
    const hops = [];
    for (let next = first; ; await sleep(20)) {
      const arrived = await super.fetch(next);
      const { status } = arrived.hops.at(-1);
      hops.push(...arrived.hops);
      if (status !== 502 && status !== 503) return { ...arrived, hops };
      PatientVisitor.failures[status] = (PatientVisitor.failures[status] ?? 0) + 1;
      // Now from the start, which posts again what may have been accepted, and now from the hop that failed.
      next = hops.length % 2 ? first : arrived.request;
    }
  }
}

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

    const faults = Array.from({ length: KILLS + CRASHES }, (_, index) => [random(), index < KILLS]).sort();
    try {
      for (const [, isKill] of faults) {
        await ordersComeIn();
        await sleep(random() * 300);
        if (isKill) {
          const index = Math.floor(random() * 2);
          await servers[index].stop('SIGKILL');
          servers[index] = await serve(env);
          assert.ok(servers[index].url, servers[index].stderr);
        } else {
          const postmaster = readFileSync(join(database.folder, 'postmaster.pid'), 'utf8').split('\n')[0];
          const children = execFileSync('ps', ['-o', 'pid=', '--ppid', postmaster]).toString().match(/\d+/g);
          // All at once, so that nothing in shared memory reaches the disk. A child may have just ended.
          spawnSync('kill', ['-9', postmaster, ...children]);
          await until(() => app.db.run('select').then(Boolean, () => false), 'PostgreSQL has recovered');
        }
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
