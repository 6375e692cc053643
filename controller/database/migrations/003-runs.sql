-- A run's row appears at its first POST. One that has ended keeps its row until expires_at, so its pages can say why.
create table handrail.runs (
  id text collate "C" primary key,
  flow text not null,
  visitor text collate "C" not null,
  -- Once set, the run is this user's alone, in any session.
  user_id text,
  resumable boolean not null,
  -- open, finished, displaced or discarded. No check: PostgreSQL would parse it again at every write.
  status text not null,
  saved boolean not null,
  state text not null,
  revision integer not null,
  data json not null,
  updated_at timestamptz not null,
  expires_at timestamptz not null
);
create index on handrail.runs (visitor);
create index on handrail.runs (user_id) where user_id is not null;
create index on handrail.runs (expires_at);

create table handrail.journal (
  id bigint generated always as identity primary key,
  flow text not null,
  run text,
  from_state text not null,
  action text not null,
  -- Null for Back, for saving and for a redirect.
  outcome text,
  -- Null when the action led out of the flow.
  to_state text,
  user_id text,
  at timestamptz not null
);
create index on handrail.journal (flow, at);
