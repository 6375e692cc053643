export default { samples: { 'tax/post:batch': { file: new File(['oui,2,55555'], 'households.csv') } } };
