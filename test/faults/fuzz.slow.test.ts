// Real requests, spoilt at random: none may give a 500, and none that is refused may change anything.

import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { text as textOf } from 'node:stream/consumers';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import writeXlsx from 'write-excel-file/node';
import { PARAMETER } from '../../controller/machine/addresses.ts';
import { fill } from '../../controller/testing/explore/filling.ts';
import showcase from '../../examples/showcase/config.ts';
import { tokenOf } from '../support/api.ts';
import { appStarter, snapshot } from '../support/apps.ts';
import { cookieOf, IS_LONG, SEED, seeded } from '../support/faults.ts';
import { addArticle, addToCart, csv, store, toReview, upload } from '../support/store.ts';

const start = appStarter(test);
const ROUNDS = IS_LONG ? 20_000 : 400;
const random = seeded();
const pick = (items) => items[Math.floor(random() * items.length)];

// biome-ignore format: a list to pick from
const JUNK = [
  '', ' ', '\0', '\r\n', '\ud800', '\ufeff', '\u202e', '💥', '%', '%00', '%ff', '\\', "'", '"', '<b>', '{{7*7}}', '$1', '$(x)', '{a,b}', "'; select 1; --",
  '__proto__', 'constructor', 'toString', '__hole_token__', 'null', 'NaN', 'Infinity', '-0', '-1', '1e999', '1,2.3', '2147483648', '9007199254740993',
  '9'.repeat(400), '0000-00-00', '2024-02-30', '275760-09-14', '../..', '//example.invalid', 'last', 'W10', 'x'.repeat(3000), 'A'.repeat(22),
];
const NAMES = [
  'action',
  'lang',
  'next',
  'page',
  'sort',
  '__proto__',
  'constructor',
  'a[b]',
  ...Object.values(PARAMETER),
];

function spoil(text) {
  const at = Math.floor(random() * text.length);
  const other = text[at] === 'A' ? 'B' : 'A';
  return pick([
    pick(JUNK),
    pick(JUNK),
    text.slice(0, at),
    text.slice(0, at) + other + text.slice(at + 1),
    text.slice(0, at) + pick(JUNK) + text.slice(at),
  ]);
}

function spoilFields(fields) {
  const copy = new URLSearchParams(fields);
  const name = pick([...copy.keys()]) ?? 'q';
  pick([
    () => copy.set(name, spoil(copy.get(name) ?? '')),
    () => copy.set(name, pick(JUNK)),
    () => copy.append(name, pick(JUNK)),
    () => copy.append(spoil(name), pick(JUNK)),
    () => copy.set(pick(NAMES), pick(JUNK)),
    () => copy.delete(name),
  ])();
  return copy;
}

function spoilBytes(bytes) {
  const [copy, at] = [Buffer.from(bytes), Math.floor(random() * bytes.length)];
  return pick([
    () => copy.subarray(0, at),
    () => copy.fill(random() * 256, at, Math.min(at + 3, copy.length)),
    () => Buffer.concat([copy, copy.subarray(at)]),
  ])();
}

function spoilJson(value) {
  const keys = value && typeof value === 'object' ? Object.keys(value) : [];
  if (keys.length === 0 || random() < 0.1)
    return pick([pick(JUNK), pick(JUNK), null, true, -1, 0.5, 1e300, 2 ** 31, [], {}, [[]], [null]]);
  const key = Array.isArray(value) || random() < 0.8 ? pick(keys) : pick([...JUNK, 'id', 'version']);
  const changed = { ...value, [key]: spoilJson(value[key]) };
  return Array.isArray(value) ? Object.values(changed) : changed;
}

/** Only what HTTP can carry. A stray `%` stays. */
const sendable = (text) =>
  text.replace(/[^!-~]/g, (character) => `%${(character.charCodeAt(0) % 256).toString(16).padStart(2, '0')}`);

