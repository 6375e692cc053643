create table taken_logins (login text primary key);

insert into taken_logins values ('admin'), ('guest'), ('root');
