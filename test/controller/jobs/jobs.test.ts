// Promise 11: what an action orders gets done.

import { action, field, flow, form, idempotencyKey, job, refuse } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { internalsOf } from '../../../controller/context/internals.ts';
import { GiveUp, Hold } from '../../../controller/jobs/kind.ts';
import { orderJob } from '../../../controller/jobs/order.ts';
import { addJob, cancelJobs } from '../../../controller/jobs/rows.ts';
import { eraseJobs, jobFigures } from '../../../controller/jobs/upkeep.ts';
import { appStarter, count, desk, probe, rejection } from '../../support/apps.ts';
import { addNote, jobRows, titles, withJobs } from './support.ts';

const start = appStarter(test);
const HOUR = 3600;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const note = job({ run: ({ db, input }) => addNote(db, input.title) });
const logged = (app) => JSON.stringify(app.logs);

test('a job commits with its action, once for all copies, and not at all if the action fails or refuses', async () => {
  const app = await start(
    withJobs({ note }, async (context) => {
      await note.enqueue(context, context.input);
      if (context.input.title === 'throw') throw new Error('no');
      if (context.input.title === 'refuse') return refuse({ title: 'nope' });
    }),
  );
  const page = await app.visitor().open('/notes');
  assert.is((await page.submit('post:add', { title: 'throw' })).status, 500);
  assert.is((await page.submit('post:add', { title: 'refuse' })).status, 422);
  assert.equal(await jobRows(app), []);
  await page.submitTogether(3, 'post:add', { title: "it's $1 \\ é" });
  assert.equal(await titles(app), []);
  assert.equal(await app.runJobs(), { done: 1, failed: 0, held: 0 });
  assert.equal([await titles(app), await jobRows(app)], [["it's $1 \\ é"], []]);
});

test('a failed try is undone, with its services’ writes, its orders and its effects, and comes back later each time', async () => {
  const tries = [];
  const effects = [];
  const flaky = job({
    attempts: 3,
    backoff: '1 hour',
    async run(context) {
      const { attempt, isLastAttempt, key, now } = context;
      tries.push({ attempt, isLastAttempt, key, now });
      assert.is(idempotencyKey(context), key);
      await context.services.writer.add('by the service');
      await note.enqueue(context, { title: 'ordered' });
      context.afterCommit(() => effects.push(attempt));
      if (!isLastAttempt) throw new Error('not yet');
    },
  });
  const services = { writer: ({ db }) => ({ add: (title) => addNote(db, title) }) };
  const app = await start(withJobs({ flaky, note }, undefined, { services }));
  await flaky.enqueue(app.context());
  assert.equal(await app.advance(HOUR / 2), { done: 0, failed: 1, held: 0 });
  assert.equal(await titles(app), []);
  assert.equal(await app.advance(3 * HOUR), { done: 2, failed: 1, held: 0 });
  assert.equal([await titles(app), effects], [['by the service', 'ordered'], [3]]);
  assert.equal(
    tries.map(({ attempt, isLastAttempt }) => [attempt, isLastAttempt]),
    [
      [1, false],
      [2, false],
      [3, true],
    ],
  );
  assert.match(tries[0].key, UUID);
  assert.is(new Set(tries.map(({ key }) => key)).size, 1);
  const [first, second] = [1, 2].map((index) => (tries[index].now - tries[index - 1].now) / 1000 / HOUR);
  assert.ok(first >= 0.9 && first <= 1 && second >= 1.8 && second <= 2, `${first} ${second}`);
});

test('after its last attempt a job is kept as failed, until its time is up', async () => {
  const broken = job({ attempts: 2, run: () => Promise.reject(new Error('out\0er', { cause: new Error('inner') })) });
  const app = await start(withJobs({ broken }), { limits: { failedJobSeconds: 10 * HOUR } });
  await broken.enqueue(app.context());
  assert.is((await app.advance(9 * HOUR)).failed, 2);
  await app.sweep();
  const [{ status, failures, error }] = await jobRows(app);
  assert.equal([status, failures, error], ['failed', 2, 'outer\ninner']);
  assert.match(logged(app), 'a job failed for good');
  await app.advance(2 * HOUR);
  await app.sweep();
  assert.equal(await jobRows(app), []);
});

