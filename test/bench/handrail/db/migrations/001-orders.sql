create table orders (
  number integer generated always as identity primary key,
  name text not null,
  email text not null,
  phone text not null,
  street text not null,
  city text not null,
  quantity integer not null
);
