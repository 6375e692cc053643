// Events as they are stored.

import { hash } from 'node:crypto';
import { describeError } from '../common/describe-error.ts';
import { callOf, selectOf } from '../database/call.ts';
import { bound, type Db } from '../database/db.ts';
import type { Statement } from '../database/statement.ts';
import { referenceOf } from '../runs/current-run.ts';

/** Why an event is kept for someone to look at. */
export type KeptAs = 'early' | 'late' | 'refused' | 'no-run' | 'failed';

/** One that is `pending` has a job that will try to deliver it. */
export type EventStatus = 'pending' | 'delivered' | 'dismissed' | KeptAs;

export interface NewEvent {
  webhook?: string | undefined;
  id: string | undefined;
  /** What its copies have in common. */
  identity: string;
  name: string;
  run: string | null | undefined;
  input: unknown;
}

const LONGEST_NAME = 200;
const LONGEST_REASON = 2000;

const storable = (text: string, length: number): string => text.slice(0, length).toWellFormed().replaceAll('\0', '');

export const identityOf = (application: string, ...parts: unknown[]): string =>
  hash('sha256', JSON.stringify([application, ...parts]), 'base64url');

/** A person may have typed it, as on a bank transfer. */
export function readReference(given: string): string {
  const groups = /^([\dA-Z]{4})([\dA-Z]{4})([\dA-Z]{4})$/.exec(given.toUpperCase().replace(/[\s-]/g, ''));
  return groups ? groups.slice(1).join('-') : storable(given, LONGEST_NAME);
}

export function reasonOf(error: unknown): string {
  const messages = describeError(error).map(({ message }) => message);
  return storable([...new Set(messages)].join('\n'), LONGEST_REASON);
}

/** Stores an event with a job that delivers it at `dueAt`, unless it is a copy. Its one row has `add_event`: the id. */
export function addEvent(application: string, event: NewEvent, now: Date, dueAt = now): Statement {
  const { webhook, id, identity, name, run, input } = event;
  const given = [id && storable(id, LONGEST_NAME), name, run ? readReference(run) : null, JSON.stringify(input ?? {})];
  return selectOf([callOf('add_event', application, identity, webhook, ...given, now, dueAt)])[0] as Statement;
}

/** It changes only an event that is pending, since another delivery may have got there first. */
export const markEvent = (id: number, status: KeptAs | 'pending', reason?: string): Statement => ({
  text: `update handrail.events set status = $2, reason = $3 where id = $1 and status = 'pending'`,
  values: [id, status, reason],
});

/** Its row stays only so that its copies are known, which needs no input. */
export const markDelivered = (id: number, expires: Date): Statement => ({
  text: `update handrail.events set status = 'delivered', reason = null, input = null, expires_at = $2 where id = $1`,
  values: [id, expires],
});

export function eraseEvents(db: Db, application: string, runs: readonly string[]): Promise<number> {
  return db.run(
    'delete from handrail.events where application = $1 and reference = any (array(select json_array_elements_text($2)))',
    bound(application, JSON.stringify(runs.map(referenceOf))),
  );
}
