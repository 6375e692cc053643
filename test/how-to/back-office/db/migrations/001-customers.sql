create schema crm;
create table crm.customers (
  id uuid primary key default gen_random_uuid(),
  company_name varchar(80) not null,
  email text,
  plan text not null,
  created_at timestamptz not null default now()
);
