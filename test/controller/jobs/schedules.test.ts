import { job } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { internalsOf } from '../../../controller/context/internals.ts';
import { readCron } from '../../../controller/jobs/cron.ts';
import { Schedules } from '../../../controller/jobs/schedules.ts';
import { appStarter, count, times } from '../../support/apps.ts';
import { addNote, titles, withJobs } from './support.ts';

const start = appStarter(test);
const DAY = 86_400;

const scheduled = (schedule) =>
  withJobs(
    { tick: job({ schedule, run: ({ db, dueAt }) => addNote(db, dueAt.toISOString().slice(5, 16)) }) },
    undefined,
    {
      timeZone: 'Europe/Paris',
    },
  );

test('a daily job runs once on the day that skips its hour, and once on the day that has it twice', async () => {
  const spring = await start(scheduled('30 2 * * *'), { now: new Date('2030-03-29T12:00Z') });
  await spring.advance(3 * DAY);
  assert.equal(await titles(spring), ['03-30T01:30', '03-31T01:00', '04-01T00:30']);
  const autumn = await start(scheduled('30 2 * * *'), { now: new Date('2030-10-25T12:00Z') });
  await autumn.advance(3 * DAY);
  assert.equal(await titles(autumn), ['10-26T00:30', '10-27T00:30', '10-28T01:30']);
});

test('whenever it is asked around a change of the clocks, a schedule gives the same times, all in the future', () => {
  for (const [zone, day] of [
    ['Europe/Paris', '2030-03-31'],
    ['Europe/Paris', '2030-10-27'],
    ['America/New_York', '2030-11-03'],
    ['Australia/Lord_Howe', '2030-04-06'],
  ])
    for (const pattern of ['30 2 * * *', '45 1 * * *', '*/20 * * * *', '0 * * * *']) {
      const nextAfter = readCron(pattern, zone);
      let expected = nextAfter(new Date(`${day}T00:00Z`));
      for (let minute = 0; minute < 18 * 60; minute += 10) {
        const now = new Date(Date.parse(`${day}T00:00Z`) + minute * 60_000);
        if (expected <= now) expected = nextAfter(expected);
        assert.ok(expected > now, `${zone} ${pattern} ${now.toISOString()}`);
        assert.is(nextAfter(now).toISOString(), expected.toISOString(), `${zone} ${pattern} ${now.toISOString()}`);
      }
    }
});

test('a schedule for every hour keeps its pace through the hour that comes twice', () => {
  const nextAfter = readCron('*/30 * * * *', 'Europe/Paris');
  let time = new Date('2030-10-26T23:00Z');
  for (let step = 0; step < 8; step++) {
    assert.is(nextAfter(time) - time, 30 * 60_000, time.toISOString());
    time = nextAfter(time);
  }
});

test('the times that downtime missed get one job, however many processes notice', async () => {
  const app = await start(scheduled('0 3 * * *'), { now: new Date('2030-01-01T12:00Z') });
  const { pool, owner } = internalsOf(app.context()).runtime;
  const later = new Date('2030-01-09T12:00Z');
  const processes = await times(4, async () => {
    const schedules = new Schedules(pool, owner, [{ name: 'tick', schedule: '0 3 * * *' }], 'Europe/Paris');
    await schedules.register(later);
    return schedules;
  });
  await Promise.all(processes.map((schedules) => schedules.orderDue(later)));
  assert.is(await count(app, 'handrail.jobs'), 1);
  await app.advance(9 * DAY);
  assert.equal(await titles(app), ['01-02T02:00', '01-10T02:00']);
});

test('a restart repeats nothing, and a changed schedule has missed nothing', async () => {
  const app = await start(scheduled('0 3 * * *'), { now: new Date('2030-01-01T12:00Z') });
  await app.advance(DAY);
  await app.restart();
  await app.runJobs();
  await app.restart(scheduled('0 6 * * *'));
  await app.advance(DAY);
  assert.equal(await titles(app), ['01-02T02:00', '01-03T05:00']);
});

test.run();
