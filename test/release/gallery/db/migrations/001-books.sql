create table shelves (id integer generated always as identity primary key, version integer not null default 1, name text not null);
create unique index on shelves (lower(name));

create table books (
  id integer generated always as identity primary key,
  version integer not null default 1,
  title text not null,
  page_count integer not null,
  shelf_id integer references shelves
);
create unique index books_title_key on books (lower(title));

insert into shelves (name) values ('Top');
insert into books (title, page_count, shelf_id) select 'Book ' || n, n, 1 from generate_series(10, 61) n;
