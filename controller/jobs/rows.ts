// Statements for the commit that orders or cancels a job.

import { callOf, selectOf } from '../database/call.ts';
import type { Owner } from '../database/owner.ts';
import type { Statement } from '../database/statement.ts';

export interface Order {
  name: string;
  input: object;
  dueAt: Date;
  locale?: string | undefined;
  run?: string | undefined;
  userId?: string | undefined;
}

export const addJob = (owner: Owner, { name, input, dueAt, locale, run, userId }: Order): Statement =>
  selectOf([callOf('add_job', owner.name, name, JSON.stringify(input), dueAt, locale, run, userId)])[0] as Statement;

/** It never waits, and leaves alone a job that a worker has taken. Such a job must see for itself that it is too late. */
export const cancelJobs = (owner: Owner, run: string, name: string): Statement => ({
  // The comparisons that no index can serve keep it to the index of runs.
  text: `delete from handrail.jobs where id = any (array(
    select id from handrail.jobs where run = $1 and application || '' = $2 and name || '' = $3 and worker is null
    for update skip locked))`,
  values: [run, owner.name, name],
});
