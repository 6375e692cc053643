// Loaded into each server, so that the benchmark can ask for its memory and for a profile.
import { writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  process.on('message', (collect) => {
    if (typeof collect !== 'boolean') return;
    if (collect) globalThis.gc();
    const { rss, heapUsed, external } = process.memoryUsage();
    process.send({ rss: rss / 1e6, live: (heapUsed + external) / 1e6 });
  });
  let session;
  process.on('message', async ({ profile, file }) => {
    if (profile === 'start') {
      session = new (await import('node:inspector/promises')).Session();
      session.connect();
      await session.post('Profiler.enable');
      await session.post('Profiler.start');
    } else if (profile === 'stop') writeFileSync(file, JSON.stringify((await session.post('Profiler.stop')).profile));
    if (profile) process.send('done');
  });
  process.on('disconnect', () => process.exit());
}
