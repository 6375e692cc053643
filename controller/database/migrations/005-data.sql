-- Text as a search compares it: with neither case nor accents. It needs no extension and no particular locale.
create function handrail.fold(text) returns text language sql immutable parallel safe
  return case when octet_length($1) = char_length($1) then lower($1 collate "default") else
    replace(replace(replace(translate(
      lower(regexp_replace(normalize($1, nfkd), '[\u0300-\u036f]', '', 'g') collate "default"),
      'øØłŁđĐıς’‘ŒÆ', 'oollddiσ''''œæ'), 'œ', 'oe'), 'æ', 'ae'), 'ß', 'ss')
  end;

-- How far a POST has got. It is written outside that POST's transaction, and is worth nothing after a crash.
create unlogged table handrail.progress (
  id text primary key,
  report json not null,
  expires_at timestamptz not null
);

-- The answer to each accepted request that had an Idempotency-Key.
create table handrail.replies (
  id text primary key,
  request text not null,
  body text not null,
  expires_at timestamptz not null
);
create index on handrail.replies (expires_at);

create table handrail.tokens (
  id integer generated always as identity primary key,
  user_id integer not null references handrail.users on delete cascade,
  name text not null,
  hash text not null unique,
  created_at timestamptz not null
);
create unique index tokens_name_key on handrail.tokens (user_id, lower(name));

-- A password is changed because someone else may know it, and they may have made a token.
create function handrail.revoke_tokens_of_user() returns trigger language plpgsql as $$
begin
  delete from handrail.tokens where user_id = old.id;
  return null;
end $$;

create trigger revoke_tokens after update on handrail.users for each row
  when (new.password_hash <> old.password_hash) execute function handrail.revoke_tokens_of_user();

alter table handrail.users
  add version integer not null default 1,
  alter password_hash set default '';

-- The lock makes two administrators who demote each other take turns, so that the second sees the first.
create function handrail.keep_an_administrator() returns trigger language plpgsql as $$
begin
  perform pg_advisory_xact_lock(hashtext('handrail'), hashtext('users'));
  if not exists (select from handrail.users where administrator and active) then
    raise check_violation using message = 'there must be an active administrator', constraint = 'last_administrator';
  end if;
  return null;
end $$;

create trigger keep_an_administrator after update of administrator, active or delete on handrail.users for each row
  when (old.administrator and old.active) execute function handrail.keep_an_administrator();
