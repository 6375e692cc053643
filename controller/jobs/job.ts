import { type Duration, secondsOf } from '../common/duration.ts';
import { toStoredJson } from '../common/stored-json.ts';
import type { Nothing, Typed } from '../common/typed.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { JobContext, JobOptions } from './kind.ts';
import { orderJob } from './order.ts';

/** A job starts after a `delay`, or `at` a time, or else at once. */
type Start = { delay?: Duration; at?: never } | { at?: Date; delay?: never };

export interface Job<Input = Nothing> extends JobOptions {
  readonly kind: 'job';
  run(context: JobContext<Input>): unknown;
  /** Orders the job in the transaction of a POST action, an event or another job. */
  enqueue(
    context: Context,
    ...order: Nothing extends Input ? [input?: Input, start?: Start] : [input: Input, start?: Start]
  ): Promise<void>;
}

function dueAtOf(name: string, now: Date, { delay, at }: Start): Date {
  const wrong = (problem: string): Error => new TypeError(`The job "${name}" was ordered with ${problem}.`);
  if (at !== undefined && delay !== undefined) throw wrong('both `at` and `delay`');
  const seconds = delay === undefined ? 0 : secondsOf(delay);
  if (seconds === undefined)
    throw wrong(`the delay ${JSON.stringify(delay)}, where one such as "10 minutes" is needed`);
  const dueAt = at ?? new Date(now.getTime() + seconds * 1000);
  const year = dueAt instanceof Date ? dueAt.getUTCFullYear() : 0;
  if (year >= 1 && year <= 9999) return dueAt;
  throw wrong('a time that is not a valid Date before the year 10000');
}

/**
 * Declares work that is done after the commit of whatever orders it. List it under `jobs` in `config.ts`.
 *
 * @example
 * export const invoice = job({
 *   input: typed<{ order: number }>(),
 *   run: ({ services, input, key }) => services.accounts.invoice(input.order, key),
 * });
 * await invoice.enqueue(context, { order }, { delay: '10 minutes' });
 */
export function job<Input extends object = Nothing>(
  definition: JobOptions & {
    input?: Typed<Input>;
    run(context: JobContext<Input>): unknown;
  },
): NoInfer<Job<Input>> {
  const declared = {
    ...definition,
    kind: 'job' as const,
    async enqueue(context: Context, input: object = {}, start: Start = {}): Promise<void> {
      const { config, limits } = internalsOf(context).runtime;
      const { jobs = {} } = config;
      const name = Object.keys(jobs).find((key) => jobs[key] === declared);
      if (!name) throw new Error('This job is not listed under `jobs` in config.ts, so no worker would run it.');
      toStoredJson(input, `The input of the job "${name}"`, limits);
      await orderJob(context, name, input, { dueAt: dueAtOf(name, context.now, start) });
    },
  };
  return declared as Job<Input>;
}
