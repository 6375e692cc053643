-- There is no table of applications: their answers stay in their runs, which these tables name by reference.

create table pitches (
  id integer generated always as identity primary key,
  name text not null unique
);

create table payments (
  id integer generated always as identity primary key,
  reference text not null,
  -- The provider's name for it.
  checkout text,
  pence integer not null check (pence > 0),
  paid_at timestamptz not null,
  -- The provider may report one payment in two events.
  unique (reference, checkout, pence)
);

create table licences (
  number integer generated always as identity (start with 1001) primary key,
  reference text not null unique,
  -- What settles a race for a pitch.
  pitch_id integer not null unique references pitches,
  holder text not null,
  granted_on date not null,
  granted_by text
);

insert into pitches (name)
select street || ' ' || number
from unnest(array['Bridge Street', 'Corn Hill', 'Market Square', 'Station Road', 'The Quay']) as street,
  generate_series(1, 50) as number
order by street, number;
