create extension if not exists unaccent with schema public;
create extension if not exists pg_trgm with schema public;

-- Text as a search compares it: with neither case nor accents. Naming the dictionary is what makes it immutable.
create function fold(text) returns text language sql immutable strict parallel safe
  return lower(public.unaccent('public.unaccent'::regdictionary, $1) collate "und-x-icu");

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
create index articles_search on articles using gin (fold(code || E'\n' || name) gin_trgm_ops);

create function raise_version() returns trigger language plpgsql as $$
begin
  new.version := old.version + 1;
  return new;
end $$;

-- Stock is left out: a sale must not put every open form in conflict.
create trigger raise_version before update of code, name, price, minimum_stock, category_id, description on articles
  for each row execute function raise_version();
create trigger raise_version before update on categories for each row execute function raise_version();

create table stock_movements (
  id bigint generated always as identity primary key,
  article_id integer not null references articles on delete cascade,
  amount integer not null check (amount <> 0),
  -- A transaction says why with explain_stock(); a change made without it is an adjustment.
  cause text not null default coalesce(nullif(current_setting('store.cause', true), ''), 'adjustment'),
  who text default nullif(current_setting('store.who', true), ''),
  order_number integer default nullif(current_setting('store.order', true), '')::integer,
  at timestamptz not null default now()
);
create index on stock_movements (article_id, id);

create function explain_stock(cause text, who text, order_number integer) returns void language sql as $$
  select set_config('store.cause', cause, true),
         set_config('store.who', coalesce(who, ''), true),
         set_config('store.order', coalesce(order_number::text, ''), true)
$$;

-- Triggers write the movements, so they add up to the stock however it is changed.
create function record_stock() returns trigger language plpgsql as $$
begin
  if tg_op = 'INSERT' then
    insert into stock_movements (article_id, amount) select id, stock from after where stock <> 0;
  else
    insert into stock_movements (article_id, amount)
    select id, after.stock - before.stock from after join before using (id) where after.stock <> before.stock;
  end if;
  return null;
end $$;

create trigger record_first_stock after insert on articles referencing new table as after
  for each statement execute function record_stock();
create trigger record_stock after update on articles referencing old table as before new table as after
  for each statement execute function record_stock();
