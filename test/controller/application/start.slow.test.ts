import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { startEmbedded } from '../../../controller/database/embedded/launch.ts';
import { Pool } from '../../../controller/database/pool.ts';
import { appStarter } from '../../support/apps.ts';
import { isAlive, ROOT, sandbox, until } from '../../support/processes.ts';
import { store } from '../../support/store.ts';

const { folder, serve } = sandbox(test);
const start = appStarter(test);
const IS_ROOT = process.getuid?.() === 0;

const signIn = async (server, password = 'secret') =>
  (await server.visitor().open('/articles')).submit('post:sign-in', { login: 'admin', password });
const create = async (list, code) =>
  (await list.click('get:add')).submit('post:create', { code, name: code, price: 1, stock: 1 });
const postmaster = (server) => Number.parseInt(readFileSync(join(server.cluster, 'postmaster.pid'), 'utf8'), 10);
const parentOf = (pid) => Number(execFileSync('ps', ['-o', 'ppid=', '-p', String(pid)]));

async function refusal(env, options) {
  const server = await serve(env, options);
  assert.is(server.url, undefined);
  assert.is(await server.exited, 1);
  assert.is(server.stderr.trim().split('\n').length, 1, server.stderr);
  return server.stderr;
}

test('a first start prints the address and a password; a restart keeps data and sessions, and leaves no process', async () => {
  const env = { DATA_DIR: join(folder(), 'data') };
  const first = await serve(env);
  const password = /Sign in at http:\S+\/account as admin, with the password (\S+)/.exec(first.stdout)[1];
  assert.is((await fetch(`${first.url}/healthz`)).status, 200);
  const list = await create(await signIn(first, password), 'AAA');
  assert.is(list.keys.length, 37);
  await (await list.click('get:delete', { key: 'COF-101' })).click('post:delete');

  const processes = [postmaster(first), parentOf(postmaster(first))];
  assert.is(await first.stop('SIGINT'), 0);
  assert.equal(processes.filter(isAlive), []);

  const second = await serve({ ...env, ADMIN_PASSWORD: 'ignored now' });
  assert.not.match(second.stdout, password);
  const again = await list.tab.visitor.open(`${second.url}/articles`);
  assert.equal([again.keys.length, again.keys[0], again.keys.includes('COF-101')], [36, 'AAA', false]);
  for (const file of ['secret', 'database-key']) assert.is(statSync(join(env.DATA_DIR, file)).mode & 0o077, 0);
});

test('data survives kill -9 of the application, of its watchdog too, and of PostgreSQL', async () => {
  const env = { DATA_DIR: folder(), ADMIN_PASSWORD: 'secret' };
  let server = await serve(env);
  const { visitor } = (await signIn(server)).tab;
  const list = () => visitor.open(`${server.url}/articles?q=KEPT`);
  const add = async (code) => {
    const form = await visitor.open(server.url + (await list()).$('[data-action="get:add"]').attr('href'));
    const request = form.prepare('post:create', { code, name: code, price: 1, stock: 1 });
    assert.is((await visitor.send({ ...request, address: server.url + request.address })).status, 200);
  };

  await add('KEPT-1');
  const processes = [postmaster(server), parentOf(postmaster(server))];
  await server.stop('SIGKILL');
  await until(() => !processes.some(isAlive), 'PostgreSQL and its watchdog have ended');

  server = await serve(env);
  await add('KEPT-2');
  const orphan = postmaster(server);
  process.kill(parentOf(orphan), 'SIGKILL');
  await server.stop('SIGKILL');

  server = await serve(env);
  await add('KEPT-3');
  assert.is(isAlive(orphan), false);
  const crashed = postmaster(server);
  process.kill(crashed, 'SIGKILL');
  await until(
    async () =>
      existsSync(join(server.cluster, 'postmaster.pid')) &&
      postmaster(server) !== crashed &&
      (await list()).status === 200,
    'PostgreSQL is back',
  );
  assert.equal((await list()).keys, ['KEPT-1', 'KEPT-2', 'KEPT-3']);
});

test('ending npm, politely or not, ends everything that npm start began', async () => {
  const DATA_DIR = folder();
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    const server = await serve({ DATA_DIR }, { npm: true });
    const watchdog = parentOf(postmaster(server));
    const processes = [postmaster(server), watchdog, parentOf(watchdog)];
    void server.stop(signal);
    await until(() => !processes.some(isAlive), `everything has ended after ${signal}`);
    assert.is(existsSync(join(server.cluster, 'postmaster.pid')), false, 'PostgreSQL shut down cleanly');
  }
});

test('a data folder that is private, long or oddly named works, and one in use is refused', async () => {
  const shared = folder({ 'diary.txt': '' }, 0o700);
  for (const DATA_DIR of [shared, join(folder(), `é, "quoted" ${'long'.repeat(30)}`)]) {
    const first = await serve({ DATA_DIR, NODE_ENV: 'production', LOG_LEVEL: 'warn', ADMIN_PASSWORD: 'secret' });
    assert.equal((await signIn(first)).keys, [], 'production loads no sample');
    assert.match(await refusal({ DATA_DIR }), /^The data folder .* is in use by another process/);
    assert.is((await fetch(`${first.url}/healthz`)).status, 200);
    await first.stop();
    assert.is((await serve({ DATA_DIR })).cluster, first.cluster);
  }
  assert.is(statSync(shared).mode & 0o777, 0o700, 'a folder that holds other things stays private');
});

