-- What the hand-written applications keep beside the tables of the store or of the licence.
create table sessions (id text primary key, data jsonb not null, expires_at timestamptz not null);
create index on sessions (expires_at);

create table users (id serial primary key, login text not null, administrator boolean not null, active boolean not null);
create table rights (user_id integer references users, name text, primary key (user_id, name));
insert into users (login, administrator, active) values ('admin', true, true);

create table journal (id bigserial primary key, run uuid not null, action text not null, at timestamptz not null default now());
create index on journal (run);

create table outbox (id bigserial primary key, mail jsonb not null, due_at timestamptz not null default now());
create index on outbox (due_at);
create table mail_counts (who text primary key, count integer not null, until timestamptz not null);

create table applications (id uuid primary key, answers jsonb not null, revision integer not null default 0);
