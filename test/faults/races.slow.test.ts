// Promise 12 in the licence example: two processes act on one run at the same moment.

import { setTimeout as sleep } from 'node:timers/promises';
import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../../examples/licence/config.ts';
import { openPayments } from '../../examples/licence/payments/provider.ts';
import { deliver, paymentOf, toReview, toTasks, WEBHOOK_SECRET } from '../../examples/licence/test/journey.ts';
import { appStarter, times } from '../support/apps.ts';
import { IS_LONG } from '../support/faults.ts';
import { sandbox, until } from '../support/processes.ts';

const { folder, serve } = sandbox(test);
const start = appStarter(test);
const RACES = Number(process.env.RACES ?? (IS_LONG ? 100 : 4));

/**
 * Calls `race` until there have been enough races and each side has won. It is given a way to start its two racers, and
 * gives the winner: 0 or 1. A winner starts later next time, by a step that shrinks whenever the winner changes, so the
 * races become close on any machine.
 */
async function closeRaces(names, race) {
  const wins = [0, 0];
  let [lead, step, last] = [0, 16, undefined];
  const run = (...racers) => times(2, (side) => sleep(Math.max(0, side ? lead : -lead)).then(racers[side]));
  for (let number = 0; number < RACES || wins.includes(0); number++) {
    assert.ok(number < RACES + 10, `only one side ever won: ${wins}`);
    const winner = await race(run, number);
    wins[winner]++;
    step = winner === last ? step * 1.5 : Math.max(2, step / 2);
    lead += winner ? step : -step;
    last = winner;
  }
  if (RACES > 4) console.log(Object.fromEntries(names.map((name, side) => [name, wins[side]])));
}

test(`a payment races its deadline, and a caseworker another, ${RACES} times each: one wins, and the other is kept or told`, async () => {
  const payments = (context) => openPayments(context, { STRIPE_WEBHOOK_SECRET: WEBHOOK_SECRET });
  const app = await start(config, { services: { payments } });
  const { db } = app;
  const env = { ...app.env, DATA_DIR: folder(), BASE_URL: app.url, STRIPE_WEBHOOK_SECRET: WEBHOOK_SECRET };
  const args = ['start', 'examples/licence'];
  const [one, other] = await Promise.all([serve({ ...env, WORKERS: 'off' }, { args }), serve(env, { args })]);
  assert.ok(one.url && other.url, one.stderr + other.stderr);

  async function mailsTo(email, least = 1) {
    await until(async () => (await app.inbox(email)).length >= least, `${email} has mail`);
    return app.inbox(email);
  }
  const newsFor = async (email, least) => (await mailsTo(email, least + 2)).slice(2).map(({ name }) => name);
  let applicants = 0;
  async function submitted() {
    const [pitch, email] = [++applicants, `applicant${applicants}@example.org`];
    const page = await (await toReview(await toTasks(app.visitor(), email, mailsTo), { pitch })).click('post:submit');
    const run = new URL(page.address, app.url).searchParams.get('_run');
    return { email, page, run, reference: page.value('reference') };
  }
  const actionsFrom = async (state, run) => {
    const sql = 'select action from handrail.journal where run = $1 and from_state = $2 order by at';
    return (await db.any(sql, [run, state])).map(({ action }) => action);
  };
  const rowsIn = (table, reference) => db.run(`select from ${table} where reference = $1`, [reference]);

  const deadlines = `name = 'handrail:deadline' and run = $1`;
  const fallDue = (run) =>
    db.run(`update handrail.jobs set due_at = now() where ${deadlines}; select pg_notify('handrail_jobs', 'licence')`, [
      run,
    ]);

  await closeRaces(['payment', 'deadline'], async (race) => {
    const { email, page, run, reference } = await submitted();
    await fallDue(run);
    await newsFor(email, 1);
    const [status] = await race(
      () => deliver(one.url, paymentOf(reference, 12_000)),
      () => fallDue(run),
    );
    await until(
      async () => !(await db.run(`select from handrail.jobs where ${deadlines}`, [run])),
      'the deadline is over',
    );
    const { state } = await page.refresh();
    const events = await db.any('select status from handrail.events where reference = $1', [reference]);
    assert.equal(
      [
        status,
        state,
        events,
        await rowsIn('payments', reference),
        await actionsFrom('pay', run),
        await newsFor(email, 2),
      ],
      state === 'assess'
        ? [200, 'assess', [{ status: 'delivered' }], 1, ['event:remind', 'event:paid'], ['reminder', 'paid']]
        : [200, 'lapsed', [{ status: 'late' }], 0, ['event:remind', 'event:lapse'], ['reminder', 'lapsed']],
    );
    return Number(state === 'lapsed');
  });

  const caseworkers = await times(2, async (side) =>
    app.signedIn(await passwordAuth.createUser(db, { login: `caseworker${side}`, rights: ['licences.assess'] })),
  );
  const DECISIONS = [
    { action: 'post:approve', state: 'granted', mail: 'granted', fields: {} },
    { action: 'post:refuse', state: 'refused', mail: 'refused', fields: { note: 'No.' } },
    { action: 'post:send-back', state: 'tasks', mail: 'sent-back', fields: { tasks: ['stall'], note: 'Move.' } },
  ];

  await closeRaces(['first caseworker', 'second caseworker'], async (race, number) => {
    const { email, page, run, reference } = await submitted();
    // Through the stand-in of one process, whose event reaches another.
    const pay = page.prepare('post:pay');
    const { hops } = await page.tab.visitor.send({ ...pay, address: [one, other][number % 2].url + pay.address });
    assert.is((await fetch(hops.at(-1).location, { method: 'POST', redirect: 'manual' })).status, 303);

    // Every pair of decisions, and two of a kind too.
    const decisions = [DECISIONS[number % 3], DECISIONS[Math.floor(number / 3) % 3]];
    const racers = await times(2, async (side) => {
      const assess = await caseworkers[side].open(`/work?action=open&reference=${reference}`);
      const request = assess.prepare(decisions[side].action, decisions[side].fields);
      return () => caseworkers[side].send({ ...request, address: [one, other][side].url + request.address });
    });
    const answers = await race(...racers);
    const isTold = answers.map(({ $ }) => /nothing was done/.test($('[data-notice=warning]').text()));
    assert.equal(isTold.toSorted(), [false, true]);
    const winner = isTold.indexOf(false);
    const { action, state, mail } = decisions[winner];
    assert.equal(
      [
        answers.map(({ state }) => state),
        await actionsFrom('assess', run),
        await rowsIn('licences', reference),
        await newsFor(email, 2),
      ],
      [[state, state], [action], Number(state === 'granted'), ['paid', mail]],
    );
    return winner;
  });
});

test.run();
