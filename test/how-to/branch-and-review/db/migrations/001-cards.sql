create table cards (name text not null, address text);
