create table doctors (
  id integer generated always as identity primary key,
  name text collate "und-x-icu" not null,
  version integer not null default 1
);
create unique index on doctors (lower(name));

-- The same every day.
create table slots (
  doctor_id integer references doctors,
  starts time,
  primary key (doctor_id, starts)
);

create table clients (
  id integer generated always as identity primary key,
  last_name text collate "und-x-icu" not null,
  first_name text collate "und-x-icu" not null,
  birth_date date not null,
  phone text,
  version integer not null default 1
);
create unique index on clients (lower(last_name), lower(first_name), birth_date);

create table appointments (
  id integer generated always as identity primary key,
  doctor_id integer not null,
  day date not null,
  starts time not null,
  client_id integer not null references clients,
  foreign key (doctor_id, starts) references slots,
  -- What settles a race for a slot.
  unique (doctor_id, day, starts)
);
create index on appointments (client_id);

insert into doctors (name) values ('Dr Alpha'), ('Dr Bravo'), ('Dr Charlie'), ('Dr Delta');
insert into slots
select doctor, opens + step * interval '20 minutes'
from (values (1, time '08:00', 12), (1, '14:00', 12), (2, '08:00', 12), (3, '08:00', 10)) as hours (doctor, opens, slots),
  generate_series(0, slots - 1) as step;
