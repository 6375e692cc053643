import { passwordAuth } from 'koa-handrail';

export const PASSWORD = 'correct horse: bättery';
export const basic = (login, password = PASSWORD) => `Basic ${Buffer.from(`${login}:${password}`).toString('base64')}`;

/** Gives a way to call the API: a GET, or a POST if there is a body. A string is sent as it is. */
export function caller(app, common = {}) {
  return async (path, body?, headers = {}) => {
    const response = await fetch(`${app.url}/api/${path}`, {
      method: body === undefined ? 'GET' : 'POST',
      body: typeof body === 'string' || body instanceof Buffer ? body : JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...common, ...headers },
    });
    return { status: response.status, headers: response.headers, body: await response.json() };
  };
}

export async function tokenOf(app, userId) {
  const page = await (await app.signedIn(userId)).open('/account?action=tokens');
  return (await page.submit('post:create-token', { purpose: `Test ${page.keys.length}` })).value('token');
}

/** A caller with a new user's bearer token. */
export async function program(app, user = { administrator: true }) {
  const id = await passwordAuth.createUser(app.db, { login: `program${Math.random()}`, ...user });
  return caller(app, { authorization: `Bearer ${await tokenOf(app, id)}` });
}
