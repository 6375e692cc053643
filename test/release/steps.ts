// What visitors type, both when a release is recorded and when its data is opened. It needs no particular release.

export const PASSWORD = 'a pässword from the release';
export const CONTACT = { name: 'Zoé <Exemple>', email: 'zoe@example.com' };
export const ADDRESS = { street: '1 Sample Street', city: 'Exampleton', postcode: 'EX1' };
export const CLAIMANT = {
  name: 'Zoé',
  born: '1990-02-28',
  amount: '12.5',
  urgent: true,
  desk: 7,
  'items.0.item': 'Pen',
  'items.0.count': 3,
};

export const scan = () => new File([Buffer.from([0, 255, 13, 10])], 'Été.bin', { type: 'application/octet-stream' });

/** Submits each `[action, typing]` in turn. */
export async function walk(from, ...steps) {
  let page = await from;
  for (const [name, typing] of steps) page = await page.submit(`post:${name}`, typing);
  return page;
}

export async function signIn(visitor, login) {
  await walk(visitor.open('/account'), ['sign-in', { login, password: PASSWORD }]);
  return visitor;
}
