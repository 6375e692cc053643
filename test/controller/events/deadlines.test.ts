import { fire, refuse } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, signedIn, times } from '../../support/apps.ts';
import { gate, jobRows } from '../jobs/support.ts';
import {
  DAY,
  happened,
  hooks,
  pay,
  payConfig,
  payFor,
  resetHooks,
  runOf,
  stateOf,
  statuses,
  toPay,
} from './support.ts';

const starter = appStarter(test);
const start = (config) => starter(config, { limits: { sessionSeconds: 99 * DAY, sessionIdleSeconds: 99 * DAY } });
test.before.each(resetHooks);
const config = payConfig();
const allow = [...pay.allow, 'event:remind', 'event:lapse'];
const withAfter = (after, rest = {}) => payConfig({ wait: { ...pay, allow, after }, ...rest });
const deadlines = async (app) => (await jobRows(app)).filter(({ name }) => name === 'handrail:deadline');

test('each deadline fires once at its time, and staying in the state leaves it as it is', async () => {
  const app = await start(config);
  const page = await toPay(app);
  await app.advance(3 * DAY - 60);
  const noted = await page.submit('post:note', { note: 'x' });
  assert.equal(await happened(app), []);
  await app.advance(60);
  assert.equal(await happened(app), ['remind']);
  await noted.submit('post:note', { note: 'y' });
  await app.advance(11 * DAY - 60);
  assert.is(await stateOf(app, page), 'pay');
  await app.advance(60);
  assert.equal(
    [await happened(app), await stateOf(app, page), await jobRows(app)],
    [['remind', 'lapse'], 'lapsed', []],
  );
});

test('a reminder leaves an open page valid, and leaving by a POST or an event cancels the rest', async () => {
  const app = await start(config);
  const [cancelled, paid] = await times(2, () => toPay(app));
  await app.advance(3 * DAY);
  assert.is((await deadlines(app)).length, 2);
  assert.is((await cancelled.click('post:cancel')).state, 'cancelled');
  await payFor(app, paid);
  assert.equal(await deadlines(app), []);
});

test('a job that is stale or is run twice does nothing, and coming back starts the deadlines again', async () => {
  const app = await start(config);
  const page = await toPay(app);
  const [{ input }] = await deadlines(app);
  const again = async () => {
    await app.db.run(`select handrail.add_job('handrail', 'handrail:deadline', $1, now(), null, null, null)`, [input]);
    await app.runJobs();
  };
  await app.advance(3 * DAY);
  await again();
  await payFor(app, page);
  await (await (await signedIn(app)).open(runOf(page).address)).click('post:charge');
  await (await page.refresh()).click('post:submit');
  await again();
  assert.equal(await happened(app), ['remind', 'paid']);
  await app.advance(3 * DAY);
  assert.equal(await happened(app), ['remind', 'paid', 'remind']);
});

test('after downtime a worker fires them in order, and an event that came in time goes first', async () => {
  const app = await start(config);
  const [page, paid] = await times(2, () => toPay(app));
  await fire(app.context(), 'event:paid', { run: runOf(paid).reference, input: { amount: 120 } });
  // As if it were backing off.
  await app.db.run(`update handrail.jobs set due_at = now() + '1 year' where name = 'handrail:event'`);
  const lapsed = gate();
  hooks.lapse = ({ afterCommit }) => afterCommit(lapsed.open);
  const taken = gate();
  hooks.paid = ({ afterCommit }) => afterCommit(taken.open);
  await app.restart(config, { workers: true });
  await Promise.all([app.advance(20 * DAY), lapsed.opened, taken.opened]);
  assert.equal(
    (await happened(app)).filter((name) => name !== 'paid'),
    ['remind', 'lapse'],
  );
  assert.equal([await stateOf(app, page), await stateOf(app, paid)], ['lapsed', 'assess']);
});

test('a deadline that is refused or keeps failing is kept, and the next one still comes', async () => {
  const app = await start(config);
  for (const hook of [() => refuse('handrail.runs.gone'), () => Promise.reject(new Error('down'))]) {
    hooks.remind = hook;
    const page = await toPay(app);
    await app.advance(14 * DAY);
    assert.is(await stateOf(app, page), 'lapsed');
  }
  assert.equal(
    [await statuses(app), await happened(app)],
    [
      ['refused', 'failed'],
      ['lapse', 'lapse'],
    ],
  );
  const list = await (await signedIn(app)).open('/events');
  await list.click('post:retry', { key: list.keys[0] });
  assert.equal(await statuses(app), ['refused', 'late']);
});

test('a deploy that adds `after` reaches every waiting run, counting from when each arrived', async () => {
  const app = await start(withAfter({}));
  await toPay(app);
  await app.db.run(
    `insert into handrail.runs select (json_populate_record(runs, json_build_object('id', id || n, 'reference', null))).*
     from handrail.runs, generate_series(1, 101) n`,
  );
  await app.advance(2 * DAY);
  await app.restart(config);
  await app.runJobs();
  const [first, ...rest] = await deadlines(app);
  const { since } = await app.db.one('select since from handrail.runs limit 1');
  assert.equal([rest.length, first.due_at - since], [101, 3 * DAY * 1000]);
  const jobs = await count(app, 'handrail.jobs');
  await app.restart(config);
  assert.is(await count(app, 'handrail.jobs'), jobs);
});

test('a deploy may move, remove or rename what a run waits for, and nothing fires twice', async () => {
  const app = await start(config);
  const renamed = { at: 'settle', options: { renamed: { pay: 'settle' } } };
  for (const [next, atOnce, later] of [
    [withAfter({ '5 days': 'event:remind', '2 days': 'event:lapse' }), ['lapse'], []],
    [withAfter({ '5 days': 'event:remind', '30 days': 'event:lapse' }), [], []],
    [withAfter({ '3 days': 'event:remind', '6 days': 'event:remind' }), [], ['remind']],
    [withAfter({}), [], []],
    [payConfig(renamed), [], ['lapse']],
  ]) {
    await app.restart(config);
    await app.db.run('delete from handrail.runs; delete from notes');
    await toPay(app);
    await app.advance(4 * DAY);
    await app.restart(next);
    await app.runJobs();
    assert.equal(await happened(app), ['remind', ...atOnce]);
    await app.advance(11 * DAY);
    assert.equal(await happened(app), ['remind', ...atOnce, ...later]);
  }
});

test('a run whose state a deploy has lost is reported, and goes on once `renamed` is given', async () => {
  const app = await start(config);
  const page = await toPay(app);
  await app.restart(payConfig({ at: 'settle' }));
  await app.advance(15 * DAY);
  const [failed] = await deadlines(app);
  assert.equal([failed.status, await happened(app)], ['failed', []]);
  await app.restart(payConfig({ at: 'settle', options: { renamed: { pay: 'settle' } } }));
  await app.runJobs();
  assert.equal(
    [await happened(app), await stateOf(app, page), await deadlines(app)],
    [['remind', 'lapse'], 'lapsed', []],
  );
});

test.run();
