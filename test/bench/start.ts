// How long a warm start and a reload take, beside the release. The two take turns.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Visitor } from '../../controller/testing/visitor.ts';
import { ROOT } from '../support/processes.ts';
import { median, rounded } from './stage.ts';

const RELEASE = '55d6adb';
const BIN = 'controller/cli/bin.js';
/** Nobody saves again at once. */
const BETWEEN_SAVES_MS = 1500;

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });

function checkOutRelease(folder) {
  mkdirSync(folder);
  run(ROOT, 'git', 'archive', '--output', `${folder}.tar`, RELEASE);
  run(folder, 'tar', '-xf', `${folder}.tar`);
  run(folder, 'npm', 'ci', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline');
  run(folder, process.execPath, 'controller/cli/build.js');
  return folder;
}

/** The starter, with a checkout's compiled package where npm would put it, and the checkout's libraries above. */
function installStarter(checkout, home) {
  const folder = join(home, 'application');
  cpSync(join(checkout, 'controller/cli/starter'), folder, { recursive: true });
  symlinkSync(join(checkout, 'node_modules'), join(home, 'node_modules'));
  for (const name of ['package.json', 'dist', BIN])
    cpSync(join(checkout, name), join(folder, 'node_modules/koa-handrail', name), { recursive: true });
  const command = `exec node node_modules/koa-handrail/${BIN}`;
  const scripts = { start: `${command} start`, handrail: command };
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module', scripts }));
  return folder;
}

async function serve({ cwd, data }, ...args) {
  const { PATH, HOME } = process.env;
  const env = { PATH, HOME, PORT: '0', DATA_DIR: data };
  const child = spawn('npm', ['--silent', ...args], { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  const [output] = await Promise.race([once(child.stdout, 'data'), exited]);
  const url = /Serving at (\S+)/.exec(output)?.[1];
  if (!url) throw new Error(`npm ${args.join(' ')} did not start in ${cwd}`);
  const page = async () => {
    const { status } = await new Visitor(() => url).open('/');
    if (status !== 200) throw new Error(`${cwd} answered ${status}`);
  };
  return { page, stop: () => child.kill() && exited };
}

async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** The first round warms the caches and makes the database, and does not count. */
async function inTurns(pair, rounds, measure) {
  const times = [[], []];
  for (let round = 0; round <= rounds; round++)
    for (const side of round % 2 ? [0, 1] : [1, 0]) times[side].push(await measure(pair[side]));
  const [before, now] = times.map((each) => median(each.slice(1)));
  return { 'release ms': Math.round(before), 'now ms': Math.round(now), 'now ÷ release': rounded(now / before) };
}

const starts = (pair, rounds) =>
  inTurns(pair, rounds, async (application) => {
    let server;
    try {
      return await timed(async () => {
        server = await serve(application, 'start');
        await server.page();
      });
    } finally {
      await server?.stop();
    }
  });

async function reloads(pair, rounds) {
  const servers = [];
  try {
    for (const each of pair) servers.push({ ...each, ...(await serve(each, 'run', 'handrail', 'dev')) });
    return await inTurns(servers, rounds, async ({ cwd, page }) => {
      await sleep(BETWEEN_SAVES_MS);
      // That counts as a save, and changes nothing.
      chmodSync(join(cwd, 'config.ts'), 0o644);
      return timed(page);
    });
  } finally {
    for (const server of servers) await server.stop();
  }
}

export async function* startBenchmark(quick) {
  const home = mkdtempSync(join(tmpdir(), 'handrail-bench-'));
  // Under root, PostgreSQL runs as another user.
  chmodSync(home, 0o755);
  const rounds = quick ? 3 : 7;
  try {
    const checkouts = [checkOutRelease(join(home, 'release')), ROOT];
    const stores = checkouts.map((cwd, side) => ({ cwd, data: join(home, `store${side}`) }));
    const starters = checkouts.map((checkout, side) => ({
      cwd: installStarter(checkout, join(home, `installed${side}`)),
      data: join(home, `starter${side}`),
    }));
    yield [
      'To the first page',
      {
        'npm start, the store in a checkout': await starts(stores, rounds),
        'npm start, the starter on the package': await starts(starters, rounds),
        'dev reload, the store in a checkout': await reloads(stores, rounds),
        'dev reload, the starter on the package': await reloads(starters, rounds),
      },
    ];
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}