const TYPES = [
  '',
  'text/plain',
  'application/json',
  'multipart/form-data',
  'multipart/form-data; boundary=x',
  'application/x-www-form-urlencoded; charset=x',
];
const HEADERS = [
  'accept',
  'accept-language',
  'origin',
  'authorization',
  'idempotency-key',
  'x-forwarded-for',
  'x-turbo-request-id',
];

/** One spoilt request. `mustFail` says that its proof of origin is what was spoilt. */
async function spoilt({ method, address, body, json, cookie = '', headers: given }) {
  let [path, query = ''] = address.split('?');
  const headers = { cookie, ...given };
  let mustFail = false;
  const spoilToken = () => {
    body = new URLSearchParams(body);
    const token = body.get('_page');
    body.set('_page', spoil(token));
    mustFail = body.get('_page') !== token;
  };
  const spoilFile = async () => {
    const [name, file] = [...body].find(([, value]) => value instanceof File);
    const others = [...body].filter(([each]) => each !== name);
    body = new FormData();
    for (const entry of [
      ...others,
      [name, new File([spoilBytes(Buffer.from(await file.arrayBuffer()))], spoil(file.name))],
    ])
      body.append(...entry);
  };
  let isRaw = false;
  const inQuery = () => (query = String(spoilFields(query)));
  const inBody =
    { URLSearchParams: () => (body = spoilFields(body)), FormData: spoilFile }[body?.constructor.name] ??
    (json ? () => (json = spoilJson(json)) : inQuery);
  await pick([
    ...Array(6).fill(inBody),
    inQuery,
    () => (query = spoil(query)),
    () => (path = `/${spoil(path.slice(1))}`),
    () => (headers.cookie = sendable(spoil(cookie))),
    () => (headers[pick(HEADERS)] = sendable(pick([...JUNK, 'application/json', `Basic ${pick(JUNK)}`]))),
    () => (headers['content-type'] = pick(TYPES)),
    () => (isRaw = true),
    ...(body instanceof URLSearchParams ? [spoilToken, spoilToken] : []),
  ])();
  const encoded = json === undefined ? new Response(body) : Response.json(json);
  const bytes = Buffer.from(await encoded.arrayBuffer());
  if (method === 'POST') headers['content-type'] ??= encoded.headers.get('content-type');
  return { method, path: sendable(`${path}?${query}`), headers, bytes: isRaw ? spoilBytes(bytes) : bytes, mustFail };
}

/** Without what a refusal may write: kept files, counted sign-ins, the time of the last request and notices shown. */
async function stateOf(app) {
  const { 'handrail.uploads': _files, 'handrail.throttles': _tries, ...tables } = await snapshot(app);
  return JSON.stringify(tables, (key, value) => (['seen_at', 'unread', 'used_at'].includes(key) ? undefined : value));
}

async function fuzz(app, collect) {
  const statuses = new Set();
  let [samples, before] = [];
  for (let round = 0; round < ROUNDS; round++) {
    // Accepted requests move on the flows that the samples were taken from.
    if (round % 400 === 0) {
      await app.db.run(
        'truncate handrail.sessions, handrail.submissions, handrail.runs, handrail.journal, handrail.throttles',
      );
      [samples, before] = [await collect(), await stateOf(app)];
    }
    const { method, path, headers, bytes, mustFail } = await spoilt(pick(samples));
    const [answer] = await once(
      httpRequest(app.url, { method, path, headers }).end(method === 'POST' ? bytes : undefined),
      'response',
    );
    await textOf(answer);
    const { statusCode: status } = answer;
    const about = `${status} in round ${round} of seed ${SEED}: ${method} ${path.slice(0, 300)}\n${bytes.toString().slice(-600)}`;
    assert.ok(status < 500, `${about}\n${JSON.stringify(app.logs.findLast(({ causes }) => causes)?.causes)}`);
    if (mustFail) assert.is(status, 409, about);
    statuses.add(status);
    const after = await stateOf(app);
    if (method === 'GET' || status >= 400) assert.ok(after === before, about);
    before = after;
  }
  assert.equal(
    [303, 404, 409, 422].filter((status) => !statuses.has(status)),
    [],
  );
}

