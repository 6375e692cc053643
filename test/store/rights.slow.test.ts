// Every action of every state, and every endpoint, against every kind of user. The rows come from the config.

import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { compile } from '../../controller/machine/compile.ts';
import { isEntry } from '../../controller/machine/sequence.ts';
import { forgedRequest } from '../../controller/testing/requests.ts';
import { caller, tokenOf } from '../support/api.ts';
import { appStarter, snapshot } from '../support/apps.ts';
import { addToCart, csv, store, toReview, upload } from '../support/store.ts';

const start = appStarter(test);
const machine = compile(store);
const USERS = ['anonymous', 'no rights', ...store.auth.rights, 'articles.view + each', 'administrator'].flatMap(
  (name) =>
    name.includes('+')
      ? store.auth.rights
          .filter((right) => !right.endsWith('.view'))
          .map((right) => `${right.replace(/\w+$/, 'view')} ${right}`)
      : name,
);

const may = (user, needed) =>
  needed.every(
    (right) =>
      user === 'administrator' || (right === 'signed-in' ? user !== 'anonymous' : user.split(' ').includes(right)),
  );

/** Rights hold from the next request, so one browser and one token serve for every user. */
function become(app, user) {
  return app.db.run(
    `update handrail.users set administrator = $1 = 'administrator' where id = 2;
     delete from handrail.rights; insert into handrail.rights select 2, unnest(string_to_array($1, ' '));
     update handrail.sessions set user_id = case when $1 <> 'anonymous' then '2' end; update handrail.runs set user_id = null`,
    [user],
  );
}

async function opened() {
  const app = await start(store, { sample: true, limits: { failedSignIns: 1000 } });
  for (const login of ['owner', 'subject', 'third'])
    await passwordAuth.createUser(app.db, { login, administrator: true });
  return app;
}

async function* everyState(app, visitor) {
  const open = (address) => visitor.open(address);
  yield* [await open('/shop?action=cart'), await open('/shop'), await open('/shop?action=article&code=COF-101')];
  await addToCart(visitor, 'COF-101');
  yield await (await toReview(visitor)).click('post:place');
  yield await addToCart(visitor, 'COF-101');
  const contact = () => open('/checkout');
  const method = async () => (await contact()).submit('post:contact', { name: 'A', email: 'a@example.com' });
  yield* [
    await contact(),
    await method(),
    await (await method()).submit('post:method', { method: 'deliver' }),
    await toReview(visitor),
  ];
  for (const [flow, key] of Object.entries({ articles: 'TEA-110', categories: 'Home', users: 'third' })) {
    const list = await open(`/${flow}`);
    const edit = await list.click('get:edit', { key });
    await app.db.run(
      "update articles set name = name || '.'; update categories set name = name; update handrail.users set version = version + 1",
    );
    yield* [
      list,
      await list.click('get:add'),
      edit,
      await edit.submit('post:update'),
      await list.click('get:delete', { key }),
    ];
  }
  const detail = await (await open('/orders')).click('get:detail');
  yield* [await open('/orders'), detail, await detail.click('get:cancel')];
  const preview = () => upload(visitor, csv('code,price\nCOF-101,1'));
  yield* [
    await open('/import'),
    await upload(visitor, csv('a,b\n1,2')),
    await upload(visitor, csv(Buffer.from('code,name\nA,\xca\xee\xf4\xe5', 'latin1'))),
    await (await preview()).click('post:confirm'),
    await preview(),
  ];
  const sql = await open('/sql');
  const asked = await sql.submit('post:run', { query: 'delete from orders where false' });
  yield* [sql, await sql.submit('post:run', { query: 'select 1' }), asked, await asked.click('post:confirm')];
  for (const action of ['init', 'preferences', 'password', 'tokens', 'unfinished'])
    yield await open(`/account?action=${action}`);
  const reset = await open('/reset');
  await passwordAuth.createUser(app.db, { login: 'forgetful', email: 'f@example.com' });
  await reset.submit('post:ask', { email: 'f@example.com' });
  yield* [await open('/jobs'), reset, await open((await app.inbox('f@example.com'))[0].links[0])];
}

const INPUT = {
  'get:edit': { id: 1 },
  'get:delete': { id: 1 },
  'get:detail': { number: 1001 },
  'get:article': { code: 'COF-101' },
};

