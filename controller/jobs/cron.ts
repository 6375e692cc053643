import { createRequire } from 'node:module';
import type { Cron } from 'croner';

/** Gives the first time of a schedule after a given one, if there is any. */
export type NextTime = (after: Date) => Date | undefined;

/** Throws if the pattern is not valid. With no zone, the server's is used. */
export function readCron(pattern: string, timeZone: string | undefined): NextTime {
  // Only an application that has a schedule loads it.
  const croner = createRequire(import.meta.url)('croner') as { Cron: typeof Cron };
  const cron = new croner.Cron(pattern, timeZone ? { timezone: timeZone } : {});
  return (after) => cron.nextRun(after) ?? undefined;
}
