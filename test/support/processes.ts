import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Visitor } from '../../controller/testing/visitor.ts';

export const ROOT = join(import.meta.dirname, '..', '..');

const BIN = 'controller/cli/bin.js';

export async function until(holds, what, seconds = 20) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(25)) if (await holds()) return;
  throw new Error(`Gave up waiting until ${what}`);
}

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // Where nothing reaps orphans, a dead process stays as a zombie.
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Gives ways to start servers as real processes, and to make folders; all are gone after each test. */
export function sandbox(test) {
  const children = [];
  const folders = [];
  test.after.each(async () => {
    for (const child of children.splice(0)) await child.stop();
    for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });

  function folder(files = {}, mode = 0o755) {
    const path = mkdtempSync(join(tmpdir(), 'handrail-sandbox-'));
    chmodSync(path, mode);
    folders.push(path);
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), content);
    }
    return path;
  }

  /** Resolves once it serves or has exited. */
  async function serve(env, { args = ['start'], root = ROOT, npm = false, ...options } = {}) {
    const command = [join(root, BIN), ...args];
    const child = spawn(npm ? 'npm' : process.execPath, npm ? ['--silent', ...args] : command, {
      cwd: root,
      env: { PATH: process.env.PATH, PORT: '0', ...env },
      ...options,
    });
    const exited = once(child, 'close').then(([code]) => code);
    const server = {
      pid: child.pid,
      stdout: '',
      stderr: '',
      exited,
      stop(signal = 'SIGTERM') {
        child.kill(signal);
        return exited;
      },
      visitor: () => new Visitor(() => server.url),
    };
    children.push(server);
    child.stdout.on('data', (chunk) => (server.stdout += chunk));
    child.stderr.on('data', (chunk) => (server.stderr += chunk));
    await Promise.race([exited, once(child.stdout, 'data')]);
    server.url = /Serving at (\S+)/.exec(server.stdout)?.[1];
    server.cluster = /Database: (\/.+)/.exec(server.stdout)?.[1];
    if (server.cluster?.startsWith('/var/lib/handrail/data-')) folders.push(dirname(server.cluster));
    return server;
  }

  return { folder, serve };
}

/** Runs `handrail` to its end. */
export async function command(args, env = {}, input = '') {
  const child = spawn(process.execPath, [BIN, ...args], { cwd: ROOT, env: { PATH: process.env.PATH, ...env } });
  child.stdin.end(input);
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { code, stdout, stderr, json: args.includes('--json') ? JSON.parse(stdout) : undefined };
}
