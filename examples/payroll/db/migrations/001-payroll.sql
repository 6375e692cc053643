create table grades (
  grade integer primary key,
  hourly numeric(6, 2) not null,
  daily_upkeep numeric(6, 2) not null,
  daily_meals numeric(6, 2) not null,
  leave numeric(3, 2) not null
);

create table employees (
  id text primary key,
  name text not null,
  grade integer not null references grades
);

create table rates (
  only_row boolean primary key default true check (only_row),
  csgrds numeric not null,
  csgd numeric not null,
  social_security numeric not null,
  pension numeric not null
);

insert into grades values (1, 1.93, 2.00, 3.00, 0.12), (2, 2.10, 2.10, 3.10, 0.15);
insert into employees values ('000000000000001', 'Alice Exemple', 2), ('000000000000002', 'Béatrice Spécimen', 1);
insert into rates values (true, 0.0349, 0.0615, 0.0939, 0.0788);
