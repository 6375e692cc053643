import { secondsOf } from '../common/duration.ts';
import type { Finding } from '../common/finding.ts';
import { Checker, NAME, type Surroundings } from '../machine/checks/checker.ts';
import type { Config } from '../machine/config.ts';
import { readCron } from './cron.ts';
import type { Job } from './job.ts';
import { LONGEST_TIMEOUT_SECONDS } from './retries.ts';

const KEYS = ['kind', 'enqueue', 'input', 'run', 'attempts', 'backoff', 'timeout', 'batch', 'schedule'];
/** PostgreSQL slows down once a transaction has written under more than 64 savepoints. */
const LARGEST_BATCH = 50;
const NO_FILES: Surroundings = { production: false, views: new Set(), zonesOf: () => new Set(), messages: new Set() };

export function checkJobs(config: Config): Finding[] {
  const checker = new Checker(config, NO_FILES);
  const jobs = config.jobs as Record<string, Job> | undefined;
  checker.wellNamed(jobs, 'jobs', NAME, 'Use letters, digits and hyphens.');
  const names = new Map<Job, string>();
  for (const [name, job, path] of checker.members(jobs, 'jobs')) {
    if (!checker.expect(job?.kind === 'job', path, 'a job made by job()')) continue;
    checker.object(job, path, KEYS);
    if (names.has(job))
      checker.report('conflicting-keys', path, `the same job as "${names.get(job)}"`, 'List each job once.');
    names.set(job, name);
    const { run, attempts = 1, batch = 1, backoff, timeout, schedule } = job;
    checker.expect(typeof run === 'function', `${path}.run`, 'a function');
    checker.expect(Number.isInteger(attempts) && attempts > 0, `${path}.attempts`, 'a whole number above 0');
    checker.expect(
      Number.isInteger(batch) && batch > 0 && batch <= LARGEST_BATCH,
      `${path}.batch`,
      `a whole number from 1 to ${LARGEST_BATCH}`,
    );
    if (backoff !== undefined)
      checker.expect(Boolean(secondsOf(backoff)), `${path}.backoff`, 'a duration such as "30 seconds"');
    if (timeout !== undefined) {
      const seconds = secondsOf(timeout) ?? 0;
      checker.expect(
        seconds > 0 && seconds <= LONGEST_TIMEOUT_SECONDS,
        `${path}.timeout`,
        'a duration such as "5 minutes", up to 3 weeks',
      );
    }
    if (schedule === undefined) continue;
    checkSchedule(checker, schedule, `${path}.schedule`);
    if ('input' in job)
      checker.report('conflicting-keys', `${path}.input`, 'a schedule gives no input', 'Remove `input` or `schedule`.');
  }
  return checker.findings;
}

function checkSchedule(checker: Checker, schedule: string, path: string): void {
  const hint = 'Expected a cron pattern such as "0 3 * * *": minute, hour, day, month and weekday.';
  try {
    // The library would take a text with a colon for a single date.
    if (typeof schedule !== 'string' || schedule.includes(':')) throw new Error('not a cron pattern');
    if (!readCron(schedule, 'UTC')(new Date())) throw new Error('this time never comes');
  } catch (error) {
    checker.report('wrong-type', path, (error as Error).message.replace(/^CronPattern: /, ''), hint);
  }
}