/** A request for each link and form of some pages. */
const requestsOn = (pages, typing) =>
  pages.flatMap((page) =>
    [...new Set(page.zone('content').actions)].flatMap((action) => {
      const key = page.$(`[data-key] [data-action="${action}"]`).closest('[data-key]').attr('data-key');
      const link = page.$(`main a[data-action="${action}"]`).attr('href');
      const request = link
        ? { method: 'GET', address: link }
        : page.prepare(action, typing[`${page.flow} ${action}`] ?? {}, { key });
      return [request, { method: 'GET', address: page.address }].map((each) => ({
        ...each,
        cookie: cookieOf(page.tab.visitor),
      }));
    }),
  );

test("the store's pages, files and API", async () => {
  const app = await start(store, { adminPassword: 'secret' });
  const authorization = `Bearer ${await tokenOf(app, '1')}`;
  const table = 'code,name,price,stock\nA,"Tea, green",1.50,3\n';
  const cells = [
    ['code', 'name', 'price', 'stock'],
    ['A', 'Tea', 1.5, 3],
  ].map((row) => row.map((value) => ({ value })));
  const workbook = new File([await writeXlsx(cells).toBuffer()], 'articles.xlsx');
  await fuzz(app, async () => {
    await app.db.run("truncate categories, orders cascade; insert into categories (name) values ('Tea')");
    const id = await addArticle(app, 'A');
    const [buyer, manager] = [app.visitor(), await app.signedIn('1')];
    const cart = await addToCart(buyer, 'A');
    const list = await manager.open('/articles?q=a&sort=price&priceMin=1&category=&page=1');
    const importing = await manager.open('/import');
    const pages = [
      ...[
        cart,
        await buyer.open('/shop?q=a'),
        await buyer.open('/shop?action=article&code=A'),
        await buyer.open('/checkout'),
        await toReview(buyer),
      ],
      ...[
        list,
        await list.click('get:edit'),
        await list.click('get:add'),
        await manager.open('/categories'),
        await manager.open('/orders'),
      ],
      ...[importing, await upload(manager, csv(table)), await upload(manager, csv('a,b\n1,2'))],
    ];
    const article = { code: 'B', name: 'B', price: '1.00', stock: 1 };
    const calls = [
      ['articles?q=a&sort=name&with=category'],
      [`articles/${id}`],
      [`articles/read?id=${id}`],
      ['articles', [article, { id, version: 1, stock: 2 }]],
      ['categories?with=articles', [{ name: 'C', articles: [article] }]],
      ['articles/delete', [{ id: id + 1, version: 1 }]],
    ];
    return [
      ...requestsOn(pages, {
        'checkout post:contact': { name: 'A', email: 'a@example.com' },
        'articles post:create': article,
        'import post:upload': { file: csv(table) },
      }),
      ...Array(3).fill({ ...importing.prepare('post:upload', { file: workbook }), cookie: cookieOf(manager) }),
      ...[...calls, ...calls].map(([path, json]) => ({
        method: json ? 'POST' : 'GET',
        address: `/api/${path}`,
        json,
        headers: { authorization },
      })),
    ];
  });
});

test('every type of field', async () => {
  const app = await start(showcase);
  await fuzz(app, async () => {
    const visitor = app.visitor();
    const samples = [];
    for (const entry of showcase.flows.forms.entry) {
      const page = await visitor.open(`/forms?action=${entry.slice(4)}`);
      const action = `post:${page.state}`;
      const { form } = showcase.flows.forms.actions[action].run;
      const { typings } = await fill(page, page.$('main form [name]'), form, app.context(), undefined);
      samples.push({ ...page.prepare(action, typings[0]), cookie: cookieOf(visitor) });
    }
    return samples;
  });
});

test.run();
