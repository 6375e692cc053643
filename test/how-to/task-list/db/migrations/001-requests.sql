create table requests (name text not null, phone text not null, size text not null);
