// Loaded into each server, so that the benchmark can ask for its memory.
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  process.on('message', (collect) => {
    if (typeof collect !== 'boolean') return;
    if (collect) globalThis.gc();
    const { rss, heapUsed, external } = process.memoryUsage();
    process.send({ rss: rss / 1e6, live: (heapUsed + external) / 1e6 });
  });
  process.on('disconnect', () => process.exit());
}
