-- An ended or idle session keeps its row until expires_at, so that "no row" always means "never stored".
create table handrail.sessions (
  id text collate "C" primary key,
  visitor text collate "C" not null,
  user_id text,
  data json not null,
  ended boolean not null default false,
  seen_at timestamptz not null,
  expires_at timestamptz not null
);
create index on handrail.sessions (visitor);
create index on handrail.sessions (user_id) where user_id is not null;
create index on handrail.sessions (expires_at);

-- One row for each accepted POST: where it led, so that a copy of it is led there too.
create table handrail.submissions (
  id text collate "C" primary key,
  visitor text collate "C" not null,
  result json not null,
  -- Each copy of the submission shows the notices once.
  unread integer not null default 1,
  expires_at timestamptz not null
);
create index on handrail.submissions (expires_at);

-- The columns, and their order, are those that rate-limiter-flexible expects.
create table handrail.throttles (
  key varchar(255) primary key,
  points integer not null default 0,
  expire bigint
);
create index on handrail.throttles (expire);
