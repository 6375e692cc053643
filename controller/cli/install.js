// Installs the dependencies if they are missing or the lockfile has changed, so that `npm start` and `npm test` are
// all that a fresh clone needs. Plain JavaScript: nothing is installed yet.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..', '..');
const packagesOf = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});

// npm writes this file last, so an interrupted install has none.
const installed = packagesOf(join(root, 'node_modules', '.package-lock.json'));
const production = process.env.NODE_ENV === 'production' && process.env.npm_lifecycle_event !== 'pretest';
const isMissing = ([path, { version, optional, dev }]) =>
  path !== '' && installed[path]?.version !== version && !(optional && !installed[path]) && !(dev && production);

if (Object.entries(packagesOf(join(root, 'package-lock.json'))).some(isMissing)) {
  console.log('Installing dependencies…');
  const command = `npm ci --ignore-scripts --no-audit --no-fund ${production ? '--omit' : '--include'}=dev`;
  process.exitCode = spawnSync(command, { cwd: root, stdio: 'inherit', shell: true }).status ?? 1;
}

// `npm start` uses `exec` so that npm's signals reach the server rather than a shell. Windows has no such command.
if (process.platform === 'win32' && !process.exitCode) writeFileSync(join(root, 'node_modules/.bin/exec.cmd'), '@%*');
