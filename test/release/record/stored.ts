import { join } from 'node:path';
import { startApp } from 'koa-handrail/testing';
import { checksumsIn } from '../migrations.ts';
import office from '../office/config.ts';
import { freezeRequest } from '../requests.ts';
import { dump } from './dump.ts';
import { visitOffice, visitStore } from './visits.ts';

const NOW = '2026-01-15T10:00:00Z';
const SECRET = 'the secret of a pinned release';

async function record(name, config, visit) {
  const app = await startApp(config, { now: new Date(NOW), secrets: [SECRET] });
  try {
    const visitors = {};
    for (const [who, { cookies, requests }] of Object.entries(await visit(app))) {
      visitors[who] = { cookies: Object.fromEntries(cookies), requests: {} };
      for (const [purpose, request] of Object.entries(requests))
        visitors[who].requests[purpose] = await freezeRequest(request);
    }
    return {
      [`${name}.json`]: JSON.stringify({ now: NOW, secret: SECRET, visitors }, null, 2),
      [`${name}.sql`]: await dump(app.db),
    };
  } finally {
    await app.close();
  }
}

/** The files of a format's folder that hold its stored data. */
export async function recordStored(checkout) {
  const { default: store } = await import(join(checkout, 'config.ts'));
  return {
    'migrations.json': JSON.stringify(checksumsIn(checkout), null, 2),
    ...(await record('store', store, visitStore)),
    ...(await record('office', office, visitOffice)),
  };
}
