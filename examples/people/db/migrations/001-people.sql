create table people (
  id integer generated always as identity primary key,
  last_name text collate "und-x-icu" not null check (char_length(last_name) between 1 and 30),
  first_name text collate "und-x-icu" not null check (char_length(first_name) between 1 and 30),
  birth_date date not null,
  married boolean not null,
  children integer not null check (children >= 0),
  version integer not null default 1
);
create unique index on people (lower(last_name));
