import { createRequire } from 'node:module';
import Koa from 'koa';
import { action, flow, form, job, mount } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listen } from '../../../controller/application/listen.ts';
import { work } from '../../../controller/application/work.ts';
import { withPool } from '../../../controller/database/pool.ts';
import { appStarter, desk } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';
import { paidBody, payConfig, post, toPay } from '../events/support.ts';
import { gate } from '../jobs/support.ts';

const start = appStarter(test);
const metricsToken = 'a token of the tests';
const BEARER = { authorization: `Bearer ${metricsToken}` };

const simple = (run?) =>
  flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'a' }, 'post:go': { ...(run && { run: action({ run }) }), to: 'a' } },
    states: { a: { allow: ['post:go'] } },
  });
const broken = job({ attempts: 2, run: () => Promise.reject(new Error('no')) });

/** Each series by its name and labels, less the `handrail_` in front. */
async function scrape(url) {
  const answer = await fetch(`${url}/metrics`, { headers: BEARER });
  assert.equal([answer.status, answer.headers.get('content-type')], [200, 'text/plain; version=0.0.4; charset=utf-8']);
  const series = [...(await answer.text()).matchAll(/^(?:handrail_)?(\w.*) (\S+)$/gm)];
  return Object.fromEntries(series.map(([, name, value]) => [name.replaceAll('"', ''), Number(value)]));
}
const named = (all, start) => Object.fromEntries(Object.entries(all).filter(([name]) => name.startsWith(start)));

// First, while nothing else has loaded the library.
test('the address is what it was without the variable, and needs the very token with it', async () => {
  const app = await start(desk({ shop: simple() }));
  const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('prom-client'));
  assert.equal([(await app.visitor(BEARER).open('/metrics')).state, isLoaded()], ['invalid-action', false]);

  await app.restart(undefined, { metricsToken });
  for (const authorization of [
    '',
    'Bearer',
    metricsToken,
    `Basic ${metricsToken}`,
    'Bearer a',
    `${BEARER.authorization}s`,
  ]) {
    const answer = await fetch(`${app.url}/metrics`, { headers: { authorization } });
    assert.equal([answer.status, await answer.text()], [401, 'Unauthorized']);
  }
  assert.equal([(await scrape(app.url)).process_resident_memory_bytes > 0, isLoaded()], [true, true]);

  await app.restart(desk({ shop: simple(), metrics: simple() }));
  assert.equal((await (await app.visitor().open('/metrics')).click('post:go')).statuses, [303, 200]);
  assert.is((await scrape(app.url)).database_up, 1);
});

test('requests are counted under names from the config, and under nothing that a visitor sent', async () => {
  const ping = { run: action({ run() {} }), returns: form({}) };
  const middleware = [
    (ctx, next) => (ctx.query.late ? next().then(() => ctx.throw(403)) : next()),
    { 'get:/files/:name': (ctx) => (ctx.body = 'file') },
  ];
  const app = await start(payConfig({ api: { operations: { 'get:ping': ping } }, middleware }), { metricsToken });
  await toPay(app);
  await post(`${app.url}/hooks/payment`, paidBody('none'));
  for (const word of ['x1', 'x2'])
    for (const path of [
      `/${word}`,
      `/apply?action=${word}`,
      `/api/${word}`,
      `/files/${word}`,
      `/api/ping`,
      '/healthz',
      '/apply?late=1',
    ])
      await (await fetch(app.url + path, { redirect: 'manual' })).text();
  const all = await scrape(app.url);
  const counts = [
    ['apply', 'get:init', 'done', 303, 1],
    ['apply', 'post:name', 'done', 303, 1],
    ['apply', 'post:submit', 'done', 303, 1],
    ['apply', '', '', 200, 3],
    ['apply', '', '', 404, 2],
    ['api', 'getPing', '', 200, 2],
    ['api', '', '', 404, 2],
    ['_webhooks', 'payment', '', 200, 1],
    ['_middleware', 'get:/files/:name', '', 200, 2],
    ['_middleware', '', '', 403, 2],
    ['_unknown', '', '', 404, 2],
    ['_other', '', '', 200, 2],
  ].map(([flow, action, outcome, status, count]) => [
    `requests_total{flow=${flow},action=${action},outcome=${outcome},status=${status}}`,
    count,
  ]);
  assert.equal(named(all, 'requests_total'), Object.fromEntries(counts));
  assert.is(all['request_duration_seconds_count{flow=apply,action=post:name}'], 1);
  assert.ok(all['request_duration_seconds_sum{flow=apply,action=post:name}'] > 0);
});

