create table filed (id integer generated always as identity primary key, what json not null);
