-- For the runs of a flow that waits for events or holders. Their status may also be 'waiting', which nothing sweeps or displaces.
alter table handrail.runs
  add reference text collate "C",
  -- The right of those who act in the present state, and when the run entered that state.
  add holder text,
  add since timestamptz,
  -- The id and name of the user who has taken it on.
  add claim json,
  -- The visitors who have come by a mailed link. A run of any flow may have some.
  add guests json;
create unique index on handrail.runs (reference) where reference is not null;
create index on handrail.runs (holder, since, id) where holder is not null;

create function handrail.enter_state(run_id text, run_reference text, holding_right text, entered_at timestamptz) returns void
language plpgsql set enable_seqscan = off as $$
begin
  update handrail.runs set reference = run_reference, holder = holding_right, since = entered_at, claim = null where id = run_id;
  -- Or else every sweep would look at them again, for as long as the run waits.
  update handrail.uploads set expires_at = '9999-01-01' where run = run_id collate "default" and not pending and expires_at < '9999-01-01';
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
