create extension if not exists pg_trgm with schema public;

create table categories (
  id integer generated always as identity primary key,
  name text collate "und-x-icu" not null check (char_length(name) between 1 and 50),
  version integer not null default 1
);
create unique index categories_name_key on categories (lower(name));

create table articles (
  id integer generated always as identity primary key,
  code text collate "und-x-icu" not null check (char_length(code) between 1 and 20),
  name text collate "und-x-icu" not null check (char_length(name) between 1 and 100),
  price numeric(10, 2) not null check (price >= 0 and price <> 'NaN'),
  stock integer not null check (stock >= 0),
  minimum_stock integer not null check (minimum_stock >= 0),
  category_id integer constraint articles_category_fkey references categories,
  description text check (char_length(description) <= 2000),
  version integer not null default 1
);
create unique index articles_code_key on articles (lower(code));
create index on articles (code, id);
create index on articles (name, id);
create index on articles (category_id);
create index articles_search on articles using gin (handrail.fold(code || ' ' || name) gin_trgm_ops);

create function raise_version() returns trigger language plpgsql as $$
begin
  new.version := old.version + 1;
  return new;
end $$;

-- Triggers, so that a sale or a statement in the console raises the version as an edit does.
create trigger raise_version before update on articles for each row execute function raise_version();
create trigger raise_version before update on categories for each row execute function raise_version();

create table stock_movements (
  id bigint generated always as identity primary key,
  article_id integer not null references articles on delete cascade,
  amount integer not null check (amount <> 0),
  cause text not null check (cause in ('opening', 'adjustment', 'import', 'sale', 'cancellation')),
  who text default nullif(current_setting('handrail.user_name', true), ''),
  order_number integer default nullif(current_setting('store.order', true), '')::integer,
  at timestamptz not null default now()
);
create index on stock_movements (article_id, id);

-- Says that stock moves for an order, from here to the end of the transaction.
create function explain_stock(cause text, order_number integer) returns void language sql as $$
  select set_config('store.cause', cause, true), set_config('store.order', order_number::text, true)
$$;

-- Triggers write the movements, so they add up to the stock however it is changed. With their owner's rights,
-- because the console may change a stock but not its history.
create function record_stock() returns trigger language plpgsql security definer set search_path = public, pg_temp as $$
declare
  why text := coalesce(
    nullif(current_setting('store.cause', true), ''),
    case when current_setting('handrail.flow', true) = 'import' then 'import' when tg_op = 'INSERT' then 'opening' end,
    'adjustment');
begin
  if tg_op = 'INSERT' then
    insert into stock_movements (article_id, amount, cause) select id, stock, why from after where stock <> 0;
  else
    insert into stock_movements (article_id, amount, cause)
    select id, sum(stock), why from (select id, stock from after union all select id, -stock from before) both_sides
    group by id having sum(stock) <> 0;
  end if;
  return null;
end $$;

create trigger record_first_stock after insert on articles referencing new table as after
  for each statement execute function record_stock();
create trigger record_stock after update on articles referencing old table as before new table as after
  for each statement execute function record_stock();
