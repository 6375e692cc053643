import { action, currentRun, fire, flow, idempotencyKey, job, outcome, redirect } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { eraseEvents } from '../../../controller/events/rows.ts';
import post, { mails } from '../../fixtures/post/config.ts';
import { appStarter, count, rejection, signedIn, snapshot, times } from '../../support/apps.ts';
import { gate } from '../jobs/support.ts';
import {
  DAY,
  happened,
  hooks,
  payConfig,
  payFor,
  resetHooks,
  runOf,
  stateOf,
  statuses,
  toPay,
  toReview,
} from './support.ts';

const start = appStarter(test);
test.before.each(resetHooks);
const check = job({
  async run(context) {
    await fire(context, 'event:paid', { run: context.input.run, input: { amount: 120 } });
    if (context.attempt === 1) throw new Error('not yet');
  },
});
const config = payConfig({ jobs: { check } });

test('an event gets its input, the answers and the run, and commits with the journal', async () => {
  const app = await start(config);
  const page = await toPay(app, app.visitor({ 'accept-language': 'fr' }));
  let seen;
  let effects = 0;
  hooks.paid = (context) => {
    const { input, answers, locale, user } = context;
    seen = [input, answers, locale, user, currentRun(context).reference];
    context.afterCommit(() => effects++);
    return outcome('done', { params: { paid: 120 } });
  };
  const typed = runOf(page).reference.toLowerCase().replaceAll('-', ' ');
  assert.is(await payFor(app, typed, { input: { amount: 120, unknown: 1 } }), 'delivered');
  assert.equal(seen, [{ amount: 120 }, { name: { name: 'Ada' } }, 'fr', undefined, runOf(page).reference]);
  assert.equal([(await page.refresh()).state, effects], ['assess', 1]);
  assert.equal(await app.db.one('select from_state, action, to_state from handrail.journal order by id desc limit 1'), {
    from_state: 'pay',
    action: 'event:paid',
    to_state: 'assess',
  });
  assert.equal((await app.db.one('select data from handrail.runs')).data.path.at(-1).params, { paid: 120 });
});

test("an event's mail is in the owner's language, and is not counted as a visitor's", async () => {
  const { note } = mails;
  const paid = action({
    run: async (context) =>
      void (await note.send(context, { to: 'ada@example.org', values: { words: context.locale } })),
  });
  const waiting = flow({
    runs: true,
    entry: ['get:init'],
    actions: { 'get:init': { to: 'new' }, 'post:send': { to: 'pay' }, 'event:paid': { run: paid, to: 'pay' } },
    states: { new: { allow: ['post:send'] }, pay: { allow: ['event:paid'] } },
  });
  const app = await start(
    { ...post, flows: { ...post.flows, waiting } },
    { limits: { mailsPerClient: 1, mailsPerAddress: 1 } },
  );
  const run = await (await app.visitor({ 'accept-language': 'fr' }).open('/waiting')).click('post:send');
  assert.equal(await times(2, () => app.fire('event:paid', { run })), ['delivered', 'delivered']);
  assert.equal(
    (await app.inbox()).map(({ html }) => /<html lang="(\w+)"/.exec(html)[1]),
    ['fr', 'fr'],
  );
});

test('no page can fire an event, and the return from a provider writes nothing', async () => {
  const app = await start(config);
  const page = await toPay(app);
  const before = await snapshot(app);
  assert.is((await page.tab.visitor.open(`${runOf(page).address}&amount=120&status=paid`)).state, 'pay');
  for (const action of ['post:paid', 'get:paid']) assert.is((await page.force(action, { amount: 120 })).status, 404);
  assert.equal(await snapshot(app), before);
});

test('an id counts once for each run, even at the same moment, and a second payment is kept as late', async () => {
  const app = await start(config);
  const [page, other] = await times(2, () => toPay(app));
  assert.equal(new Set(await times(8, () => payFor(app, page, { id: 'a' }))), new Set(['delivered']));
  assert.equal([await payFor(app, page, { id: 'b' }), await payFor(app, other, { id: 'a' })], ['late', 'delivered']);
  await app.runJobs();
  assert.equal(await happened(app), ['paid', 'paid']);
});

