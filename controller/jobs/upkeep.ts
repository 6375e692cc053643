import { bound, type Db } from '../database/db.ts';

/** Removes an application's jobs that belong to some runs or to a user. One that is running can then no longer commit. */
export function eraseJobs(
  db: Db,
  application: string,
  { runs = [], userId }: { runs?: readonly string[]; userId?: string | undefined },
): Promise<number> {
  return db.run(
    `delete from handrail.jobs
     where application = $1 and (run = any (array(select json_array_elements_text($2))) or user_id = $3)`,
    bound(application, JSON.stringify(runs), userId),
  );
}

export interface JobFigures {
  name: string;
  /** Due, and not yet taken by a worker. */
  due: number;
  /** How long the oldest of those has been due. */
  lagSeconds: number;
  running: number;
  held: number;
  /** Failed for good. */
  failed: number;
}

/** One row for each name that has any of these. It does not read the jobs that are not yet due, which may be millions. */
export function jobFigures(db: Db, application: string, now: Date): Promise<JobFigures[]> {
  return db.any(
    `${WAITING_NAMES}, present as (
       select name, status, due_at from names, lateral (
         select status, due_at from handrail.jobs j
         where application = $1 and j.name = names.name and status = 'waiting' and due_at <= $2) due
       union all select name, status, due_at from handrail.jobs where application = $1 and status in ('suspect', 'failed', 'held')
       union all select name, status, due_at from handrail.jobs where application = $1 and worker is not null)
     select name, count(*) filter (where status in ('waiting', 'suspect')) as due,
       greatest(0, date_part('epoch', $2 - min(due_at) filter (where status in ('waiting', 'suspect')))) as "lagSeconds",
       count(*) filter (where status = 'running') as running,
       count(*) filter (where status = 'held') as held,
       count(*) filter (where status = 'failed') as failed
     from present group by name order by name`,
    bound(application, now),
  );
}

/** Begins a query with `names`: those of the waiting jobs of the application `$1`, found in one step of the index each. */
export const WAITING_NAMES = `with recursive names as (
  select min(name) as name from handrail.jobs where application = $1 and status in ('waiting', 'held')
  union all
  select (select min(name) from handrail.jobs j where application = $1 and status in ('waiting', 'held') and j.name > names.name)
  from names where name is not null)`;
