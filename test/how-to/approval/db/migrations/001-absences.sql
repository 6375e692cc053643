create table absences (user_id text not null, first_day date not null, days integer not null);