test('every action of every state is refused to exactly those who lack its rights, and a refusal changes nothing', async () => {
  const app = await opened();
  const visitor = await app.signedIn('2');
  const pages = new Map();
  for await (const page of everyState(app, visitor)) pages.set(`${page.flow}/${page.state}`, page);
  const flows = [...machine.flows.values()];
  const row = (page, state, action) => ({
    page,
    action,
    name: `${action.flow.name}/${state?.name ?? ''} ${action.name}`,
    needed: [
      ...(state?.rights ?? []),
      ...action.rights,
      ...(action.method === 'get' ? (action.to.get('done')?.rights ?? []) : []),
    ],
  });
  const rows = flows.flatMap((flow) => [
    ...[...flow.entries.values()].map((action) => row(pages.get('shop/cart'), undefined, action)),
    ...[...flow.states.values()].flatMap((state) =>
      [...state.allowed.values()]
        .filter((action) => !isEntry(action))
        .map((action) => row(pages.get(`${flow.name}/${state.name}`), state, action)),
    ),
  ]);
  assert.equal(
    rows.filter(({ page }) => !page).map(({ name }) => name),
    [],
  );

  const answer = async ({ page, action }, user) => {
    const request = forgedRequest(page, action.name, { ...INPUT[action.name], user }, `/${action.flow.name}`);
    const { status, headers } = await fetch(app.url + request.address, {
      ...request,
      redirect: 'manual',
      headers: { cookie: [...visitor.cookies][0].join('=') },
    });
    if (status === 403) return 'forbidden';
    return headers.get('location')?.startsWith('/account?next=')
      ? 'sign in'
      : [200, 303, 422].includes(status)
        ? 'allowed'
        : status;
  };
  // Someone who is sent to sign in gets back what they typed, and a long way back is stored.
  const stored = async () => ({ ...(await snapshot(app)), 'handrail.overflow': [] });
  const wrong = [];
  for (const isAllowed of [false, true]) {
    for (const user of USERS) {
      await become(app, user);
      const before = isAllowed || (await stored());
      for (const each of rows.filter(({ needed }) => may(user, needed) === isAllowed)) {
        const [got, expected] = [
          await answer(each, user),
          isAllowed ? 'allowed' : user === 'anonymous' ? 'sign in' : 'forbidden',
        ];
        if (got !== expected) wrong.push(`${user}, ${each.name}: ${got}`);
      }
      if (!isAllowed) assert.equal(await stored(), before, user);
    }
  }
  assert.equal(wrong, []);

  // Written out, so that a right that goes missing from the config is noticed too.
  const byNeed = {};
  for (const { action, needed } of rows) {
    const need = [...new Set(needed)].join(' ');
    byNeed[need] = new Set(byNeed[need]).add(`${action.flow.name} ${action.name}`);
  }
  const crud = (flow, more = '') => ({
    [`${flow}.view`]: `${flow} get:init${more}`,
    [`${flow}.view ${flow}.add`]: `${flow} get:add, ${flow} post:create`,
    [`${flow}.view ${flow}.update`]: `${flow} get:edit, ${flow} post:update`,
    [`${flow}.view ${flow}.delete`]: `${flow} get:delete, ${flow} post:delete`,
  });
  const each = (flow, names) =>
    names
      .split(' ')
      .map((name) => `${flow} ${name}`)
      .join(', ');
  assert.equal(Object.fromEntries(Object.entries(byNeed).map(([need, names]) => [need, [...names].join(', ')])), {
    '': [
      each('shop', 'get:init get:article get:cart post:add post:quantity post:remove'),
      each('checkout', 'get:init post:contact post:method post:address post:place'),
      each('account', 'get:init post:sign-in'),
      each('reset', 'get:init get:choose post:ask post:choose'),
    ].join(', '),
    ...crud('articles', ', articles get:export'),
    ...crud('categories'),
    'articles.add articles.update': each(
      'import',
      'get:init post:upload post:source post:columns post:reopen post:confirm post:rematch post:settle post:confirm-sound get:faulty',
    ),
    administrator: `${each('users', 'get:init get:add get:edit get:delete post:create post:update post:delete')}, ${each('sql', 'get:init post:run post:confirm')}, ${each('jobs', 'get:init post:retry post:retry-all post:discard post:discard-unknown')}`,
    'orders.view': each('orders', 'get:init get:detail'),
    'orders.view orders.update': each('orders', 'get:cancel post:cancel'),
    'signed-in': each(
      'account',
      'get:preferences get:password get:tokens get:unfinished post:theme post:password post:create-token post:revoke-token post:discard',
    ),
  });
});

test('every endpoint is refused to exactly those who lack its rights', async () => {
  const app = await opened();
  const authorization = `Bearer ${await tokenOf(app, '2')}`;
  const { paths } = (await caller(app)('openapi.json')).body;
  // Each body is one that is let in, and then refused for what it holds, so that no call changes what the next one finds.
  const bodies = {
    save: { add: [{}], update: [{ id: 1, version: 99, name: 'x' }] },
    delete: { delete: [{ id: 1, version: 99 }] },
  };
  const rows = Object.entries(paths).flatMap(([path, methods]) =>
    Object.values(methods).flatMap(({ operationId }) => {
      const [table, verb] = [path.split('/')[1], /^[a-z]+/.exec(operationId)[0]];
      return Object.entries(bodies[verb] ?? { view: undefined }).map(([right, body]) => ({
        path: path.slice(1).replace('{id}', 1),
        body,
        needed: [`${table}.view`, `${table}.${right}`],
      }));
    }),
  );
  assert.is(rows.length, 12);
  for (const user of USERS) {
    await become(app, user);
    const call = caller(app, user === 'anonymous' ? {} : { authorization });
    const got = await Promise.all(rows.map(async ({ path, body }) => (await call(path, body)).status));
    const expected = rows.map(({ needed, body }) =>
      user === 'anonymous' ? 401 : !may(user, needed) ? 403 : !body ? 200 : body[0].id ? 409 : 422,
    );
    assert.equal(got, expected, user);
  }
});

test.run();
