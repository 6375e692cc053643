import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
} from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { StartError } from '../../common/start-error.ts';
import { type Cluster, serverEnvironment } from './cluster.ts';

export interface Server {
  /** A socket's folder, or on Windows the loopback address. */
  host: string;
  port: number;
  stop(): Promise<void>;
}

/** Leaves room for the socket's own name within the 104 bytes that macOS allows. */
const LONGEST_SOCKET_FOLDER = 85;
const POLL_MS = 10;
const LEFTOVER_WAIT_MS = 30_000;

export async function startServer(cluster: Cluster): Promise<Server> {
  const { folder, binaries, account, scratch } = cluster;
  await stopLeftover(folder);
  const { host, port, options, temporary } = await chooseEndpoint(cluster);
  const settings = [
    // The application logs its own failures, and the text of a statement holds what people typed.
    'log_min_error_statement=panic',
    'log_min_messages=log',
    'log_checkpoints=off',
    ...(scratch
      ? ['fsync=off', 'full_page_writes=off', 'max_connections=300', 'scram_iterations=1', 'autovacuum=off']
      : []),
  ];
  const task = {
    program: binaries.postgres,
    options: ['-D', folder, '-p', String(port), ...[...options, ...settings].flatMap((setting) => ['-c', setting])],
    folder,
    account,
    temporary: scratch ? [...temporary, dirname(folder)] : temporary,
  };

  const logFile = `${folder}.log`;
  if (existsSync(logFile)) renameSync(logFile, `${logFile}.previous`);
  const log = openSync(logFile, 'a', 0o600);
  const before = readPidFile(folder)?.text;
  // Detached, so that Ctrl-C reaches the application alone.
  const watchdog = spawn(process.execPath, [join(import.meta.dirname, 'watchdog.js'), JSON.stringify(task)], {
    stdio: ['pipe', 'ignore', log],
    detached: true,
    windowsHide: true,
    env: serverEnvironment(),
  });
  closeSync(log);
  const pipe = (watchdog.stdin as Socket).on('error', () => {});
  const exited = once(watchdog, 'exit');

  for (let now = readPidFile(folder); !now?.ready || now.text === before; now = readPidFile(folder)) {
    if (watchdog.exitCode !== null || watchdog.signalCode !== null) throw failure(logFile);
    await sleep(POLL_MS);
  }
  pipe.write('ready');
  pipe.unref();
  watchdog.unref();
  return {
    host,
    port,
    async stop() {
      watchdog.ref();
      pipe.end();
      await exited;
    },
  };
}

async function chooseEndpoint({
  folder,
  account,
}: Cluster): Promise<{ host: string; port: number; options: string[]; temporary: string[] }> {
  if (process.platform === 'win32') {
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address() as AddressInfo;
    await once(probe.close(), 'close');
    return { host: '127.0.0.1', port, options: ['listen_addresses=127.0.0.1'], temporary: [] };
  }
  const fits = Buffer.byteLength(folder) <= LONGEST_SOCKET_FOLDER && /^[\w./-]+$/.test(folder);
  const host = fits ? folder : mkdtempSync('/tmp/handrail-socket-');
  if (account && !fits) chownSync(host, account.uid, account.gid);
  const options = ['listen_addresses=', `unix_socket_directories=${host}`];
  return { host, port: 5432, options, temporary: fits ? [] : [host] };
}

function readPidFile(folder: string): { text: string; pid: number; ready: boolean } | undefined {
  try {
    const text = readFileSync(join(folder, 'postmaster.pid'), 'utf8');
    const lines = text.split('\n');
    return { text, pid: Number(lines[0]), ready: lines[7]?.trim() === 'ready' };
  } catch {
    return undefined;
  }
}

/** Where a server that is ready says that it listens. */
export function runningEndpoint(folder: string): Omit<Server, 'stop'> | undefined {
  const file = readPidFile(folder);
  const [, , , port, sockets, address] = file?.text.split(/\r?\n/) ?? [];
  return file?.ready ? { host: sockets || String(address), port: Number(port) } : undefined;
}

/** The caller holds the folder's lock, so a server still there belongs to a process that has died. */
export async function stopLeftover(folder: string): Promise<void> {
  const deadline = Date.now() + (process.platform === 'linux' ? LEFTOVER_WAIT_MS : 3000);
  let signalled = false;
  for (let file = readPidFile(folder); file && Date.now() < deadline; file = readPidFile(folder)) {
    try {
      if (process.platform !== 'linux') process.kill(file.pid, 0);
      // Ids are reused: only a process that works in this very folder is ours to stop.
      else if (readlinkSync(`/proc/${file.pid}/cwd`) !== realpathSync(folder)) return;
      else if (!signalled) signalled = process.kill(file.pid, 'SIGINT');
    } catch {
      return;
    }
    await sleep(POLL_MS);
  }
}

function failure(logFile: string): StartError {
  const log = existsSync(logFile) ? readFileSync(logFile, 'utf8').trim() : '';
  const reason = /(?:FATAL|PANIC):\s+(.*)/.exec(log)?.[1] ?? log.split('\n').at(-1);
  return new StartError(`PostgreSQL did not start: ${reason || 'it gave no reason'} (see ${logFile})`);
}
