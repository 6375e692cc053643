import fc from 'fast-check';
import { action, field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { markOfUser, newSessionId, visitorOf } from '../../../controller/sessions/ids.ts';
import { openPageToken, signPageToken } from '../../../controller/sessions/page-token.ts';
import { openBeginning, signBeginning } from '../../../controller/sessions/run-beginning.ts';
import { Signer } from '../../../controller/sessions/signer.ts';
import { appStarter, desk, probe, seen } from '../../support/apps.ts';
import { addToCart, backOffice, store } from '../../support/store.ts';

const start = appStarter(test);
const SECRET = 'a secret for these tests';
const [signer, olderSigner] = [new Signer([SECRET]), new Signer([SECRET], () => true)];
const visitor = visitorOf(newSessionId(new Date(), 'tag'));
const plain = (value) => JSON.parse(JSON.stringify(value));
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), { seed: 1, numRuns: 200 });

const params = fc.dictionary(fc.string({ unit: 'binary' }), fc.jsonValue(), { maxKeys: 3 }).map(plain);
const expires = fc.integer({ min: 1, max: 2 ** 40 });
const BEGINNING = {
  id: 'tqf2efif9My9epc_V3X9yv',
  visitor,
  flow: 'checkout',
  expires: 1_800_000_000,
  data: { version: 1, path: [{ state: 'contact', params: {} }], floor: 0, answers: {}, drafts: {} },
};
const TOKEN = { visitor, flow: 'notes', state: 'list', params: { id: 1 }, expires: 1_800_000_000 };

test('a token opens as it was signed, in either format, and needs no escaping in an address', () => {
  const run = fc.record({
    reference: fc.constantFrom(BEGINNING.id, signBeginning(signer, BEGINNING), signBeginning(olderSigner, BEGINNING)),
    revision: fc.nat(3),
    change: maybe(fc.string({ minLength: 1 })),
    items: maybe(fc.constantFrom('1', '3.2')),
  });
  const tokens = fc.record({
    visitor: fc.constant(visitor),
    flow: fc.constantFrom('', 'notes'),
    state: fc.constantFrom('list', 'staff/name'),
    params,
    expires,
    run: maybe(run),
    formatLocale: maybe(fc.constant('en-GB')),
    user: maybe(fc.string().map((id) => markOfUser({ id }))),
  });
  holds(tokens, (token) => {
    for (const writer of [signer, olderSigner]) {
      const text = signPageToken(writer, token);
      assert.match(text, /^[\w.-]+$/);
      assert.equal(plain(openPageToken(signer, text)), plain({ ...token, text }));
    }
  });
});

test("a run's beginning opens as it was signed, in either format", () => {
  const given = fc.record({ params, expires, version: fc.nat(3), entry: maybe(fc.string({ minLength: 1 })) });
  holds(given, ({ params, version, ...rest }) => {
    const data = { ...BEGINNING.data, version, path: [{ state: 'a/b', params }] };
    const beginning = { ...BEGINNING, ...rest, data };
    for (const writer of [signer, olderSigner])
      assert.equal(plain(openBeginning(signer, 'checkout', signBeginning(writer, beginning))), plain(beginning));
  });
});

test('no character can be changed or dropped, and nothing passes for another kind or flow', () => {
  const beginning = signBeginning(signer, BEGINNING);
  const token = signPageToken(signer, { ...TOKEN, user: 'K7WKGSABaosi', run: { reference: beginning, revision: 0 } });
  const spoilt = (text) =>
    [...text].flatMap((old, at) =>
      ['', '.', 'A'].filter((other) => other !== old).map((other) => text.slice(0, at) + other + text.slice(at + 1)),
    );
  assert.equal(
    [...spoilt(token), beginning].filter((text) => openPageToken(signer, text)),
    [],
  );
  assert.equal(
    [...spoilt(beginning), token].filter((text) => openBeginning(signer, 'checkout', text)),
    [],
  );
  assert.is(openBeginning(signer, 'other', beginning), undefined);
});

test('for a day after an upgrade from format 1, what is signed can be read by its processes', async () => {
  const app = await start(store, { sample: true, secrets: [SECRET] });
  await app.db.run(
    "update handrail.migrations set applied_at = now() - case when id < 'handrail/007' then interval '1 year' else '0' end",
  );
  await app.restart();
  /** As a process of format 1 opens them. */
  async function opened() {
    const customer = app.visitor();
    await addToCart(customer, 'COF-101');
    const { address } = await customer.open('/checkout');
    const { token } = await backOffice(app);
    return {
      page: signer.open<unknown[]>('page', token)?.payload,
      run: signer.open<typeof BEGINNING>('run', new URL(address, app.url).searchParams.get('_run'))?.payload,
    };
  }
  await app.advance(23 * 3600);
  const { page, run } = await opened();
  const columns = ['name', 'category', 'price', 'stock', 'minimumStock'];
  assert.equal(page.slice(2, 5), [
    'articles',
    'list',
    { low: false, columns, sort: 'code', direction: 'asc', page: '1' },
  ]);
  assert.equal([run.flow, run.data], ['checkout', BEGINNING.data]);
  await app.advance(2 * 3600);
  assert.equal(await opened(), { page: undefined, run: undefined });
});

test("on a new database, the store's tokens and a run's first address are short", async () => {
  const app = await start(store, { sample: true });
  const customer = app.visitor();
  await addToCart(customer, 'COF-101');
  const first = await customer.open('/checkout');
  const second = await first.submit('post:contact', { name: 'Ada', email: 'ada@example.com' });
  const lengths = [(await backOffice(app)).token, first.address, first.token, second.token].map(({ length }) => length);
  assert.equal(
    lengths.map((length, index) => length <= [120, 135, 215, 135][index]),
    [true, true, true, true],
    String(lengths),
  );
});

test('an action gets the parameters that a token left out for being defaults', async () => {
  const search = form({
    sort: field.text({ default: 'name' }),
    columns: field.choices({ options: ['a', 'b'], default: ['a'] }),
    q: field.text({ optional: true }),
  });
  const given = [];
  const look = action({
    form: form({ note: field.text({ optional: true }) }),
    run: ({ params }) => void given.push(params),
  });
  const notes = flow({
    entry: ['get:init', 'get:bare', 'get:editable'],
    menu: [{ action: 'get:look' }],
    actions: {
      'get:init': { form: search, to: 'list' },
      'get:bare': { to: 'list' },
      'get:editable': { form: search, to: 'editable' },
      'get:look': { run: look, to: 'editable' },
      'post:save': { to: 'editable' },
    },
    states: { list: { show: probe(), allow: ['get:look'] }, editable: { show: probe(), allow: ['post:save'] } },
  });
  const browser = (await start(desk({ notes }))).visitor();
  const carried = ({ token }) => Buffer.from(token.split('.')[0], 'base64url').toString();
  for (const query of ['', 'sort=date&q=x', 'columns=b', 'action=bare']) {
    const page = await browser.open(`/notes?${query}`);
    assert.is((await page.force('get:look')).state, 'editable');
    assert.equal(given.at(-1), seen(page, 'params'), query);
    assert.not.match(carried(page), '"name"');
  }
  assert.equal(given[0], { sort: 'name', columns: ['a'] });
  // A page that can send a POST carries them all.
  assert.match(carried(await browser.open('/notes?action=editable')), '"sort":"name"');
});

test.run();
