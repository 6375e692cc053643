create table orders (
  number integer generated always as identity (start with 1001) primary key,
  name text not null,
  email text not null,
  method text not null check (method in ('collect', 'deliver')),
  street text,
  city text,
  postcode text,
  total numeric not null check (total >= 0),
  placed_at timestamptz not null,
  cancelled_at timestamptz,
  constraint address_for_delivery_only
    check (num_nonnulls(street, city, postcode) = case method when 'deliver' then 3 else 0 end)
);

-- A line keeps what the article was when it was sold, so it outlives the article.
create table order_lines (
  order_number integer not null references orders on delete cascade,
  position integer not null,
  article_id integer references articles on delete set null,
  code text not null,
  name text not null,
  price numeric(10, 2) not null check (price >= 0),
  quantity integer not null check (quantity > 0),
  primary key (order_number, position)
);
create index on order_lines (article_id);
