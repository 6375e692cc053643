import type { Runtime } from '../cycle/runtime.ts';
import { bound } from '../database/db.ts';

const BATCH = 1000;
const BATCHES_AT_A_TIME = 100;

/** Where a sweep had to stop. The next goes on from there, so rows that must stay cannot hide those behind them. */
const reached = new WeakMap<object, number>();

/** Deletes this application's journal rows that are older than `journalSeconds`, but not the history of a waiting run. */
export async function sweepJournal(runtime: Runtime, stopped: () => boolean = () => false): Promise<number> {
  const { pool, owner, limits } = runtime;
  const before = new Date(runtime.clock().getTime() - limits.journalSeconds * 1000);
  if (!(before.getTime() > 0)) return 0;
  let total = 0;
  for (let batch = 0; batch < BATCHES_AT_A_TIME && !stopped(); batch++) {
    // Ids rise with time, so a batch with nothing old in it is the last.
    const { deleted, last } = await pool.writer.one<{ deleted: number; last: number | null }>(
      `with next as (select id, at from handrail.journal where id > $1 order by id limit ${BATCH}),
       gone as (
         delete from handrail.journal where id = any (array(
           select id from handrail.journal entry
           where id = any (array(select id from next where at < $2)) and coalesce(application = $3, $4)
             and (select status from handrail.runs where id = entry.run collate "C") is distinct from 'waiting'
           for update skip locked))
         returning 1)
       select (select count(*) from gone) as deleted, case when min(at) < $2 and count(*) = ${BATCH} then max(id) end as last
       from next`,
      bound(reached.get(runtime) ?? 0, before, owner.name, owner.inherits),
    );
    total += deleted;
    reached.set(runtime, last ?? 0);
    if (last === null) break;
  }
  return total;
}
