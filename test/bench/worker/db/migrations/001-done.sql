create table done (
  number integer not null,
  -- Milliseconds from just before the job was ordered until it started.
  waited double precision not null,
  at timestamptz not null default clock_timestamp()
);
