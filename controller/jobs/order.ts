import { hash } from 'node:crypto';
import type { Context } from '../context/context.ts';
import { internalsOf, isPostedAction } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import { addJob, type Order } from './rows.ts';

/** Adds a job in the context's transaction. Unless told otherwise it is due now, and has the context's language, run and user. */
export async function orderJob(
  context: Context,
  name: string,
  input: object,
  given: Partial<Omit<Order, 'name' | 'input'>> = {},
): Promise<void> {
  const { runtime, request, run } = internalsOf(context);
  const { text, values = [] } = addJob(runtime.owner, {
    name,
    input,
    dueAt: given.dueAt ?? context.now,
    locale: given.locale ?? run?.locale ?? context.locale,
    run: given.run ?? run?.id ?? request.origin?.run ?? request.run?.id,
    // In a run it is the owner's, so that erasing a caseworker drops nothing that an applicant waits for.
    userId: given.userId ?? (run ? run.userId : (request.origin?.userId ?? context.user?.id)),
  });
  try {
    await context.db.run(text, bound(...values));
  } catch (cause) {
    if (!(cause instanceof DatabaseError) || cause.reason !== 'read-only') throw cause;
    throw new Error(
      `The job "${name}" was ordered by code that can only read, such as a GET action, a state or a step that is being replayed. Order it from a POST action, an event or a job.`,
      { cause },
    );
  }
}

/** Providers take a UUID where they may refuse a longer key. Version 8 is for those that are made in a way of one's own. */
function uuidOf(...parts: unknown[]): string {
  const hex = hash('sha256', JSON.stringify(parts));
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(12, 15)}-8${hex.slice(15, 18)}-${hex.slice(18, 30)}`;
}

/**
 * A UUID to give to a provider. It is the same for an action's retries and copies, an event's deliveries and a job's
 * tries. To make several calls, name a `part` for each.
 *
 * @example
 * await stripe.refunds.create({ charge }, { idempotencyKey: idempotencyKey(context) });
 */
export function idempotencyKey(context: Context, part?: string): string {
  const { runtime, request } = internalsOf(context);
  const seed = request.origin?.key ?? (isPostedAction(context) ? request.keys?.submission : undefined);
  if (seed === undefined)
    throw new Error(
      'idempotencyKey() is for a POST action, an event or a job, and not for a GET action, a state or a step that is being replayed.',
    );
  return request.origin?.isJob && part === undefined ? seed : uuidOf(runtime.owner.name, seed, part);
}
