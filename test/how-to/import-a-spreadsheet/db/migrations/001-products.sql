create table products (
  id integer generated always as identity primary key,
  version integer not null default 1,
  code text not null,
  name text not null,
  price numeric(10, 2) not null
);
create unique index on products (lower(code));