test('early events are delivered in order when the run gets there, and are late if it never does', async () => {
  const app = await start(config);
  const [page, other] = await times(2, () => toReview(app));
  assert.is(await app.fire('event:remind', { run: page }), 'early');
  assert.equal(
    [await payFor(app, page), await payFor(app, page), await payFor(app, other)],
    ['early', 'early', 'early'],
  );
  await app.runJobs();
  await page.click('post:submit');
  await other.click('post:cancel');
  await app.runJobs();
  assert.equal(await happened(app), ['cancel', 'remind', 'paid']);
  assert.equal(await statuses(app), ['delivered', 'delivered', 'late', 'late']);
});

test("an event that comes before its run's first commit is delivered too", async () => {
  const app = await start(config);
  hooks.name = async (context) => void assert.is(await payFor(app, currentRun(context).reference), 'no-run');
  const page = await toPay(app);
  await app.runJobs();
  assert.is(await stateOf(app, page), 'assess');
});

test('an event that comes while the owner has gone back from its state is early', async () => {
  const app = await start(payConfig({ final: false }));
  const first = await app.visitor().open('/apply');
  await (await first.submit('post:name', { name: 'Ada' })).click('post:submit');
  const review = await first.submit('post:name', { name: 'Ida' });
  assert.is(await payFor(app, review), 'early');
  await review.click('post:submit');
  await app.runJobs();
  assert.is(await stateOf(app, review), 'assess');
});

test('a late event stays kept when the run comes back, until someone retries it', async () => {
  const app = await start(config);
  const page = await toPay(app);
  assert.equal([await payFor(app, page), await payFor(app, page)], ['delivered', 'late']);
  const staff = await signedIn(app, { rights: ['assess', 'events'] });
  await (await staff.open(runOf(page).address)).click('post:charge');
  assert.is(await payFor(app, page), 'late');
  await (await page.refresh()).click('post:submit');
  await app.runJobs();
  assert.is(await stateOf(app, page), 'pay');
  const list = await staff.open('/events');
  assert.equal((await list.click('post:retry', { key: list.keys[0] })).keys, [list.keys[1]]);
  assert.equal([await stateOf(app, page), await happened(app)], ['assess', ['paid', 'paid']]);
});

test('a refusal undoes the writes and keeps the event, which is never swept until it is dismissed', async () => {
  const app = await start(config, { limits: { eventSeconds: 60 } });
  const [page, other] = await times(2, () => toPay(app));
  for (const amount of [5, 'x']) assert.is(await payFor(app, page, { id: `${amount}`, input: { amount } }), 'refused');
  assert.equal([await payFor(app, '<b>no\0ne'), await payFor(app, other)], ['no-run', 'delivered']);
  await app.advance(61);
  await app.sweep();
  assert.equal([await statuses(app), await happened(app)], [['refused', 'refused', 'no-run'], ['paid']]);

  assert.is((await (await signedIn(app, { rights: ['assess'] })).open('/events')).status, 403);
  const list = await (await signedIn(app, { rights: ['events'] })).open('/events');
  const [runless, malformed, refused] = list.keys.map((key) => list.row(key));
  assert.equal([runless.value('reference'), refused.value('input')], ['<b>none', '{"amount":5}']);
  assert.match(malformed.value('reason'), /^amount: .*number/);
  assert.is((await list.click('post:retry', { key: list.keys[1] })).keys.length, 3);
  assert.is((await list.click('post:dismiss', { key: list.keys[2] })).keys.length, 2);
  assert.match((await list.click('post:retry', { key: list.keys[2] })).text, 'Nothing changed');
  assert.is(await payFor(app, page, { id: '5' }), 'dismissed');
  assert.is(app.logs.filter(({ msg, user }) => msg === 'event dismissed' && user).length, 1);
  await app.advance(61);
  await app.sweep();
  assert.equal(await statuses(app), ['refused', 'no-run']);
  assert.is(await eraseEvents(app.db, 'handrail', [runOf(page).id]), 1);
});

