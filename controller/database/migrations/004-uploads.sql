-- A file of a run lasts as long as the run's row. Any other, and one whose run never got a row, lasts until expires_at.
create table handrail.uploads (
  id text primary key,
  visitor text not null,
  run text,
  state text not null,
  -- Its form has not been accepted yet.
  pending boolean not null,
  name text not null,
  type text not null,
  content bytea not null,
  expires_at timestamptz not null
);
create index on handrail.uploads (visitor);
create index on handrail.uploads (run) where run is not null;
create index on handrail.uploads (expires_at);

create function handrail.delete_uploads_of_run() returns trigger language plpgsql as $$
begin
  delete from handrail.uploads where run = old.id;
  return null;
end $$;

create trigger delete_uploads_on_delete after delete on handrail.runs for each row
  execute function handrail.delete_uploads_of_run();
