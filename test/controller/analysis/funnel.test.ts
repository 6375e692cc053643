import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readFunnel } from '../../../controller/analysis/funnel.ts';
import { compile } from '../../../controller/machine/compile.ts';
import { appStarter, desk, signedIn } from '../../support/apps.ts';
import { fairConfig, go, item, task } from '../../support/fair.ts';
import { tripConfig } from '../../support/trip.ts';
import { market } from './market.ts';

const start = appStarter(test);
const config = tripConfig();
const trip = compile(config).flows.get('trip');

test("a funnel counts its own application's runs, from the start of a day in that application's time zone", async () => {
  const { db } = await start(config);
  await db.run(
    `insert into handrail.journal (flow, run, from_state, action, outcome, to_state, at, application)
     select 'trip', number, 'who', 'post:who', 'done', 'mode', '2026-01-14 23:30Z', application
     from unnest($1::text[]) with ordinality as runs (application, number)`,
    [[null, 'handrail', 'handrail/orders', 'handrail-two', 'shop', 'shop', 'shop']],
  );
  const runs = async (settings, since) => (await readFunnel(db, { ...config, ...settings }, trip, since)).runs;
  assert.equal([await runs({}), await runs({ name: 'shop' })], [3, 4]);
  assert.equal(
    [await runs({ timeZone: 'Europe/Paris' }, '2026-01-15'), await runs({ timeZone: 'Europe/London' }, '2026-01-15')],
    [3, 0],
  );
});

test('tasks count once for each run, items each time, and a run that waits or was sent back has not finished', async () => {
  const auth = { users: passwordAuth.users, signIn: 'account', rights: ['assess'] };
  const config = desk({ account: fairConfig().flows.account, a: market() }, { auth });
  const app = await start(config);
  const person = [['name', { name: 'Solo' }], 'age'];
  const toTasks = () => go(app.visitor().open('/a'), 'start');
  const toPay = (...staff) =>
    go(toTasks(), task('staff'), ...staff, 'done', task('applicant'), ...person, 'continue', 'submit');
  await go(app.visitor().open('/a'), 'too-young');
  await go(toTasks(), task('applicant'), person[0]);
  await go(toTasks(), task('applicant'), ...person, task('applicant'), ...person);
  const unpaid = await toPay('add', ...person, 'add', ...person, item(1, 'remove'), 'remove');
  for (const id of ['first', 'second']) await app.fire('event:remind', { run: unpaid, id });
  const caseworker = await signedIn(app, { rights: ['assess'] });
  for (const decision of ['send-back', 'approve']) {
    const paying = await toPay();
    await app.fire('event:paid', { run: paying });
    await go(caseworker.open(paying.address.replace(/&_state.*/, '')), decision);
  }

  const { states, ...funnel } = await readFunnel(app.db, config, compile(config).flows.get('a'));
  assert.equal(funnel, {
    runs: 6,
    finished: 2,
    tasks: [
      { task: 'applicant', begun: 5, completed: 4 },
      { task: 'partner', begun: 0, completed: 0 },
      { task: 'staff', begun: 3, completed: 3 },
    ],
    lists: [{ list: 'staff', runs: 1, added: 2, removed: 1 }],
    events: [
      { event: 'event:paid', runs: 2, times: 2 },
      { event: 'event:remind', runs: 1, times: 2 },
      { event: 'event:lapse', runs: 0, times: 0 },
    ],
  });
  assert.equal(
    states.map(({ state, reached, stopped }) => `${state} ${reached} ${stopped}`),
    [
      ...['start 6 0', 'tasks 5 2', 'applicant/name 5 0', 'applicant/age 5 1', 'partner/name 0 0', 'partner/age 0 0'],
      ...['staff 3 0', 'staff/name 1 0', 'staff/age 1 0', 'not-eligible 1 0', 'review 3 0', 'pay 3 1'],
      ...['assess 2 0', 'lapsed 0 0', 'granted 1 0'],
    ],
  );
});

test.run();
