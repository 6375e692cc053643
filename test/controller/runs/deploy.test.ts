import { field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, seen, snapshot } from '../../support/apps.ts';
import { BY_CAR, PLACES, plateForm, trip, tripConfig, WHO, walk } from '../../support/trip.ts';

const start = appStarter(test);
const toReview = (app) => walk(app.visitor().open('/trip'), WHO, ...BY_CAR, ...PLACES);
const RESTARTED = /has been updated since you began, so it has to start again/;
const REOPENED = /Please go on from this step/;

/** The flow with its state `plate` called `licence`. */
const withLicence = (options) =>
  tripConfig({
    ...options,
    actions: {
      'post:mode': { ...trip.actions['post:mode'], to: { ...trip.actions['post:mode'].to, car: 'licence' } },
      'post:book': { to: 'ticket', final: true },
    },
    states: {
      plate: undefined,
      licence: trip.states.plate,
      review: { show: { ...trip.states.review.show, answers: { 'licence?': plateForm } }, allow: ['post:book'] },
      ticket: {},
    },
  });

test('a renamed state continues through its mapping: open pages, addresses and answers', async () => {
  const app = await start(tripConfig());
  const plate = await walk(app.visitor().open('/trip'), WHO, BY_CAR[0]);
  const review = await toReview(app);
  await app.restart(withLicence({ renamed: { plate: 'licence' } }));

  const before = await snapshot(app);
  assert.equal(
    [(await plate.refresh()).state, seen(await review.refresh(), 'answers')],
    ['licence', { licence: { plate: 'AB-1' } }],
  );
  assert.equal(await snapshot(app), before);
  assert.equal([(await walk(plate, BY_CAR[1])).state, (await review.click('post:book')).state], ['city', 'ticket']);
});

test('renaming a calling state carries its subflow along', async () => {
  const app = await start(tripConfig());
  const street = await walk(app.visitor().open('/trip'), WHO, ...BY_CAR, ...PLACES.slice(0, 3));
  const states = {
    from: { ...trip.states.from, to: { done: 'goal' } },
    to: undefined,
    goal: trip.states.to,
    review: { allow: ['post:book'] },
    ticket: {},
  };
  await app.restart(
    tripConfig({ renamed: { to: 'goal' }, states, actions: { 'post:book': { to: 'ticket', final: true } } }),
  );
  assert.is((await walk(street, PLACES[3])).state, 'review');
});

test('with no mapping, a run goes back to the last step that still holds, and an open page of the lost state starts again', async () => {
  const app = await start(tripConfig());
  const plate = await walk(app.visitor().open('/trip'), WHO, BY_CAR[0]);
  const review = await toReview(app);
  await app.restart(withLicence());
  const reopened = await review.refresh();
  assert.equal([reopened.state, reopened.field('mode')], ['mode', 'car']);
  assert.match(reopened.notices.join(), REOPENED);
  const restarted = await walk(plate, BY_CAR[1]);
  assert.equal([restarted.state, restarted.field('name')], ['who', '']);
  assert.match(restarted.notices.join(), RESTARTED);
});

test('a new step or a new required field reopens the run there, and the old review cannot confirm', async () => {
  const changes = [
    [{ actions: { 'post:plate': { form: form({ ...plateForm.fields, make: field.text() }), to: 'from' } } }, 'plate'],
    [{ actions: { 'post:plate': { form: plateForm, to: 'guardian' } } }, 'plate'],
  ];
  for (const [change, state] of changes) {
    const app = await start(tripConfig());
    const review = await toReview(app);
    await app.restart(tripConfig(change));
    const page = await review.click('post:book');
    assert.equal([page.state, page.field('plate'), await count(app, 'notes')], [state, 'AB-1', 0]);
    assert.match(page.notices.join(), REOPENED);
  }
});

test('a new version upgrades the data through its hook, once, and must be reviewed again', async () => {
  const app = await start(tripConfig());
  const review = await toReview(app);
  const upgrade = ({ version, answers }) => {
    answers.who.name += ` from ${version}`;
  };
  await app.restart(tripConfig({ runs: { version: 2, upgrade } }));
  const again = await review.click('post:book');
  assert.equal([again.state, again.value('name'), await count(app, 'notes')], ['review', 'Ada from 1', 0]);
  const changed = await walk(again.change('plate'), ['plate', { plate: 'CD-2' }]);
  assert.is((await changed.click('post:book')).value('name'), 'Ada from 1');
});

test('a run that cannot be upgraded starts again with an explanation', async () => {
  for (const [from, to] of [
    [true, { version: 2 }],
    [true, { version: 2, upgrade: () => false }],
    [{ version: 2 }, { upgrade() {} }],
  ]) {
    const app = await start(tripConfig({ runs: from }));
    const review = await toReview(app);
    await app.restart(tripConfig({ runs: to }));
    for (const page of [await review.refresh(), await review.click('post:book')]) {
      assert.equal([page.state, page.field('name')], ['who', '']);
      assert.match(page.notices.join(), RESTARTED);
    }
  }
});

test('a finished run is never told to start again', async () => {
  const app = await start(tripConfig());
  const ticket = await (await toReview(app)).click('post:book');
  await app.restart(tripConfig({ runs: { version: 2 } }));
  assert.equal((await ticket.refresh()).notices, ['This is already done, and was not done again.']);
});

test('a flow without runs follows its renames too', async () => {
  const plain = (name, renamed) =>
    desk({
      a: flow({
        entry: ['get:init'],
        renamed,
        actions: { 'get:init': { to: name }, 'post:go': { to: 'end' } },
        states: { [name]: { allow: ['post:go'] }, end: {} },
      }),
    });
  const app = await start(plain('old'));
  const [first, second] = [await app.visitor().open('/'), await app.visitor().open('/')];
  await app.restart(plain('fresh', { old: 'fresh' }));
  assert.is((await first.click('post:go')).state, 'end');
  await app.restart(plain('fresh'));
  assert.match((await second.click('post:go')).notices.join(), RESTARTED);
});

test.run();
