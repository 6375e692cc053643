-- The codes that confirm an e-mail address. Of a run's codes for one address, only the latest works.
create table handrail.codes (
  id bigint generated always as identity primary key,
  run text collate "C" not null,
  email text not null,
  -- Keyed with the application's secret: a plain hash of six digits would hide nothing.
  hash text not null,
  tries integer not null default 0,
  used boolean not null default false,
  works_until timestamptz not null
);
create index on handrail.codes (run, id);

-- The address that each confirming step of a run has now.
create table handrail.confirmed_addresses (
  run text collate "C",
  step text,
  email text not null,
  primary key (run, step)
);

-- The links that resume a run. A row lasts as long as its run, so that an old link can always ask for a new one.
create table handrail.links (
  hash text collate "C" primary key,
  run text collate "C" not null,
  -- Where a new link is to go.
  email text not null,
  -- One of used, superseded and readdressed.
  ended text,
  works_until timestamptz not null
);
create index on handrail.links (run);

create function handrail.delete_links_of_runs() returns trigger language plpgsql set enable_seqscan = off as $$
declare
  ids text[] := array(select id from deleted);
begin
  delete from handrail.codes where run = any (ids);
  delete from handrail.confirmed_addresses where run = any (ids);
  delete from handrail.links where run = any (ids);
  return null;
end $$;

create trigger delete_links_on_delete after delete on handrail.runs referencing old table as deleted
  execute function handrail.delete_links_of_runs();

-- For a run's history, and for the runs that one user has claimed.
create index on handrail.journal (run, id) where run is not null;
create index on handrail.runs ((claim ->> 'id')) where claim is not null;
