// A worker of pg-boss or of graphile-worker, which orders its own jobs when the benchmark says so.
import pg from 'pg';

const connectionString = process.env.DATABASE_URL;
const atOnce = Number(process.env.AT_ONCE);
const pool = new pg.Pool({ connectionString, max: atOnce, idleTimeoutMillis: 60_000 });
const now = () => Number(process.hrtime.bigint()) / 1e6;
const write = ({ number, ordered }) =>
  pool.query('insert into done (number, waited) values ($1, $2)', [number, now() - ordered]);

const QUEUES = {
  // Its workers fetch and complete in batches. With its shortest interval and this size, none waits for its next poll.
  async 'pg-boss'() {
    const { default: PgBoss } = await import('pg-boss');
    const boss = await new PgBoss({ connectionString }).start();
    await boss.createQueue('write');
    for (let worker = 0; worker < atOnce; worker++)
      await boss.work('write', { batchSize: 1000, pollingIntervalSeconds: 0.5 }, async (jobs) => {
        for (const { data } of jobs) await write(data);
      });
    return (inputs, at) => boss.insert(inputs.map((data) => ({ name: 'write', data, startAfter: at })));
  },

  // The batching options are those of its page on performance.
  async 'graphile-worker'() {
    const { Logger, makeWorkerUtils, run } = await import('graphile-worker');
    await run({
      taskList: { write: async (input) => void (await write(input)) },
      logger: new Logger(() => (level, message) => level === 'error' && console.error(message)),
      noHandleSignals: true,
      preset: {
        worker: {
          connectionString,
          concurrentJobs: atOnce,
          maxPoolSize: atOnce + 1,
          pollInterval: 500,
          localQueue: { size: 500 },
          completeJobBatchDelay: 0,
          failJobBatchDelay: 0,
        },
      },
    });
    const utils = await makeWorkerUtils({ connectionString });
    return (inputs, runAt) => utils.addJobs(inputs.map((payload) => ({ identifier: 'write', payload, runAt })));
  },
};

const order = await QUEUES[process.argv[2]]();
process.on('message', async ({ count, at }) => {
  const ordered = now();
  await order(
    Array.from({ length: count }, (_, number) => ({ number, ordered })),
    at && new Date(at),
  );
  process.send('ordered');
});
console.log(`Working on: ${process.argv[2]}`);