test('an event that throws is tried again under one key, and is then shown', async () => {
  const app = await start(config);
  const page = await toPay(app);
  const keys = [];
  hooks.paid = (context) => {
    keys.push(idempotencyKey(context));
    return redirect('/');
  };
  assert.match((await rejection(payFor(app, page))).message, 'an event has no browser');
  await app.advance(DAY);
  assert.equal([keys.length, new Set(keys).size, await happened(app)], [11, 1, []]);
  const list = await (await signedIn(app, { rights: ['events'] })).open('/events');
  assert.is(list.$('[data-status=failed]').length, 1);
  assert.match(list.value('reason'), 'an event has no browser');
  resetHooks();
  await list.click('post:retry');
  assert.equal(await app.db.any('select title from notes'), [{ title: `paid ${keys[0]}` }]);
});

test('fire() commits with its action or its job, or not at all', async () => {
  const app = await start(config);
  const [page, other] = await times(2, () => toPay(app));
  hooks.cancel = async (context) => {
    await fire(context, 'event:paid', { run: runOf(page).reference, input: { amount: 120 } });
    throw new Error('undone');
  };
  assert.is((await other.click('post:cancel')).status, 500);
  await check.enqueue(app.context(), { run: runOf(page).reference });
  await app.runJobs();
  assert.is(await count(app, 'handrail.events'), 0);
  await app.advance(11);
  assert.equal([await statuses(app), await stateOf(app, page)], [['delivered'], 'assess']);
  assert.match((await rejection(fire(app.context(), 'event:payd', { run: 'x' }))).message, 'Did you mean "event:paid"');
});

/** Begins `second` while `first` is inside its module, and lets that end once PostgreSQL has `second` waiting. */
async function race(app, name, first, second) {
  const [inside, release] = [gate(), gate()];
  hooks[name] = () => {
    inside.open();
    return release.opened;
  };
  const winner = first();
  await inside.opened;
  const loser = second();
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  while ((await app.db.any(waiting)).length === 0);
  release.open();
  const results = await Promise.all([winner, loser]);
  resetHooks();
  return results[1];
}

test('a POST, an event and a deadline take turns, and the loser is told or kept', async () => {
  const app = await start(config, { limits: { sessionSeconds: 99 * DAY, sessionIdleSeconds: 99 * DAY } });
  const moves = {
    cancel: (page) => page.click('post:cancel'),
    note: (page) => page.submit('post:note', { note: 'x' }),
    paid: (page) => payFor(app, page),
    lapse: () => app.advance(11 * DAY),
  };
  for (const [first, second, state, loser] of [
    ['cancel', 'paid', 'cancelled', 'late'],
    ['paid', 'cancel', 'assess', 'told'],
    ['paid', 'note', 'assess', 'told'],
    ['lapse', 'paid', 'lapsed', 'late'],
    ['lapse', 'cancel', 'lapsed', 'told'],
    ['paid', 'lapse', 'assess'],
    ['cancel', 'lapse', 'cancelled'],
  ]) {
    const page = await toPay(app);
    await app.advance(3 * DAY);
    await app.db.run('delete from notes');
    const result = await race(
      app,
      first,
      () => moves[first](page),
      () => moves[second](page),
    );
    assert.equal([await stateOf(app, page), await happened(app)], [state, [first]], `${first}, then ${second}`);
    if (loser) assert.is(result.notices?.length ? 'told' : result, loser);
  }
});

test('the stock texts are in every language', () => {
  const { findings } = checkApplication(config, false);
  assert.equal(
    findings.filter((finding) => /handrail\.(events|watch)|flows\.events/.test(JSON.stringify(finding))),
    [],
  );
});

test.run();
