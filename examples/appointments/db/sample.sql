-- Fictional people.
insert into clients (last_name, first_name, birth_date) values
  ('Exemple', 'Alice', '1984-01-13'), ('Spécimen', 'Béatrice', '1985-02-12'), ('Échantillon', 'Charles', '1986-03-01');
insert into appointments (doctor_id, day, starts, client_id) values (1, current_date, '08:20', 2), (1, current_date, '09:00', 3);
