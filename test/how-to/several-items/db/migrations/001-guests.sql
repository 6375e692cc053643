create table guests (name text not null, meal text not null);
