create table handrail.users (
  id integer generated always as identity primary key,
  login text not null check (char_length(login) between 1 and 100),
  password_hash text not null,
  administrator boolean not null default false,
  active boolean not null default true,
  theme text not null default 'auto' check (theme in ('auto', 'light', 'dark', 'contrast'))
);
create unique index users_login_key on handrail.users (lower(login));

create table handrail.rights (
  user_id integer not null references handrail.users on delete cascade,
  name text not null,
  primary key (user_id, name)
);

-- A trigger, so that the rule holds however the user is changed.
create function handrail.end_sessions_of_user() returns trigger language plpgsql as $$
begin
  update handrail.sessions set ended = true, data = '{}' where user_id = old.id::text and not ended;
  return null;
end $$;

create trigger end_sessions_on_change after update on handrail.users for each row
  when (new.password_hash <> old.password_hash or (old.active and not new.active))
  execute function handrail.end_sessions_of_user();
create trigger end_sessions_on_delete after delete on handrail.users for each row
  execute function handrail.end_sessions_of_user();
