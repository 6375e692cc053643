// The least that serves the journey: node:http, string templates, and at most one prepared statement a request.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { EMAIL, LABELS, listen, PHONE, pool, STEPS } from './shared.js';

await pool.query('create table sessions (id text primary key, data jsonb not null)');

const STATEMENTS = {
  read: 'select data from sessions where id = $1',
  merge: 'insert into sessions values ($1, $2) on conflict (id) do update set data = sessions.data || excluded.data',
  place: `with placed as (
      insert into orders (name, email, phone, street, city, quantity)
      select name, email, phone, street, city, quantity from sessions, jsonb_populate_record(null::orders, data) where id = $1
      returning number)
    update sessions set data = data || to_jsonb(placed) from placed where id = $1`,
};
const run = (name, ...values) => pool.query({ name, text: STATEMENTS[name], values });

const RULES = { email: new RegExp(EMAIL), phone: new RegExp(PHONE), quantity: /^[1-9]\d?$/ };
const escaped = (value = '') => String(value).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
const page = (content) =>
  `<!DOCTYPE html><html lang="en"><title>Order</title><body><header data-zone="header">Shop</header><nav data-zone="menu"><a href="/">Order</a></nav><main data-zone="content">${content}</main></body></html>`;
const form = (path, content) => `<form method="post" action="${path}">${content}<button>Continue</button></form>`;
const inputs = (fields, data) =>
  Object.entries(fields)
    .map(([name, label]) => `<label>${label} <input name="${name}" value="${escaped(data[name])}"></label>`)
    .join('');
const summary = (data) =>
  `<dl>${Object.entries(LABELS)
    .map(([name, label]) => `<dt>${label}</dt><dd>${escaped(data[name])}</dd>`)
    .join('')}</dl>`;

const PAGES = {
  '/': { fields: STEPS.contact, next: '/delivery' },
  '/delivery': { fields: STEPS.delivery, next: '/review' },
  '/review': { next: '/receipt', show: (data) => summary(data) + form('/review', '') },
  '/receipt': { show: (data) => `<p data-value="number">${data.number}</p>${summary(data)}` },
};

async function serve(request, response) {
  const { fields, next, show } = PAGES[request.url];
  const known = /id=([\w-]+)/.exec(request.headers.cookie ?? '')?.[1];
  const id = known ?? randomUUID();
  if (!known) response.setHeader('Set-Cookie', `id=${id}; HttpOnly; SameSite=Lax`);
  response.setHeader('Content-Type', 'text/html; charset=utf-8');
  if (request.method === 'GET') {
    const data = (known && (await run('read', id)).rows[0]?.data) || {};
    return response.end(page(show?.(data) ?? form(request.url, inputs(fields, data))));
  }
  const sent = new URLSearchParams(Buffer.concat(await request.toArray()).toString());
  const values = Object.fromEntries(Object.keys(fields ?? {}).map((name) => [name, sent.get(name) ?? '']));
  if (!Object.entries(values).every(([name, value]) => (RULES[name] ?? /^.{1,100}$/).test(value))) {
    response.statusCode = 422;
    return response.end(page(form(request.url, inputs(fields, values))));
  }
  await (fields ? run('merge', id, values) : run('place', id));
  response.writeHead(303, { Location: next, 'Content-Length': 0 }).end();
}

listen(createServer(serve));
