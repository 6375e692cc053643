export default { samples: { 'forms/post:rules': { arrival: '2099-01-01', departure: '2099-01-02' } } };
