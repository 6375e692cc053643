insert into elections (title, seats, threshold, lists) values ('A fictional council', 6, 5, '[
  {"name": "A", "votes": 32000}, {"name": "B", "votes": 25000}, {"name": "C", "votes": 16000}, {"name": "D", "votes": 12000},
  {"name": "E", "votes": 8000}, {"name": "F", "votes": 4500}, {"name": "G", "votes": 2500}
]');