test('the application connects as an ordinary role, over a socket, to a durable UTF-8 cluster', async () => {
  const DATA_DIR = folder();
  const database = await startEmbedded(DATA_DIR);
  const pool = new Pool(database.url, { connections: 1, connectionSeconds: 5, statementSeconds: 5 });
  const facts =
    await pool.reader.one(`select current_setting('is_superuser') as superuser, current_setting('fsync') as fsync,
    current_setting('server_encoding') as encoding, current_setting('listen_addresses') as listens`);
  await pool.close();
  await database.stop();
  assert.equal(facts, { superuser: 'off', fsync: 'on', encoding: 'UTF8', listens: '' });

  writeFileSync(join(database.folder, 'PG_VERSION'), '16\n');
  assert.match(await refusal({ DATA_DIR }), 'holds PostgreSQL 16 data');
});

// An ordinary user runs every test above as just that. Root also tries the other cases that it can arrange.
if (IS_ROOT) {
  const copyProject = (mode) => {
    const root = folder({}, mode);
    const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
    const needed = Object.keys(packages).filter((path) => path && !packages[path].dev && existsSync(join(ROOT, path)));
    const own = readdirSync(ROOT).filter((name) => !name.startsWith('.') && name !== 'node_modules');
    execFileSync('cp', ['-a', '--parents', ...own, ...needed, root], { cwd: ROOT });
    return root;
  };

  test('it runs as an ordinary user, and then as root from below a private folder', async () => {
    const root = copyProject(0o755);
    execFileSync('chown', ['-R', '1:1', root]);
    const plain = await serve({ ADMIN_PASSWORD: 'secret', TSX_DISABLE_CACHE: '1' }, { root, uid: 1, gid: 1 });
    assert.is(plain.stderr, '');
    assert.equal(
      [(await signIn(plain)).state, plain.cluster, statSync(plain.cluster).uid],
      ['list', join(root, '.data/postgres'), 1],
    );
    await plain.stop();

    execFileSync('rm', ['-r', join(root, '.data')]);
    execFileSync('chmod', ['700', root]);
    chownSync(root, 0, 0);
    const hidden = await serve({ ADMIN_PASSWORD: 'secret' }, { root });
    assert.is((await signIn(hidden)).state, 'list');
    assert.match(hidden.stdout, 'Database: /var/lib/handrail/data-');
  });
}

test('DATABASE_URL switches to a server, and any process serves any request', async () => {
  const app = await start(store, { adminPassword: 'secret' });
  const DATA_DIR = join(folder(), 'unused');
  const other = await serve({ ...app.env, DATA_DIR });
  const form = await (await signIn(app)).click('get:add');
  const request = form.prepare('post:create', { code: 'A', name: 'A', price: 1, stock: 1 });
  const copies = await Promise.all(
    Array.from({ length: 20 }, (_, index) =>
      form.tab.visitor.send({ ...request, address: [app.url, other.url][index % 2] + request.address }),
    ),
  );
  assert.equal(
    copies.map(({ keys, notices }) => [keys, notices]),
    Array(20).fill([['A'], ['Article A was added.']]),
  );
  assert.is(existsSync(DATA_DIR), false);
});

test('a taken port or a bad setting gives one line and a non-zero exit', async () => {
  const taken = createServer().listen(0, '127.0.0.1');
  await once(taken, 'listening');
  const DATA_DIR = join(folder({ file: '' }), 'data');
  const cases = [
    [{ PORT: String(taken.address().port) }, /^Port \d+ on 127.0.0.1 is already in use/],
    [{ PORT: '80a' }, /^PORT must be a whole number/],
    [{ SECRET: 'short' }, /^SECRET must have at least/],
    [{ DATABASE_URL: 'mysql://u:hunter2@db' }, /^DATABASE_URL must look like/],
    [{ DATABASE_URL: 'postgres://u:hunter2@localhost/db', NODE_ENV: 'production' }, /^SECRET is required/],
    [
      { DATABASE_URL: 'postgres://u:hunter2@localhost/db?host=/nonexistent', SECRET: 'x'.repeat(16) },
      /^Cannot use the database at DATABASE_URL/,
    ],
    [{ DATA_DIR: join(DATA_DIR, '../file/data') }, /^Cannot use the data folder/],
  ];
  for (const [env, expected] of cases) {
    const message = await refusal({ DATA_DIR, ...env });
    assert.match(message, expected);
    assert.not.match(message, 'hunter2');
  }
  taken.close();
  assert.is(existsSync(DATA_DIR), false);
});

test('an example starts by name, and a wrong name gets a hint', async () => {
  const server = await serve({ DATA_DIR: folder() }, { args: ['example', 'showcase'] });
  assert.is((await server.visitor().open('/typed')).state, 'form');
  assert.match(await refusal({}, { args: ['example', 'shwcase'] }), 'Did you mean "showcase"?');
});

test('mistakes in config.ts stop the start', async () => {
  const source = `import { defineConfig, flow } from '${join(ROOT, 'controller/index.ts')}';
    export default defineConfig({ root: import.meta.dirname, flows: { a: flow({
      entry: ['get:init'], actions: { 'get:init': { to: 'lsit' } }, states: { list: { show: 'none' } } }) } });`;
  const server = await serve(
    {},
    { args: ['start', folder({ 'config.ts': source, 'package.json': '{"type":"module"}' })] },
  );
  assert.is(await server.exited, 1);
  assert.equal(server.stderr.trim().split('\n'), [
    'config.ts: flows.a.actions.get:init.to: no state "lsit" (unknown-state)',
    '  Did you mean "list"?',
    'config.ts: flows.a.states.list.show: no template "none" (missing-template)',
    '  Create views/none.njk.',
  ]);
});

test.run();
