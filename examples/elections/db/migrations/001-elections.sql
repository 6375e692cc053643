create table elections (
  id integer generated always as identity primary key,
  title text collate "und-x-icu" not null,
  seats integer not null check (seats > 0),
  threshold numeric(5, 2) not null check (threshold between 0 and 100),
  -- Names and votes, in their order. Seats are worked out again when it is opened.
  lists jsonb not null
);
create unique index elections_title_key on elections (lower(title));
