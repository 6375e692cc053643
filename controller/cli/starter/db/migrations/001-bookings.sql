create table bookings (
  number integer generated always as identity primary key,
  name text not null,
  email text not null
);
