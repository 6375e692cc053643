-- Fictional people.
insert into people (last_name, first_name, birth_date, married, children) values
  ('Exemple', 'Alice', '1984-01-13', true, 2),
  ('Spécimen', 'Béatrice', '1985-02-12', false, 1),
  ('Échantillon', 'Charles', '1986-03-01', false, 0);