test('limits that are meant as “never” work, and any text survives as input', async () => {
  const slow = job({
    attempts: 1,
    run: ({ db, input }) =>
      db.run('select pg_sleep(0.05)').then(() => Promise.reject(new Error(JSON.stringify(input)))),
  });
  const app = await start(withJobs({ slow }), { limits: { jobSeconds: 1e12, failedJobSeconds: 1e15 } });
  const input = { text: '\0 \ud800 😀' };
  await slow.enqueue(app.context(), input);
  await app.runJobs();
  assert.is((await jobRows(app))[0].error, JSON.stringify(input));
});

test('advance moves the clock at once, and runs each job at its own time, in order', async () => {
  const now = new Date('2030-01-01T00:00:00Z');
  const stamp = job({
    async run(context) {
      await addNote(context.db, `${context.input.name} ${context.today}`);
      if (context.input.name === 'a') await stamp.enqueue(context, { name: 'b' }, { delay: '1 day' });
    },
  });
  const app = await start(withJobs({ stamp }, undefined, { timeZone: 'UTC' }), { now });
  await stamp.enqueue(app.context(), { name: 'c' }, { at: new Date('2030-01-05T12:00:00Z') });
  await stamp.enqueue(app.context(), { name: 'a' }, { delay: '2 days' });
  await stamp.enqueue(app.context(), { name: 'd' }, { delay: '2 weeks' });
  assert.is((await app.runJobs()).done, 0);
  const advancing = app.advance(10 * 24 * HOUR);
  assert.is(app.context().today, '2030-01-11');
  await advancing;
  assert.equal(await titles(app), ['a 2030-01-03', 'b 2030-01-04', 'c 2030-01-05']);
});

test('a job speaks the language of the request that ordered it, and has no user', async () => {
  const speak = job({ run: ({ db, locale, user }) => addNote(db, `${locale} ${user}`) });
  const app = await start(withJobs({ speak }, (context) => speak.enqueue(context), { locales: ['en', 'fr'] }));
  await (await app.visitor({ 'accept-language': 'fr' }).open('/notes')).submit('post:add', { title: 'x' });
  await app.runJobs();
  assert.equal(await titles(app), ['fr undefined']);
});

test('a wrong order says what is wrong, and stores nothing', async () => {
  const app = await start(withJobs({ note }, (context) => note.enqueue(context, { title: 'x' })));
  assert.is((await app.visitor().open('/notes?action=peek')).status, 500);
  assert.match(logged(app), 'was ordered by code that can only read');
  const refusal = async (...order) => (await rejection(note.enqueue(app.context(), ...order))).message;
  assert.match(await refusal({ when: new Date() }), 'must be plain JSON, but "when" is a Date');
  assert.match(await refusal({}, { delay: 'soon' }), 'the delay "soon"');
  assert.match(await refusal({}, { at: new Date('no') }), 'not a valid Date');
  assert.match(await refusal({}, { delay: '999999 weeks' }), 'before the year 10000');
  assert.match(await refusal({}, { at: new Date(), delay: '1 day' }), 'both');
  assert.match((await rejection(job({ run() {} }).enqueue(app.context()))).message, 'not listed under `jobs`');
  assert.equal(await jobRows(app), []);
});

