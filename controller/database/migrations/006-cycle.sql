-- What every request reads and writes. In functions, so that PostgreSQL keeps their plans: unlike prepared statements,
-- that needs nothing of the connection, and so works through a transaction pooler. A plan made while a table is still
-- small is kept too, so none may scan a table.

-- For each request, as JSON: its session, the submission that it is or follows, and its run. `stamp` changes with any
-- update, and times are in milliseconds. Joined as text, since to_json() looks up the type of every column at every call.
create function handrail.read_records(session_ids text[], submission_ids text[], run_ids text[]) returns text
language plpgsql stable set enable_seqscan = off set plan_cache_mode = force_generic_plan set jit = off as $$
begin
  return array_to_string(array(
    select concat('{"session":', coalesce((
        select concat('{"visitor":"', visitor, '","user_id":', coalesce(to_json(user_id), 'null'), ',"data":', data,
          ',"ended":', ended::text, ',"seen_at":', date_part('epoch', seen_at) * 1000,
          ',"expires_at":', date_part('epoch', expires_at) * 1000, ',"stamp":"', xmin, '"}')
        from handrail.sessions where id = session_ids[n]), 'null'),
      ',"submission":', coalesce((
        select concat('{"id":"', id, '","visitor":"', visitor, '","result":', result, ',"unread":', unread, '}')
        from handrail.submissions where id = submission_ids[n]), 'null'),
      ',"run":', coalesce((
        select concat('{"flow":"', flow, '","visitor":"', visitor, '","user_id":', coalesce(to_json(user_id), 'null'),
          ',"status":"', status, '","revision":', revision, ',"data":', data,
          ',"expires_at":', date_part('epoch', expires_at) * 1000, ',"stamp":"', xmin, '"}')
        from handrail.runs where id = run_ids[n]), 'null'), '}')
    from generate_subscripts(session_ids, 1) n), ',');
end $$;

-- Waits for the visitor's other POSTs, and only then reads. A user may have one run open in two browsers.
create function handrail.lock_records(visitor_id text, session_id text, submission_id text, run_id text) returns text
language plpgsql set enable_seqscan = off as $$
declare
  locked text := pg_advisory_xact_lock(hashtextextended(visitor_id, 0));
begin
  if run_id is not null then
    perform from handrail.runs where id = run_id for update;
  end if;
  return handrail.read_records(array[session_id], array[submission_id], array[run_id]);
end $$;

-- For a POST that read with no lock: takes the same locks if they are free, and tells whether all is still as it was read.
create function handrail.claim(
  visitor_id text, session_id text, session_stamp xid, submission_id text, run_id text, run_stamp xid
) returns boolean language plpgsql set enable_seqscan = off as $$
begin
  if not pg_try_advisory_xact_lock(hashtextextended(visitor_id, 0)) then
    return false;
  end if;
  if run_stamp is not null then
    perform from handrail.runs where id = run_id and xmin = run_stamp for update skip locked;
    if not found then
      return false;
    end if;
  end if;
  return (select xmin from handrail.sessions where id = session_id) is not distinct from session_stamp
    and not exists (select from handrail.submissions where id = submission_id)
    and (run_stamp is not null or not exists (select from handrail.runs where id = run_id));
end $$;

create function handrail.add_session(text, text, text, json, timestamptz, timestamptz) returns void language plpgsql as $$
begin
  insert into handrail.sessions (id, visitor, user_id, data, seen_at, expires_at) values ($1, $2, $3, $4, $5, $6);
end $$;

-- A request in flight must not revive a session that was ended meanwhile.
create function handrail.change_session(text, text, json, timestamptz) returns void
language plpgsql set enable_seqscan = off as $$
begin
  update handrail.sessions set user_id = $2, data = $3, seen_at = $4 where id = $1 and not ended;
end $$;

create function handrail.end_session(text, text, timestamptz, timestamptz) returns void language plpgsql as $$
begin
  insert into handrail.sessions (id, visitor, data, ended, seen_at, expires_at) values ($1, $2, '{}', true, $3, $4)
  on conflict (id) do update set ended = true, data = '{}';
end $$;

create function handrail.add_submission(text, text, json, timestamptz) returns void language plpgsql as $$
begin
  insert into handrail.submissions (id, visitor, result, expires_at) values ($1, $2, $3, $4);
end $$;

create function handrail.add_run(text, text, text, text, boolean, text, boolean, text, integer, json, timestamptz, timestamptz)
returns void language plpgsql as $$
begin
  insert into handrail.runs (id, flow, visitor, user_id, resumable, status, saved, state, revision, data, updated_at, expires_at)
  values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12);
end $$;

create function handrail.change_run(text, text, text, text, boolean, text, integer, json, timestamptz, timestamptz)
returns void language plpgsql set enable_seqscan = off as $$
begin
  update handrail.runs
  set visitor = $2, user_id = $3, status = $4, saved = saved or $5, state = $6, revision = $7, data = $8, updated_at = $9, expires_at = $10
  where id = $1;
end $$;

-- Ends a visitor's oldest unsaved runs, leaving so many besides the given one.
create function handrail.displace_runs(visitor_id text, run_id text, others integer) returns void
language plpgsql set enable_seqscan = off as $$
begin
  with ended as (
    update handrail.runs set status = 'displaced', data = 'null' where not saved and id in (
      select id from handrail.runs where visitor = visitor_id and status = 'open' and id <> run_id
      order by saved desc, updated_at desc offset others)
    returning id)
  delete from handrail.uploads using ended where run = ended.id collate "default";
end $$;

create function handrail.add_transition(text, text, text, text, text, text, text, timestamptz) returns void language plpgsql as $$
begin
  insert into handrail.journal (flow, run, from_state, action, outcome, to_state, user_id, at) values ($1, $2, $3, $4, $5, $6, $7, $8);
end $$;
