-- A signed-in request reads its session and its user in one round trip.

create function handrail.user_of(wanted integer) returns json
language plpgsql stable set enable_seqscan = off set plan_cache_mode = force_generic_plan set jit = off as $$
begin
  return (
    select json_build_object('id', id::text, 'name', coalesce(openid_name, login), 'administrator', administrator,
      'theme', theme, 'rights', array(select name from handrail.rights where user_id = users.id))
    from handrail.users where id = wanted and active);
end $$;

-- Adds "user" to what `records` or `lock_records` gave. It is volatile, so that it sees what was committed while the latter waited.
create function handrail.with_user(records text) returns text language plpgsql as $$
declare
  -- They begin with {"session":{"visitor":"…","user_id":"…", and parsing the whole would cost more than reading them.
  parts text[] := string_to_array(left(records, 200), '"');
begin
  if (parts[4] = 'visitor' and parts[9] = ':' and parts[10] ~ '^\d{1,9}$') is not true then
    return records;
  end if;
  return concat(left(records, -1), ',"user":', coalesce(handrail.user_of(parts[10]::integer), 'null'), '}');
end $$;
