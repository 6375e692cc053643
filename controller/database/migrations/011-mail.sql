-- Mail that has been sent. Until then it is the input of a job.
create table handrail.mails (
  id bigint generated always as identity primary key,
  application text not null,
  name text not null,
  recipient text not null,
  locale text not null,
  message_id text not null,
  run text,
  user_id text,
  sent_at timestamptz not null,
  expires_at timestamptz not null,
  -- These may hold codes and secret links, so only the development inbox keeps them.
  subject text,
  text text,
  html text
);
create index on handrail.mails (expires_at);
create index on handrail.mails (run) where run is not null;
create index on handrail.mails (user_id) where user_id is not null;
