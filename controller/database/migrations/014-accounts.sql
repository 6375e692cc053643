-- Several accounts may share an address, as one person's two accounts do.
alter table handrail.users add email text check (char_length(email) between 3 and 254);
create index on handrail.users (lower(email)) where email is not null;

-- A link works while it is its user's latest, and the password and the address are still those that it was made for.
-- Its row lasts longer, so that the link can say why it no longer works.
create table handrail.password_resets (
  id bigint generated always as identity primary key,
  hash text not null unique,
  user_id integer not null references handrail.users on delete cascade,
  email text not null,
  credential_version integer not null,
  used boolean not null default false,
  works_until timestamptz not null,
  expires_at timestamptz not null
);
create index on handrail.password_resets (user_id, id);
create index on handrail.password_resets (expires_at);
