import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { action, field, flow, form, state, table } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Pool } from '../../../controller/database/pool.ts';
import { supervise } from '../../../controller/database/supervise.ts';
import { inTransaction } from '../../../controller/database/transaction.ts';
import { appStarter, desk, probe, rejection } from '../../support/apps.ts';
import { ROOT, until } from '../../support/processes.ts';

const start = appStarter(test);
const config = desk({ home: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'a' } }, states: { a: {} } }) });
const notes = table({ name: 'notes', form: form({ title: field.text() }) });
const add = (db, title) => db.run('insert into notes (title) values ($1)', [title]);
const fail = (db) => db.run('select pg_sleep(0.02); select nope');

/** Gives a way to run some work as a POST does, which tells what was then stored. */
async function withPosts(check) {
  const app = await start(config);
  const pool = new Pool(app.env.DATABASE_URL, { connections: 4, connectionSeconds: 2, statementSeconds: 5 });
  const late = [];
  const post = (work) =>
    inTransaction(pool, async (transaction) => {
      await supervise(
        'post:it',
        () => work(transaction.db),
        (error) => late.push(error),
      );
      await transaction.commit();
    });
  const titles = async () => (await app.db.any('select title from notes order by id')).map(({ title }) => title);
  await check({ app, pool, post, late, titles }).finally(() => pool.close());
}

test('a failure that nothing awaits fails its own work, which stores nothing', () =>
  withPosts(async ({ app, pool, post, late, titles }) => {
    const mistakes = [
      fail,
      () => fail(pool.reader),
      (db) => db.run('commit'),
      (db) => db.one('select where false'),
      (db) => db.atomically((part) => sleep(20).then(() => fail(part))),
      (db) => db.atomically(async (part) => void fail(part)),
      (db) => notes.add({ ...app.context(), db }, { title: '' }),
      (db) => notes.remove(db, [{ id: 999 }]),
      (db) => db.batches('select 1 / (2000 - n) from generate_series(1500, 2000) n')[Symbol.asyncIterator]().next(),
      async (db) => {
        await add(db, 'b');
        await fail(db).catch(() => Promise.reject(new Error('reworded')));
      },
    ];
    for (const mistake of mistakes)
      for (const goOn of [() => {}, () => sleep(50)]) {
        const failure = post(async (db) => {
          await add(db, 'a');
          void mistake(db);
          await goOn();
        });
        const [error] = await Promise.all([rejection(failure), post((db) => db.run('select pg_sleep(0.03)'))]);
        assert.match(error.message, 'post:it did not await', String(mistake));
        assert.instance(error.cause, Error);
      }
    assert.equal([await titles(), late], [[], []]);
  }));

test('what succeeds or is caught is committed, awaited or not', () =>
  withPosts(async ({ post, late, titles }) => {
    await post((db) => void add(db, 'a').then(() => add(db, 'b')));
    await post((db) => void fail(db).catch(() => add(db, 'c')));
    await post((db) => Promise.all([fail(db), fail(db), add(db, 'd')]).catch(() => {}));
    await post(async (db) => {
      const early = fail(db);
      await add(db, 'e');
      await sleep(5);
      await early.catch(() => {});
    });
    assert.equal([await titles(), late], [['a', 'b', 'c', 'd', 'e'], []]);
  }));

test('a query that starts after its work has ended is reported', () =>
  withPosts(async ({ post, late, titles }) => {
    let goOn;
    await post((db) => void new Promise((resolve) => (goOn = resolve)).then(() => add(db, 'a')));
    goOn();
    await until(() => late.length > 0, 'it is reported');
    assert.match(late[0].cause.message, 'This transaction has ended');
    assert.equal(await titles(), []);
  }));

test('a missing await fails its request, in a POST, a GET, a load or a service, and the next is served', async () => {
  const careless = action({ run: ({ db }) => void fail(db) });
  const throughService = action({
    async run({ db, services }) {
      await add(db, 'a');
      void services.notes.spoil();
    },
  });
  const home = flow({
    entry: ['get:init', 'get:careless', 'get:loading'],
    actions: {
      'get:init': { to: 'a' },
      'get:careless': { run: careless, to: 'a' },
      'get:loading': { to: 'b' },
      'post:careless': { run: careless, to: 'a' },
      'post:service': { run: throughService, to: 'a' },
    },
    states: {
      a: { show: probe(), allow: ['post:careless', 'post:service'] },
      b: { show: state({ view: 'probe', load: ({ db }) => ({ params: void fail(db) }) }) },
    },
  });
  const app = await start(desk({ home }, { services: { notes: ({ db }) => ({ spoil: async () => fail(db) }) } }));
  const page = await app.visitor().open('/');
  const failed = [
    await page.click('post:careless'),
    await page.click('post:service'),
    await page.tab.open('/?action=careless'),
    await page.tab.open('/?action=loading'),
  ];
  assert.equal(
    failed.map(({ status }) => status),
    [500, 500, 500, 500],
  );
  assert.is(app.logs.filter((line) => JSON.stringify(line).includes('did not await')).length, 4);
  assert.equal([(await page.tab.open('/')).status, await app.db.any('table notes')], [200, []]);
});

test("a host's own rejections are handled as the host or Node would, and it sees none of ours", () => {
  const run = (host) =>
    spawnSync(
      process.execPath,
      [
        ...['--import=tsx', '--input-type=module', '-e'],
        `import { supervise } from './controller/database/supervise.ts';
         ${host}
         await supervise('it', () => void Promise.reject('ours')).catch(({ cause }) => console.log('failed', cause));
         Promise.reject(new Error('theirs'));`,
      ],
      { cwd: ROOT, encoding: 'utf8' },
    );
  const [plain, listening] = [run(''), run("process.on('unhandledRejection', (error) => console.log(error.message));")];
  assert.equal([plain.status, plain.stdout, plain.stderr.includes('theirs')], [1, 'failed ours\n', true]);
  assert.equal([listening.status, listening.stdout], [0, 'failed ours\ntheirs\n']);
});

test.run();
