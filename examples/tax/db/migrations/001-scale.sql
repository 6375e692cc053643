create table years (
  year integer primary key,
  deduction_rate numeric not null,
  least_deduction integer not null,
  most_deduction integer not null,
  -- The most that a half part can save.
  half_part_ceiling integer not null,
  discount_rate numeric not null,
  reduction_rate numeric not null,
  reduction_per_half_part integer not null,
  least_collected integer not null
);

-- What differs between a single person and a couple.
create table households (
  year integer references years,
  adults integer check (adults in (1, 2)),
  discount_base integer not null,
  simplified_discount_below integer not null,
  simplified_reduction_below integer not null,
  reduction_top integer not null,
  reduction_width integer not null,
  primary key (year, adults)
);

create table brackets (
  year integer not null references years,
  -- Income per part. The top bracket has none.
  up_to integer,
  rate numeric not null,
  subtract numeric not null,
  unique nulls not distinct (year, up_to)
);

insert into years values (2019, 0.1, 437, 12502, 1551, 0.75, 0.2, 3797, 61);
insert into households values (2019, 1, 1196, 1595, 21037, 21037, 2052), (2019, 2, 1970, 2627, 42074, 42073, 4104);
insert into brackets values
  (2019, 9964, 0, 0), (2019, 27519, 0.14, 1394.96), (2019, 73779, 0.3, 5798), (2019, 156244, 0.41, 13913.69), (2019, null, 0.45, 20163.45);
