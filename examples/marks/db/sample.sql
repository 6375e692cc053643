-- Fictional students.
insert into classes (name) values ('6A'), ('6B');
insert into students (last_name, first_name, class_id) values
  ('Exemple', 'Alice', 1), ('Spécimen', 'Béatrice', 1), ('Échantillon', 'Charles', 2);
insert into subjects (name, coefficient) values ('History', 1), ('Mathematics', 2), ('Choir', 0);
insert into marks (student_id, subject_id, mark) values (1, 1, 10), (1, 2, 6), (2, 1, 14.5), (2, 2, 17), (2, 3, 12);
