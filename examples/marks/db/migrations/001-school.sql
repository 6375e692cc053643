create table classes (
  id integer generated always as identity primary key,
  name text collate "und-x-icu" not null,
  version integer not null default 1
);
create unique index on classes (lower(name));

create table students (
  id integer generated always as identity primary key,
  last_name text collate "und-x-icu" not null,
  first_name text collate "und-x-icu" not null,
  class_id integer not null references classes,
  version integer not null default 1
);
create index on students (class_id);

create table subjects (
  id integer generated always as identity primary key,
  name text collate "und-x-icu" not null,
  coefficient numeric(4, 1) not null check (coefficient >= 0),
  version integer not null default 1
);
create unique index on subjects (lower(name));

create table marks (
  id integer generated always as identity primary key,
  student_id integer not null references students,
  subject_id integer not null references subjects,
  mark numeric(4, 2) not null check (mark between 0 and 20),
  version integer not null default 1
);
create index on marks (student_id);
create index on marks (subject_id);
