// A walk through every stock page of the gallery, and a request to every kind of address.
import { passwordAuth } from 'koa-handrail';
import { PASSWORD } from '../steps.ts';

/** Calls `see(name, page)` with each page. Gives the signed-in browser and its API token. */
export async function visitPages(app, see) {
  async function at(name, coming) {
    const page = await coming;
    see(name, page);
    return page;
  }
  await passwordAuth.createUser(app.db, { login: 'admin', password: PASSWORD, administrator: true });
  const visitor = app.visitor();
  const open = (address) => at(address, visitor.open(address));

  const asked = await open('/books');
  await at('wrong password', asked.submit('post:sign-in', { login: 'admin', password: 'wrong' }));
  await asked.submit('post:sign-in', { login: 'admin', password: PASSWORD });

  const parts = await open('/');
  await at('notices', visitor.send(withNote(parts, 'noted')));
  await at('error', visitor.send(withNote(parts, 'throw')));
  await at('over-limit', visitor.send(withNote(parts, 'x'.repeat(30_000))));
  await at(
    'invalid-sequence',
    visitor.send({ method: 'POST', address: '/parts?action=note', body: new URLSearchParams() }),
  );
  await open('/parts?action=none');
  await open('/parts?action=number&number=x');
  await at(
    'forbidden',
    (await app.signedIn(await passwordAuth.createUser(app.db, { login: 'guest', rights: ['books.view'] }))).open(
      '/users',
    ),
  );

  const rows = await at('rows', (await open('/tour')).edit('add:group'));
  const typing = { file: new File(['abc'], 'a.txt'), 'group.0.item': 'Pen', slider: 0 };
  const refused = await at('refused', rows.submit('post:fields', typing));
  const place = await at('subflow', refused.submit('post:fields', { text: 'Ada', slider: 2 }));
  await at('saved', place.submit('post:save-for-later'));
  await open('/account?action=unfinished');
  const review = await at('review', place.submit('post:place', { place: 'Here' }));
  await at('finished', review.click('post:finish'));

  const list = await open('/books?q=book');
  await at('new', list.click('get:add'));
  const edit = await at('edit', list.click('get:edit', { key: 'Book 10' }));
  await at('updated', edit.submit('post:update', { title: 'Book 09' }));
  await at('conflict', edit.submit('post:update', { title: 'Book 08' }));
  await at('confirm-delete', list.click('get:delete', { key: 'Book 11' }));
  await at('in use', (await visitor.open('/shelves')).click('get:delete', { key: 'Top' }));
  await open('/books?q=nothing');

  const importer = await open('/import');
  const upload = (text) => importer.submit('post:upload', { file: new File([text], 'books.csv') });
  await at('columns', upload('one,other\nBook 12,7'));
  await at('faults', upload('title,pages\nBook 12,many'));
  const preview = await at('preview', upload('title,pages,shelf,colour\nBook 12,7,Top,red\nNew,8,Low,blue'));
  await at('imported', preview.click('post:confirm'));

  const sql = await open('/sql');
  await at('result', sql.submit('post:run', { query: 'select name from shelves' }));
  await at('confirm', sql.submit('post:run', { query: 'update books set page_count = 1' }));

  await at('new user', (await open('/users')).click('get:add'));
  await open('/account?action=preferences');
  await open('/account?action=password');
  const tokens = await open('/account?action=tokens');
  const token = (await at('token', tokens.submit('post:create-token', { purpose: 'Test' }))).value('token');
  await open('/_inspector');
  return { visitor, token };
}

function withNote(page, note) {
  const request = page.prepare('post:note', {}, { key: '1' });
  request.body.set('note', note);
  return request;
}

/** Calls `see(name, answer)` with the answer of each address that gives no page. */
export async function visitAddresses(app, { visitor, token }, see) {
  const json = { accept: 'application/json', 'content-type': 'application/json' };
  const program = { ...json, authorization: `Bearer ${token}` };
  const home = await visitor.open('/');
  const form = await visitor.open('/tour');
  const list = await visitor.open('/books');
  const get = async (name, address, headers) => see(name, await visitor.send({ method: 'GET', address, headers }));
  const send = async (method, address, body, headers) =>
    see(
      `${method} ${address} ${JSON.stringify(body) ?? ''}`.trim(),
      await app.visitor().send({ method, address, body: JSON.stringify(body), headers }),
    );

  await get('stylesheet', home.$('link[rel=stylesheet]').attr('href'));
  await get('script', home.$('script[src]').attr('src'));
  await get('icon', home.$('link[rel=icon]').attr('href'));
  await get('suggestions', `${form.$('[data-suggestions]').attr('data-suggestions')}&q=a`);
  await get('a flow as JSON', '/parts', json);
  for (const format of ['csv', 'xlsx'])
    await get(`export as ${format}`, list.$(`[data-format=${format}]`).attr('href'));

  for (const address of ['/healthz', '/parts?lang=fr', '/PARTS?action=INIT', '/none', '/api/books'])
    await send('GET', address);
  await send('HEAD', '/parts');
  await send('PUT', '/parts');
  await send('OPTIONS', '/api/books', undefined, {
    origin: 'https://app.example.com',
    'access-control-request-method': 'POST',
  });
  for (const path of [
    'openapi.json',
    'books?q=book&sort=pages&direction=desc&size=2&with=shelf',
    'books/1',
    'books/999',
    'books/read?id=1&name=New',
    'greeting',
  ])
    await send('GET', `/api/${path}`, undefined, program);
  for (const [path, body] of [
    ['books', [{ title: 'Posted', pages: 1 }]],
    ['books', [{ title: 'Posted', pages: 2 }]],
    ['books', [{ title: 'Faulty', pages: 'x' }]],
    ['books/delete', [{ id: 5, version: 1 }]],
    ['notes', [{ note: 'a' }]],
    ['notes', [{ note: 'fail' }]],
  ])
    await send('POST', `/api/${path}`, body, program);
}
