-- Every event that a webhook or code has fired, and each deadline that could not be delivered.
create table handrail.events (
  id bigint generated always as identity primary key,
  application text collate "C" not null,
  -- A hash that its copies share, which is why it counts once.
  identity text collate "C" not null unique,
  webhook text,
  given_id text,
  name text not null,
  -- As it was given: there may be no such run.
  reference text collate "C",
  -- For a deadline: the number of the run's stay that it belongs to.
  stay integer,
  input json,
  -- One of pending, delivered and dismissed, or why it is kept: early, late, refused, no-run or failed.
  status text not null,
  reason text,
  received_at timestamptz not null,
  -- Set only once it is delivered or dismissed.
  expires_at timestamptz
);
create index on handrail.events (reference);
create index events_open on handrail.events (application, id) where expires_at is null;
create index on handrail.events (expires_at) where expires_at is not null;

-- What each flow waited for at the last start. When that changes, its runs' deadlines are set again.
create table handrail.wait_plans (
  application text not null,
  flow text not null,
  plan text not null,
  primary key (application, flow)
);

create function handrail.order_delivery(application text, event bigint, due_at timestamptz) returns void language plpgsql as $$
begin
  perform handrail.add_job($1, 'handrail:event', json_build_object('event', $2), $3, null, null, null);
end $$;

-- Gives the event's id, or that of its earlier copy.
create function handrail.add_event(
  application text, identity text, webhook text, given_id text, name text, reference text, input json,
  received_at timestamptz, due_at timestamptz
) returns bigint language plpgsql set enable_seqscan = off as $$
#variable_conflict use_column
declare
  added bigint;
begin
  insert into handrail.events (application, identity, webhook, given_id, name, reference, input, status, received_at)
  values ($1, $2, $3, $4, $5, $6, $7, 'pending', $8) on conflict (identity) do nothing returning id into added;
  if added is null then
    return (select id from handrail.events where identity = $2);
  end if;
  perform handrail.order_delivery($1, added, $9);
  return added;
end $$;

create function handrail.run_named(application text, reference text, at timestamptz) returns text
language plpgsql stable set enable_seqscan = off as $$
begin
  return (select id from handrail.runs r
    where r.reference = $2 and r.application = $1 and status in ('open', 'waiting', 'finished') and expires_at > $3);
end $$;

-- A run whose first commit is under way has no row to lock, so this function and the next take turns by its reference.
create function handrail.keep_if_no_run(event bigint, application text, reference text, at timestamptz) returns void
language plpgsql set enable_seqscan = off as $$
begin
  perform pg_advisory_xact_lock(hashtext('handrail reference'), hashtext($3));
  if handrail.run_named($2, $3, $4) is null then
    update handrail.events set status = 'no-run', reason = null where id = $1 and status = 'pending';
  end if;
end $$;

-- Orders the delivery of a run's events that came too soon: those of some lower-case names, or else all.
create function handrail.wake_events(application text, reference text, names json, at timestamptz) returns void
language plpgsql set enable_seqscan = off as $$
declare
  woken bigint;
begin
  perform pg_advisory_xact_lock(hashtext('handrail reference'), hashtext($2));
  for woken in
    update handrail.events e set status = 'pending'
    where e.reference = $2 and e.application || '' = $1 and status in ('early', 'no-run')
      and ($3 is null or lower(name) in (select json_array_elements_text($3)))
    returning id
  loop
    perform handrail.order_delivery($1, woken, $4);
  end loop;
end $$;
