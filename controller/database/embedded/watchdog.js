// Runs PostgreSQL for as long as the parent holds this process's standard input open. The system closes that
// pipe however the parent ends, `kill -9` included, so no server is left behind. Plain JavaScript: it needs no loader.
import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';

const RESTART_MS = 500;
const { program, options, folder, account, temporary } = JSON.parse(process.argv[2]);

let server;
let hasRun = false;
let stopping = false;

function start() {
  server = spawn(program, options, { ...account, cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  server.on('error', (error) => {
    console.error(`FATAL:  ${error.message}`);
    finish();
  });
  server.on('exit', () => {
    server = undefined;
    // A server that crashed comes back. One that never ran gave up for a reason, which the parent reports.
    if (stopping || !hasRun) finish();
    else setTimeout(start, RESTART_MS);
  });
}

function stop() {
  stopping = true;
  // SIGINT is PostgreSQL's fast, clean shutdown.
  if (server) server.kill('SIGINT');
  else finish();
}

function finish() {
  for (const path of temporary) rmSync(path, { recursive: true, force: true });
  process.exit();
}

// The parent writes once the server has answered it.
process.stdin.on('data', () => {
  hasRun = true;
});
process.stdin.on('close', stop);
// A supervisor signals every process at once, but the parent needs its database to finish the requests in flight.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
start();
