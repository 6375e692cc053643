-- A job's row is deleted by the transaction that does its work.
create table handrail.jobs (
  id bigint generated always as identity primary key,
  application text collate "C" not null,
  name text collate "C" not null,
  key uuid not null default gen_random_uuid(),
  input json not null,
  locale text,
  -- Whose it is, for cancelling and erasing.
  run text collate "C",
  user_id text,
  -- One of waiting, held, running, suspect (to be run alone) and failed.
  status text not null default 'waiting',
  first_due_at timestamptz not null,
  -- For a failed job, when it failed.
  due_at timestamptz not null,
  -- Set while it is running. A worker lives for as long as it holds the advisory lock of this number.
  worker bigint,
  failures integer not null default 0,
  -- How often its worker has gone without a word.
  interruptions integer not null default 0,
  error text,
  expires_at timestamptz
);
create index jobs_due on handrail.jobs (application, name, due_at, id) where status in ('waiting', 'held');
create index jobs_running on handrail.jobs (worker) where worker is not null;
create index jobs_troubled on handrail.jobs (application, status, due_at) where status in ('suspect', 'failed', 'held');
create index on handrail.jobs (run) where run is not null;
create index on handrail.jobs (user_id) where user_id is not null;
create index on handrail.jobs (expires_at) where expires_at is not null;

create table handrail.schedules (
  application text not null,
  name text not null,
  -- With its time zone.
  pattern text not null,
  -- Every time of the pattern up to this one has had its job.
  ordered_until timestamptz not null,
  primary key (application, name)
);

create function handrail.add_job(application text, name text, input json, due_at timestamptz, locale text, run text, user_id text)
returns void language plpgsql as $$
begin
  insert into handrail.jobs (application, name, input, first_due_at, due_at, locale, run, user_id)
  values ($1, $2, $3, $4, $4, $5, $6, $7);
  -- Commits that notify take turns, and workers look once a second anyway.
  if $4 < clock_timestamp() + interval '1 second' then
    perform pg_notify('handrail_jobs', $1);
  end if;
end $$;

-- A queue's size changes faster than its statistics, so these functions are held to their indexes.
create function handrail.next_job_due(application text, names text[]) returns timestamptz
language plpgsql stable set enable_seqscan = off set enable_bitmapscan = off set plan_cache_mode = force_generic_plan set jit = off as $$
begin
  return (select min(first.due_at) from unnest($2) as kind, lateral (
    select due_at from handrail.jobs j
    where j.application = $1 and name = kind and status in ('waiting', 'held') order by due_at limit 1) first);
end $$;

-- Name by name, so that it never reads past the jobs of a name that this worker does not know.
create function handrail.take_jobs(application text, names text[], worker bigint, due_by timestamptz, most integer)
returns setof handrail.jobs
language plpgsql set enable_seqscan = off set enable_bitmapscan = off set plan_cache_mode = force_generic_plan set jit = off as $$
begin
  return query update handrail.jobs set status = 'running', worker = $3
  where id = any (array(
    select due.id from unnest($2) as kind, lateral (
      select id, due_at from handrail.jobs j
      where j.application = $1 and name = kind and status in ('waiting', 'held') and due_at <= $4
      order by due_at, id limit $5 for update skip locked) due
    order by due.due_at, due.id limit $5))
  returning *;
end $$;

-- Fails the whole transaction unless the job is still this worker's, which is why its writes happen once.
create function handrail.finish_job(id bigint, worker bigint) returns void
language plpgsql set enable_seqscan = off as $$
begin
  -- With a plain comparison, the planner would read the whole index of running jobs, dead entries and all.
  delete from handrail.jobs j where j.id = $1 and coalesce(j.worker, 0) = $2;
  if not found then
    raise 'The job was erased, or has gone to another worker';
  end if;
end $$;
