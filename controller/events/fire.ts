import { randomUUID } from 'node:crypto';
import { toStoredJson } from '../common/stored-json.ts';
import { suggest } from '../common/suggest.ts';
import type { Firing } from '../context/access.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import type { Machine } from '../machine/nodes.ts';
import { eventsOf } from './checks.ts';
import { addEvent, identityOf, readReference } from './rows.ts';

/** Gives the id of its row. */
export async function storeFiring(context: Context, name: string, { run, input = {}, id }: Firing): Promise<number> {
  const { owner, machine, limits } = internalsOf(context).runtime;
  const known = eventsOf(machine as Machine);
  if (!known.includes(name)) throw new Error(`No state allows "${name}". ${suggest(name, known)}`);
  if (typeof run !== 'string' || !run) throw new TypeError(`"${name}" was fired without a run's reference as \`run\`.`);
  toStoredJson(input, `The input of "${name}"`, limits);
  const given = id === undefined ? undefined : String(id);
  const identity = identityOf(owner.name, 'code', name, readReference(run), given ?? randomUUID());
  const { text, values = [] } = addEvent(owner.name, { id: given, identity, name, run, input }, context.now);
  try {
    return (await context.db.one<{ add_event: number }>(text, bound(...values))).add_event;
  } catch (cause) {
    if (!(cause instanceof DatabaseError) || cause.reason !== 'read-only') throw cause;
    throw new Error(`"${name}" was fired by code that can only read. Fire it from a POST action, an event or a job.`, {
      cause,
    });
  }
}

/**
 * Fires an event at a run, in the transaction of a POST action, an event or a job. It is delivered after the commit.
 *
 * @example
 * await fire(context, 'event:checked', { run: reference, input: { score } });
 */
export async function fire(context: Context, event: `event:${string}`, firing: Firing): Promise<void> {
  await storeFiring(context, event, firing);
}
