-- Several applications may share a database. A row that names none was stored before rows did.
alter table handrail.runs add application text;
alter table handrail.journal add application text;
-- A session's id names its application. This is for older ids, which go to the first application that they are shown to.
alter table handrail.sessions add application text;

-- For one request, as JSON: its session, the submission that it is or follows, and its run. `stamp` changes with any
-- update, and times are in milliseconds. Joined as text, since to_json() looks up the type of every column at every call.
create function handrail.records(session_id text, submission_id text, run_id text) returns text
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
        ',"application":', coalesce(to_json(application), 'null'),
        ',"status":"', status, '","revision":', revision, ',"data":', data,
        ',"expires_at":', date_part('epoch', expires_at) * 1000, ',"stamp":"', xmin, '"}')
      from handrail.runs where id = run_id), 'null'), '}');
end $$;

create or replace function handrail.lock_records(visitor_id text, session_id text, submission_id text, run_id text) returns text
language plpgsql set enable_seqscan = off as $$
declare
  locked text := pg_advisory_xact_lock(hashtextextended(visitor_id, 0));
begin
  if run_id is not null then
    perform from handrail.runs where id = run_id for update;
  end if;
  return handrail.records(session_id, submission_id, run_id);
end $$;

-- These take the application last. The functions of the same names without it stay, for older processes during a deploy.
create function handrail.add_run(text, text, text, text, boolean, text, boolean, text, integer, json, timestamptz, timestamptz, text)
returns void language plpgsql as $$
begin
  insert into handrail.runs (id, flow, visitor, user_id, resumable, status, saved, state, revision, data, updated_at, expires_at, application)
  values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13);
end $$;

create function handrail.change_run(text, text, text, text, boolean, text, integer, json, timestamptz, timestamptz, text)
returns void language plpgsql set enable_seqscan = off as $$
begin
  update handrail.runs
  set visitor = $2, user_id = $3, status = $4, saved = saved or $5, state = $6, revision = $7, data = $8, updated_at = $9,
    expires_at = $10, application = $11
  where id = $1;
end $$;

create function handrail.add_transition(text, text, text, text, text, text, text, timestamptz, text) returns void language plpgsql as $$
begin
  insert into handrail.journal (flow, run, from_state, action, outcome, to_state, user_id, at, application)
  values ($1, $2, $3, $4, $5, $6, $7, $8, $9);
end $$;

-- Parameters and queries that are too long for an address, which holds the id instead.
create table handrail.overflow (
  id text collate "C" primary key,
  content text not null,
  expires_at timestamptz not null
);
create index on handrail.overflow (expires_at);
