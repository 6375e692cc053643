// One durable PostgreSQL, and the servers that run against it, each in a process and a database of its own.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { startEmbedded } from '../../controller/database/embedded/launch.ts';
import { Pool, withPool } from '../../controller/database/pool.ts';
import { ROOT, until } from '../support/processes.ts';

/** It has no `paths`, so that applications get the compiled package, as they do once it is installed. */
const TSX_TSCONFIG_PATH = join(import.meta.dirname, 'tsconfig.json');

export const PEERS = join(import.meta.dirname, 'peers');

export function installPeers() {
  const { dependencies } = JSON.parse(readFileSync(join(PEERS, 'package.json'), 'utf8'));
  const wanted = ['.package-lock.json', ...Object.keys(dependencies)];
  if (!wanted.every((name) => existsSync(join(PEERS, 'node_modules', name))))
    execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: PEERS, stdio: ['ignore', 2, 2] });
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
export const rounded = (number, places = 2) => Number(number.toFixed(places));

/** From Linux's /proc, in milliseconds, for a process and its living children. Elsewhere it is not a number. */
function cpuOf(pid) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return (
      fields.slice(11, 15).reduce((sum, ticks) => sum + ticks * 10, 0) +
      children.reduce((sum, child) => sum + (cpuOf(child) || 0), 0)
    );
  } catch {
    return Number.NaN;
  }
}

export async function openStage() {
  const folder = mkdtempSync(join(tmpdir(), 'handrail-bench-'));
  const embedded = await startEmbedded(folder);
  const postmaster = Number.parseInt(readFileSync(join(embedded.folder, 'postmaster.pid'), 'utf8'), 10);
  const closers = [];
  let count = 0;

  async function database() {
    const name = `bench${++count}`;
    await withPool(embedded.superuserUrl, (pool) => pool.command(`create database ${name} owner application`));
    const url = embedded.url.replace('/application?', `/${name}?`);
    const pool = new Pool(url, { connections: 2, connectionSeconds: 10, statementSeconds: 0 });
    closers.push(() => pool.close());
    return { url, pool, db: pool.writer };
  }

  /** Its log goes to a file, as it would in production. */
  async function serve(args, { url }, env = {}) {
    const log = join(folder, `${++count}.log`);
    const child = spawn(
      process.execPath,
      [
        '--import',
        join(import.meta.dirname, 'probe.js'),
        '--expose-gc',
        ...(process.env.BENCH_NODE_OPTIONS?.split(' ') ?? []),
        ...args,
      ],
      {
        cwd: ROOT,
        env: {
          PATH: process.env.PATH,
          NODE_ENV: 'production',
          PORT: '0',
          DATABASE_URL: url,
          SECRET: 'a secret for the benchmark',
          TSX_TSCONFIG_PATH,
          ...env,
        },
        stdio: ['ignore', openSync(log, 'w'), 'inherit', 'ipc'],
      },
    );
    const exited = once(child, 'exit');
    const stop = () => child.kill() && exited;
    closers.push(stop);
    let address;
    await until(() => {
      if (child.exitCode !== null) throw new Error(`${args.join(' ')} did not start`);
      const output = readFileSync(log, 'utf8');
      address = /Serving at (\S+)/.exec(output)?.[1];
      return address || output.includes('Working on:');
    }, 'it serves');
    const tell = async (message) => {
      child.send(message);
      const ended = exited.then(() => Promise.reject(new Error(`${args.join(' ')} has ended`)));
      return (await Promise.race([once(child, 'message'), ended]))[0];
    };
    const memory = (collect = true) => tell(collect);
    return { url: address, port: Number(URL.parse(address)?.port), cpu: () => cpuOf(child.pid), memory, tell, stop };
  }

  return {
    superuserUrl: embedded.superuserUrl,
    database,
    serve,
    handrail: (application, ...rest) => serve(['dist/cli/main.js', 'start', application], ...rest),
    databaseCpu: () => cpuOf(postmaster),
    /** So that one round does not pay for writing out what an earlier one changed. */
    settle: () => withPool(embedded.superuserUrl, (pool) => pool.command('checkpoint')),
    hardware: `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.versions.node}`,
    async close() {
      for (const close of closers.reverse()) await close();
      await embedded.stop();
      for (const path of [dirname(embedded.folder), folder]) rmSync(path, { recursive: true, force: true });
    },
  };
}