test('jobs show their lag and their failures', async () => {
  const app = await start(desk({ shop: simple() }, { jobs: { broken } }), { metricsToken });
  const figures = async () => {
    const all = await scrape(app.url);
    const [due, failed] = ['due', 'failed'].map((status) => all[`jobs{name=broken,status=${status}}`]);
    return [due, Math.floor(all['job_lag_seconds{name=broken}'] / 600), all['job_failures_total{name=broken}'], failed];
  };
  assert.equal(await figures(), [0, 0, 0, 0]);
  await broken.enqueue(app.context());
  app.skip(601);
  assert.equal(await figures(), [1, 1, 0, 0]);
  await app.advance(86_400);
  assert.equal(await figures(), [0, 0, 2, 1]);
});

test('it answers while the pool is exhausted, and while the database hangs or refuses', async () => {
  const { opened: held, open: release } = gate();
  const shop = simple(({ db }) => db.any('select 1').then(() => held));
  const app = await start(desk({ shop }, { jobs: { broken } }), { metricsToken, limits: { connections: 1 } });
  const pages = [await app.visitor().open('/shop'), await app.visitor().open('/shop')];
  const posts = pages.map((page) => page.click('post:go'));
  try {
    await until(async () => (await scrape(app.url))['pool_waiting{pool=main}'] === 1, 'a request waits');
    const all = await scrape(app.url);
    assert.equal(
      [all.database_up, all['pool_connections{pool=main,state=busy}'], all['pool_max_connections{pool=main}']],
      [1, 1, 1],
    );
  } finally {
    release();
    await Promise.all(posts);
  }

  const withoutDatabase = async () => {
    const all = await scrape(app.url);
    assert.equal([all.database_up, named(all, 'jobs{'), all['pool_waiting{pool=main}']], [0, {}, 0]);
  };
  await app.db.atomically((db) => db.run('lock table handrail.jobs').then(withoutDatabase));
  await until(async () => (await scrape(app.url)).database_up === 1, 'it is back');
  const { name } = await app.db.one('select current_database() as name');
  await withPool(process.env.DATABASE_URL, async (admin) => {
    await admin.command(`alter database ${name} allow_connections false`);
    await admin.command(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`);
    await withoutDatabase().finally(() => admin.command(`alter database ${name} allow_connections true`));
  });
});

test('a mounted application gives its own at its prefix, and a worker at its port', async () => {
  const config = desk({ shop: simple() }, { jobs: { broken } });
  const app = await start(config);
  const env = { ...app.env, LOG_LEVEL: 'silent', METRICS_TOKEN: metricsToken, WORKERS: 'off' };
  for (const prefix of ['', '/inner']) {
    const mounted = await mount(config, { prefix, env });
    const server = await listen('127.0.0.1', 0);
    try {
      server.serve(new Koa().use(mounted.middleware).callback());
      for (const path of [`${prefix}/shop`, '/hosts']) await (await fetch(server.url + path)).text();
      assert.equal(Object.values(named(await scrape(server.url + prefix), 'requests_total')), [1]);
    } finally {
      await server.close();
      await mounted.close();
    }
  }

  const worker = await work(config, { ...env, METRICS_PORT: '0' });
  try {
    const [, url] = /Metrics at (\S+)\/metrics/.exec(worker.lines.join());
    await broken.enqueue(app.context());
    await until(async () => (await scrape(url))['job_failures_total{name=broken}'] > 0, 'the try is counted');
    assert.equal([(await fetch(`${url}/shop`)).status, (await fetch(`${url}/metrics`)).status], [404, 401]);
  } finally {
    await worker.stop();
  }
});

test.run();
