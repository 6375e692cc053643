export default { samples: { 'election/post:calculate': { seats: 3, lists: 'A;200\nB;200\nC;1' } } };
