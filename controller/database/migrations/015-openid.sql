-- A user who signs in through OpenID Connect is known by issuer and subject, and by nothing else.
-- The columns have a prefix so that no name in an application's own join becomes ambiguous.
alter table handrail.users
  add openid_issuer text,
  add openid_subject text,
  add openid_name text,
  -- Until then their API tokens work. Each sign-in sets it.
  add openid_tokens_until timestamptz,
  add constraint users_openid_whole check ((openid_issuer is null) = (openid_subject is null)),
  -- A password would go on working after the provider has shut them out.
  add constraint users_openid_no_password check (openid_issuer is null or password_hash = '');
create unique index users_openid_key on handrail.users (openid_issuer, openid_subject) where openid_issuer is not null;

-- The provider may take away even the last administrator's right. Deleting or deactivating that user is still refused.
create or replace trigger keep_an_administrator after update of administrator, active or delete on handrail.users
  for each row when (old.administrator and old.active and old.openid_issuer is null)
  execute function handrail.keep_an_administrator();
create trigger keep_an_openid_administrator after update of active on handrail.users for each row
  when (old.administrator and old.active and not new.active and old.openid_issuer is not null)
  execute function handrail.keep_an_administrator();
create trigger keep_an_openid_administrator_on_delete after delete on handrail.users for each row
  when (old.administrator and old.active and old.openid_issuer is not null)
  execute function handrail.keep_an_administrator();

-- One row for each time that a visitor is sent to the provider. Its id is the hash of the `state`.
create table handrail.openid_attempts (
  id text primary key,
  visitor text not null,
  next text,
  stage text not null default 'sent' check (stage in ('sent', 'asking', 'answered', 'used')),
  -- What the provider said, encrypted, between `answered` and `used`.
  answer text,
  expires_at timestamptz not null
);
create index on handrail.openid_attempts (expires_at);