for (const [what, effect] of [
  ['orders a job', (context) => note.enqueue(context, { title: 'x' })],
  ['asks for a key', (context) => void idempotencyKey(context)],
  ['does neither', undefined],
])
  test(`a step that ${what} is ${effect ? 'not ' : ''}replayed after a change`, async () => {
    const first = form({ name: field.text() });
    const steps = flow({
      runs: true,
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'one' },
        'post:one': { form: first, to: 'two' },
        'post:two': { run: action({ answers: { one: first }, run: effect ?? (() => {}) }), to: 'review' },
      },
      states: { one: { allow: ['post:one'] }, two: { allow: ['post:two'] }, review: { show: probe() } },
    });
    const app = await start(desk({ steps }, { jobs: { note } }));
    const two = await (await app.visitor().open('/steps')).submit('post:one', { name: 'a' });
    const review = await two.submit('post:two');
    const before = await jobRows(app);
    const changed = await (await review.change('name')).submit('post:one', { name: 'b' });
    assert.is(changed.state, effect ? 'two' : 'review');
    assert.equal(await jobRows(app), before);
  });

test('an action has one key for its retries and copies, and another for each other submission and part', async () => {
  const keys = [];
  const app = await start(
    withJobs({}, (context) => {
      keys.push([idempotencyKey(context), idempotencyKey(context, 'refund')]);
      if (keys.length === 1) throw new Error('the provider is down');
    }),
  );
  const page = await app.visitor().open('/notes');
  await page.submit('post:add', { title: 'a' });
  const next = await page.submit('post:add', { title: 'a' });
  await next.submit('post:add', { title: 'a' });
  assert.equal(keys[0], keys[1]);
  assert.is(new Set(keys.flat()).size, 4);
  for (const key of keys.flat()) assert.match(key, UUID);
  assert.is((await app.visitor().open('/notes?action=peek')).status, 500);
  assert.match(logged(app), 'idempotencyKey() is for a POST action');
});

test('a forgotten await fails the try, and one whose query succeeds is waited for', async () => {
  const careless = job({
    attempts: 1,
    run({ db, input }) {
      void addNote(db, input.title);
      if (input.title === 'bad') void db.run('select nope');
    },
  });
  const app = await start(withJobs({ careless }));
  for (const title of ['bad', 'good']) await careless.enqueue(app.context(), { title });
  assert.equal(await app.runJobs(), { done: 1, failed: 1, held: 0 });
  assert.equal(await titles(app), ['good']);
  assert.match((await jobRows(app))[0].error, 'The job "careless" did not await');
});

test('a job may catch a failed query and go on, whether or not it was the first', async () => {
  const careful = job({
    async run({ db, input }) {
      await db.run('select 1 / 0').catch(() => {});
      await addNote(db, `${input.title} 1`);
      await addNote(db, `${input.title} 1`).catch(() => {});
      await addNote(db, `${input.title} ${(await db.one(`select current_setting('handrail.flow') as flow`)).flow}`);
    },
  });
  const app = await start(withJobs({ careful }));
  await careful.enqueue(app.context(), { title: 'a' });
  await app.runJobs();
  assert.equal(await titles(app), ['a 1', 'a jobs']);
});

test('a job that hangs is abandoned at its timeout, and can write nothing afterwards', async () => {
  let kept;
  const hanging = job({
    attempts: 1,
    timeout: '0.2 seconds',
    async run(context) {
      kept = context;
      await addNote(context.db, 'early');
      await new Promise(() => {});
    },
  });
  const app = await start(withJobs({ hanging }));
  await hanging.enqueue(app.context());
  assert.is((await app.runJobs()).failed, 1);
  assert.ok(kept.signal.aborted);
  assert.match((await rejection(addNote(kept.db, 'late'))).message, 'has ended');
  assert.equal(await titles(app), []);
  assert.match((await jobRows(app))[0].error, 'longer than its timeout of 0.2 s');
});

