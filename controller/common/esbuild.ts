import { createRequire } from 'node:module';

export type Esbuild = typeof import('esbuild');

let instance: Esbuild | undefined;
let users = 0;

/** One that nothing else has, since stopping it would cut short the builds of a host or of tsx. */
function loadOwnInstance(): Esbuild {
  const require = createRequire(import.meta.url);
  const path = require.resolve('esbuild');
  const shared = require.cache[path];
  delete require.cache[path];
  const { ESBUILD_WORKER_THREADS } = process.env;
  // Or its synchronous functions would keep a thread.
  process.env.ESBUILD_WORKER_THREADS = '0';
  const own = require(path);
  if (ESBUILD_WORKER_THREADS === undefined) delete process.env.ESBUILD_WORKER_THREADS;
  else Object.assign(process.env, { ESBUILD_WORKER_THREADS });
  if (shared) require.cache[path] = shared;
  else delete require.cache[path];
  return own;
}

/** For its synchronous functions, each of which runs one short process. */
export function ownEsbuild(): Esbuild {
  instance ??= loadOwnInstance();
  return instance;
}

/** esbuild works in a process of its own, which would keep its memory for good. This ends it once nothing uses it. */
export async function withEsbuild<Result>(use: (esbuild: Esbuild) => Promise<Result>): Promise<Result> {
  users++;
  try {
    return await use(ownEsbuild());
  } finally {
    if (--users === 0) await instance?.stop();
  }
}
