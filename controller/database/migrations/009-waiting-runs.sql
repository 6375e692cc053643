-- For the runs of a flow that waits for events or holders. Their status may also be 'waiting', which nothing sweeps or displaces.
alter table handrail.runs
  add reference text collate "C",
  -- The present state again, and when the run entered it. An index on `state` itself would slow every step of every run.
  add waits_at text,
  add since timestamptz,
  -- The id and name of the user who has taken it on.
  add claim json,
  -- The visitors who have come by a mailed link. A run of any flow may have some.
  add guests json;
create unique index on handrail.runs (reference) where reference is not null;
create index on handrail.runs (application, flow, waits_at, since, reference) where waits_at is not null;

create function handrail.enter_state(run_id text, run_reference text, waiting_state text, entered_at timestamptz) returns void
language plpgsql set enable_seqscan = off as $$
begin
  update handrail.runs set reference = run_reference, waits_at = waiting_state, since = entered_at, claim = null where id = run_id;
  -- Or else every sweep would look at them again, for as long as the run waits.
  update handrail.uploads set expires_at = '9999-01-01' where run = run_id collate "default" and not pending and expires_at < '9999-01-01';
end $$;

-- Of a holder who acted, for the run's history. A host application's users cannot be looked up later.
alter table handrail.journal add user_name text;

create function handrail.add_transition(text, text, text, text, text, text, text, timestamptz, text, text) returns void language plpgsql as $$
begin
  insert into handrail.journal (flow, run, from_state, action, outcome, to_state, user_id, at, application, user_name)
  values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10);
end $$;

create or replace function handrail.records(session_id text, submission_id text, run_id text) returns text
language plpgsql stable set enable_seqscan = off set plan_cache_mode = force_generic_plan set jit = off as $$
begin
  return concat('{"session":', coalesce((
      select concat('{"visitor":"', visitor, '","user_id":', coalesce(to_json(user_id), 'null'), ',"data":', data,
        ',"application":', coalesce(to_json(application), 'null'),
        ',"ended":', ended::text, ',"seen_at":', date_part('epoch', seen_at) * 1000,
        ',"expires_at":', date_part('epoch', expires_at) * 1000, ',"stamp":"', xmin, '"}')
      from handrail.sessions where id = session_id), 'null'),
    ',"submission":', coalesce((
      select concat('{"id":"', id, '","visitor":"', visitor, '","result":', result, ',"unread":', unread, '}')
      from handrail.submissions where id = submission_id), 'null'),
    ',"run":', coalesce((
      select concat('{"flow":"', flow, '","visitor":"', visitor, '","user_id":', coalesce(to_json(user_id), 'null'),
        ',"application":', coalesce(to_json(application), 'null'), ',"claim":' || claim, ',"guests":' || guests,
        ',"status":"', status, '","revision":', revision, ',"data":', data,
        ',"expires_at":', date_part('epoch', expires_at) * 1000, ',"stamp":"', xmin, '"}')
      from handrail.runs where id = run_id), 'null'), '}');
end $$;