test('a deadlock and a hold use no attempt, a start wakes what is held, and giving up uses them all', async () => {
  const script = [
    ({ db }) => db.run(`do $$ begin raise using errcode = '40P01'; end $$`),
    () => Promise.reject(new Hold('no server', HOUR)),
    () => Promise.reject(new Hold('no server', HOUR)),
    () => Promise.reject(new GiveUp('no such address')),
  ];
  const attempts = [];
  const scripted = job({ run: (context) => script[attempts.push(context.attempt) - 1](context) });
  const app = await start(withJobs({ scripted }));
  await scripted.enqueue(app.context());
  assert.equal(await app.runJobs(), { done: 0, failed: 0, held: 1 });
  assert.is((await app.advance(100 * HOUR)).held, 1);
  await app.restart();
  assert.is((await app.runJobs()).failed, 1);
  assert.equal([attempts, (await jobRows(app))[0].status], [[1, 1, 1, 1], 'failed']);
});

test('a job of another application, or of a name that is not known here, is left alone', async () => {
  const app = await start(withJobs({ note }));
  await note.enqueue(app.context(), { title: 'mine' });
  await app.restart(withJobs({ note }, undefined, { name: 'other' }));
  assert.is((await app.runJobs()).done, 0);
  await app.restart(withJobs({ renamed: note }));
  assert.is((await app.runJobs()).done, 0);
  await app.restart(withJobs({ note }));
  assert.is((await app.runJobs()).done, 1);
});

test('the jobs of a run can be cancelled, those of a run or a user erased, and all of them counted', async () => {
  const parent = job({ run: (context) => note.enqueue(context, { title: 'child' }, { delay: '1 day' }) });
  const broken = job({ attempts: 1, run: () => Promise.reject(new Error('no')) });
  const app = await start(withJobs({ note, parent, broken }));
  const { owner, pool } = internalsOf(app.context()).runtime;
  await parent.enqueue(app.context({ id: '7' }));
  await orderJob(app.context(), 'parent', {}, { run: 'r1' });
  await broken.enqueue(app.context());
  await app.runJobs();
  const { now } = app.context();
  for (const name of ['note', 'parent'])
    await pool.execute(addJob(owner, { name, input: {}, dueAt: new Date(now - 90_000), run: 'r2' }));
  await pool.execute(cancelJobs(owner, 'r2', 'parent'));
  assert.equal(await jobFigures(app.db, owner.name, now), [
    { name: 'broken', due: 0, lagSeconds: 0, running: 0, held: 0, failed: 1 },
    { name: 'note', due: 1, lagSeconds: 90, running: 0, held: 0, failed: 0 },
  ]);
  assert.is(await eraseJobs(app.db, 'other', { userId: '7', runs: ['r1'] }), 0);
  assert.is(await eraseJobs(app.db, owner.name, { userId: '7' }), 1);
  assert.is(await eraseJobs(app.db, owner.name, { runs: ['r1', 'r2'] }), 2);
  assert.is(await count(app, 'handrail.jobs'), 1);
});

test('a job that is erased while it runs commits nothing', async () => {
  const erased = job({
    async run({ db }) {
      await addNote(db, 'about the user');
      await eraseJobs(app.db, 'handrail', { userId: '7' });
    },
  });
  const app = await start(withJobs({ erased }));
  await erased.enqueue(app.context({ id: '7' }));
  await app.runJobs();
  assert.equal([await titles(app), await jobRows(app)], [[], []]);
});

test('check names each mistake in a job', () => {
  const run = () => {};
  const jobs = {
    note,
    again: note,
    plain: { run },
    'two words': job({ run }),
    options: job({ run, attempts: 0, backoff: 'soon', timeout: '4 weeks', retries: 3 }),
    pattern: job({ run, schedule: '61 * * * *' }),
    never: job({ run, schedule: '0 0 30 2 *' }),
    both: job({ run, schedule: '@daily', input: {} }),
  };
  assert.equal(
    checkApplication(withJobs(jobs), false)
      .findings.map(({ path }) => path)
      .filter((path) => path.startsWith('jobs')),
    [
      'jobs.two words',
      'jobs.again',
      'jobs.plain',
      ...['retries', 'attempts', 'backoff', 'timeout'].map((key) => `jobs.options.${key}`),
      'jobs.pattern.schedule',
      'jobs.never.schedule',
      'jobs.both.input',
    ],
  );
});

test.run();
