import type { Db } from '../database/db.ts';

const BATCH = 1000;
const BATCHES_AT_A_TIME = 100;

/** Deletes what has expired, in short statements that skip rows in use, so any number of processes may do it at once. */
export async function sweep(db: Db, now: Date, stopped: () => boolean = () => false): Promise<number> {
  const tables = [
    ['sessions', 'id', 'expires_at', now, ''],
    ['submissions', 'id', 'expires_at', now, ''],
    ['runs', 'id', 'expires_at', now, ''],
    ['uploads', 'id', 'expires_at', now, 'and not exists (select from handrail.runs where id = uploads.run)'],
    ['replies', 'id', 'expires_at', now, ''],
    ['overflow', 'id', 'expires_at', now, ''],
    ['progress', 'id', 'expires_at', now, ''],
    ['jobs', 'id', 'expires_at', now, ''],
    ['events', 'id', 'expires_at', now, ''],
    ['mails', 'id', 'expires_at', now, ''],
    ['password_resets', 'id', 'expires_at', now, ''],
    ['openid_attempts', 'id', 'expires_at', now, ''],
    ['throttles', 'key', 'expire', now.getTime(), ''],
  ] as const;
  let total = 0;
  for (const [table, key, expiry, limit, unless] of tables) {
    for (let batch = 0; batch < BATCHES_AT_A_TIME && !stopped(); batch++) {
      const deleted = await db.run(
        `delete from handrail.${table} where ${key} = any (array(
           select ${key} from handrail.${table} where ${expiry} < $1 ${unless}
           order by ${expiry} limit ${BATCH} for update skip locked))`,
        [limit],
      );
      total += deleted;
      if (deleted < BATCH) break;
    }
  }
  return total;
}
