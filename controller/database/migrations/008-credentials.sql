-- No session or token outlives a new password, deactivation or deletion, even one that is being made at that moment.
--
-- Each such change raises the user's credential_version, and each session and token records the version that it was
-- granted under. Both the change and the grant look for outdated ones as they commit, taking turns, so the later of the
-- two always sees the earlier. Nothing is locked before the commit, so a slow transaction holds up no sign-in.

alter table handrail.users add credential_version integer not null default 0;
-- Null in rows older than the column, and in the sessions of users who are kept elsewhere.
alter table handrail.sessions add credential_version integer;
alter table handrail.tokens add credential_version integer, add last_day date;

-- A row to write rather than an advisory lock: a repeatable read transaction, which could not see a newer session,
-- then fails to serialise instead of leaving that session alive.
create table handrail.credential_locks (user_id integer primary key);

-- For each user whose password this transaction has verified, the version that it verified.
create function handrail.verified_versions() returns jsonb language sql stable
  return coalesce(nullif(current_setting('handrail.verified_versions', true), ''), '{}')::jsonb;

create function handrail.note_verified(user_id integer, version integer) returns text language sql
  return set_config('handrail.verified_versions',
    (handrail.verified_versions() || jsonb_build_object(user_id, version))::text, true);

create function handrail.raise_credential_version() returns trigger language plpgsql as $$
begin
  new.credential_version := old.credential_version + 1;
  -- Someone who changes their own password stays signed in.
  if (handrail.verified_versions() ->> old.id::text)::integer = old.credential_version then
    perform handrail.note_verified(old.id, new.credential_version);
  end if;
  return new;
end $$;

create trigger raise_credential_version before update on handrail.users for each row
  when (new.password_hash <> old.password_hash or new.active <> old.active)
  execute function handrail.raise_credential_version();

create function handrail.record_credential_version() returns trigger language plpgsql set enable_seqscan = off as $$
begin
  new.credential_version := coalesce(
    (handrail.verified_versions() ->> new.user_id::text)::integer,
    (select credential_version from handrail.users where id = new.user_id::bigint));
  return new;
end $$;

create trigger record_credential_version before insert on handrail.sessions for each row
  when (new.user_id ~ '^[0123456789]{1,10}$') execute function handrail.record_credential_version();
create trigger record_credential_version before insert on handrail.tokens for each row
  when (new.credential_version is null) execute function handrail.record_credential_version();

create function handrail.revoke_outdated() returns trigger language plpgsql set enable_seqscan = off as $$
declare
  holder integer;
  present integer;
begin
  if tg_op = 'INSERT' then
    holder := new.user_id;
  else
    holder := old.id;
  end if;
  insert into handrail.credential_locks values (holder) on conflict (user_id) do update set user_id = holder;
  present := coalesce((select credential_version from handrail.users where id = holder and tg_op <> 'DELETE'), -1);
  delete from handrail.tokens where user_id = holder and credential_version <> present;
  update handrail.sessions set ended = true, data = '{}'
  where user_id = holder::text and credential_version <> present and not ended;
  return null;
end $$;

create constraint trigger revoke_outdated_on_change after update on handrail.users initially deferred for each row
  when (new.credential_version <> old.credential_version) execute function handrail.revoke_outdated();
create constraint trigger revoke_outdated_on_delete after delete on handrail.users initially deferred for each row
  execute function handrail.revoke_outdated();
create constraint trigger revoke_outdated after insert on handrail.sessions initially deferred for each row
  when (new.credential_version is not null) execute function handrail.revoke_outdated();
create constraint trigger revoke_outdated after insert on handrail.tokens initially deferred for each row
  execute function handrail.revoke_outdated();

-- These two end at once whatever exists already, with a version or not. Triggers run in the order of their names, and
-- tokens go first because a request locks its session last.
drop trigger revoke_tokens on handrail.users;
create trigger delete_tokens_on_change after update on handrail.users for each row
  when (new.password_hash <> old.password_hash or new.active <> old.active)
  execute function handrail.revoke_tokens_of_user();
create or replace trigger end_sessions_on_change after update on handrail.users for each row
  when (new.password_hash <> old.password_hash or new.active <> old.active)
  execute function handrail.end_sessions_of_user();

-- Truncating runs no trigger for a row, and may hand the same ids to new users.
create function handrail.end_sessions_of_all_users() returns trigger language plpgsql as $$
begin
  update handrail.sessions set ended = true, data = '{}' where user_id in (select id::text from handrail.users) and not ended;
  return null;
end $$;

create trigger end_sessions_on_truncate before truncate on handrail.users
  execute function handrail.end_sessions_of_all_users();
