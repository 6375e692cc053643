// For tests that kill servers and PostgreSQL while people are using them.

import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Visitor } from '../../controller/testing/visitor.ts';
import { until } from './processes.ts';

/** A round-robin proxy. It also loses some answers, since a kill seldom falls exactly between a commit and its answer. */
export async function startProxy(servers, random) {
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
export class PatientVisitor extends Visitor {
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

/** Kills an embedded PostgreSQL that the test has started, and waits until `db` answers again. */
export async function crashPostgres({ folder }, db) {
  const postmaster = readFileSync(join(folder, 'postmaster.pid'), 'utf8').split('\n')[0];
  const children = execFileSync('ps', ['-o', 'pid=', '--ppid', postmaster]).toString().match(/\d+/g);
  // All at once, so that nothing in shared memory reaches the disk. A child may have just ended.
  spawnSync('kill', ['-9', postmaster, ...children]);
  await until(() => db.run('select').then(Boolean, () => false), 'PostgreSQL has recovered');
}

/** `kills` times `true` and `crashes` times `false`, in a random order. */
export const shuffledFaults = (kills, crashes, random) =>
  Array.from({ length: kills + crashes }, (_, index) => [random(), index < kills])
    .sort()
    .map(([, isKill]) => isKill);
