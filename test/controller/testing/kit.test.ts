import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { action, refuse } from 'koa-handrail';
import { renderState } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { chooseMethod } from '../../../actions/checkout/choose-method.ts';
import { appStarter, count, rejection } from '../../support/apps.ts';
import { ROOT } from '../../support/processes.ts';
import { addArticle, backOffice, store } from '../../support/store.ts';

const start = appStarter(test);

test('each application has a database of its own, empty unless it asks for the sample', async () => {
  const [first, second, sampled] = [await start(store), await start(store), await start(store, { sample: true })];
  await addArticle(first, 'A');
  assert.equal(
    [await count(first, 'articles'), await count(second, 'articles'), await count(sampled, 'articles')],
    [1, 0, 36],
  );
});

test('with no DATABASE_URL the kit starts its own PostgreSQL, and lets the process end', async () => {
  const script = `import { startApp } from 'koa-handrail/testing'; import config from './config.ts';
    const app = await startApp(config); console.log((await app.visitor().open('/')).state); await app.close();`;
  const options = { cwd: ROOT, env: { PATH: process.env.PATH }, timeout: 60_000 };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', '--input-type=module', '-e', script],
    options,
  );
  assert.is(stdout, 'catalogue\n');
});

test('a mistake in a test says what the page does have', async () => {
  const app = await start(store);
  await Promise.all([addArticle(app, 'A'), addArticle(app, 'B"]')]);
  const list = await backOffice(app);
  assert.match((await rejection(list.click('get:nope'))).message, /offers no link or button for "get:nope".*get:add/);
  assert.match((await rejection(list.click('get:edit'))).message, 'offered in 2 rows');
  assert.match((await rejection(list.submit('get:init', { query: 'x' }))).message, /no field "query". It has: q,/);
  assert.throws(() => list.row('C'), /No data-key="C" in the state "list". There are: A, B"]/);
  assert.is((await list.click('get:edit', { key: 'B"]' })).field('code'), 'B"]');
});

test("a tab's history goes back and forward, and a new page cuts off what lay ahead", async () => {
  const list = await backOffice(await start(store));
  await list.click('get:add');
  assert.equal(
    [(await list.back()).state, (await list.forward()).state, (await list.back()).state],
    ['list', 'new', 'list'],
  );
  await list.tab.open('/orders');
  assert.match((await rejection(list.forward())).message, 'no page after');
});

test("an old page's refresh reloads the tab's latest page, and its duplicate loads that old page", async () => {
  const list = await backOffice(await start(store));
  await list.click('get:add');
  assert.equal([(await list.refresh()).state, (await list.duplicate()).state], ['new', 'list']);
});

test('call gives an action all of its context, and runs its effects unless it refuses', async () => {
  const app = await start(store);
  const effects = [];
  const keeping = action({
    async run({ input, session, user, afterCommit, keep, progress }) {
      afterCommit(() => effects.push(input.text));
      progress(1, 1);
      session.seen = true;
      return input.text === 'bad' ? refuse('no') : keep([input.text, user.name]);
    },
  });
  const [user, session] = [{ id: '1', name: 'Ada', administrator: false, rights: [] }, {}];
  const kept = await app.call(keeping, { input: { text: 'good' }, user, session });
  await app.call(keeping, { input: { text: 'bad' } });
  const recalled = await app.call(action({ run: ({ recall, params }) => recall(params.kept) }), { params: { kept } });
  assert.equal([recalled, effects, session], [['good', 'Ada'], ['good'], { seen: true }]);
});

test('a state renders from a model, with no server', () => {
  const cart = {
    lines: [{ id: 1, code: 'A', name: 'Tea', quantity: 2, price: '1.50', amount: '3.00', stock: 1 }],
    total: '3.00',
  };
  const page = renderState(store, { flow: 'shop', state: 'cart', model: { cart }, locale: 'fr', user: null });
  assert.equal(
    [page.state, page.keys, page.value('total'), page.shown('total')],
    ['cart', ['A'], '3.00', '3,00\u00a0€'],
  );
  assert.equal(page.zone('menu').text, 'Boutique Panier');
  assert.match(page.row('A').text, 'Seulement 1 en stock');
});

test('an action runs on plain values, with no server', () => {
  assert.is(chooseMethod.run({ input: { method: 'deliver' } }), 'deliver');
});

test.run();
