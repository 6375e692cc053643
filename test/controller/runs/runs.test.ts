import { action, outcome, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, seen, signedIn, snapshot } from '../../support/apps.ts';
import { BY_BUS, BY_CAR, PLACES, plateForm, trip, tripConfig, WHO, walk } from '../../support/trip.ts';

const start = appStarter(test);
const config = tripConfig();
const begin = (app) => app.visitor().open('/trip');
const toReview = (app, mode = BY_CAR) => walk(begin(app), WHO, ...mode, ...PLACES);
const at = (page, state) => page.tab.open(page.address.replace(/_state=[^&]*.*/, `_state=${state}`));
const steps = (page) =>
  page
    .$('[data-step]')
    .toArray()
    .map(({ attribs }) => `${attribs['data-step']}:${attribs.class}`)
    .join(' ');
const booked = async (app) => (await app.db.any('select title from notes')).map(({ title }) => JSON.parse(title));

async function toReviewWithShelf(app, street) {
  await app.db.run('insert into shelves values (7)');
  return walk(begin(app), WHO, ...BY_BUS, PLACES[0], ['street', { street, shelf: 7 }], ...PLACES.slice(2));
}

test('entering leads to an address of its own, and stores nothing until the first POST', async () => {
  const app = await start(config);
  const page = await begin(app);
  assert.equal([page.statuses, page.state, (await page.refresh()).address], [[303, 200], 'who', page.address]);
  assert.is((await page.submit('post:who', { name: 'Ada' })).status, 422);
  assert.is(await count(app, 'handrail.runs'), 0);
  await walk(page, WHO);
  assert.is(await count(app, 'handrail.runs'), 1);
});

test('answers are typed, parameters follow the path, and a subflow keeps apart the answers of its two callers', async () => {
  const review = await toReview(await start(config));
  assert.equal(seen(review, 'answers'), {
    who: { name: 'Ada', age: 30 },
    mode: { mode: 'car' },
    plate: { plate: 'AB-1' },
    from: { city: 'Here', street: 'High' },
    to: { city: 'There', street: 'Low' },
  });
  assert.equal(seen(review, 'params'), { driving: true, cities: ['Here', 'There'] });
});

test('a password is kept neither as an answer nor as a draft', async () => {
  const app = await start(config);
  const review = await walk(begin(app), ['who', { ...WHO[1], pin: 'hunter2' }], ...BY_BUS, ...PLACES);
  await (await review.change('name')).submit('post:back', { pin: 'hunter2' });
  assert.not.match(JSON.stringify(await snapshot(app)), 'hunter2');
});

test('the Back link follows the steps really visited, across subflows', async () => {
  const app = await start(config);
  for (const [mode, branch] of [
    [BY_CAR, ['AB-1']],
    [BY_BUS, []],
  ]) {
    const shown = [];
    for (let page = await toReview(app, mode); page.actions.includes('post:back'); ) {
      page = await page.click('post:back');
      shown.push(page.field(page.state === 'who' ? 'name' : page.state));
    }
    assert.equal(shown, ['Low', 'There', 'High', 'Here', ...branch, mode[0][1].mode, 'Ada']);
  }
});

test('the Back link keeps what was typed as an unchecked draft, which never counts as an answer', async () => {
  const app = await start(config);
  const plate = await walk(begin(app), WHO, BY_CAR[0]);
  const mode = await plate.submit('post:back', { plate: ' half\ttyped\u0007' });
  const again = await mode.submit('post:mode');
  assert.equal([mode.state, again.field('plate'), again.errors], ['mode', ' half\ttyped\u0007', {}]);
  assert.is((await at(again, 'review')).state, 'plate');

  const review = await walk(again, BY_CAR[1], ...PLACES);
  await (await at(review, 'plate')).submit('post:back', { plate: 'never accepted' });
  assert.is((await at(review, 'plate')).field('plate'), 'AB-1');
  await review.click('post:book');
  assert.equal((await booked(app))[0].plate, { plate: 'AB-1' });
});

test("the browser's Back shows the last accepted answers, not old errors", async () => {
  const first = await begin(await start(config));
  const refused = await first.submit('post:who', { name: 'Ada', age: 'old' });
  const mode = await refused.submit('post:who', { age: 31 });
  for (const page of [await mode.back(), await mode.back()]) {
    assert.equal([page.status, page.state, page.field('age'), page.errors], [200, 'who', '31', {}]);
  }
});

test("a later step's address leads to the first incomplete step", async () => {
  const first = await begin(await start(config));
  assert.is((await at(first, 'review')).state, 'who');
  const plate = await walk(first, WHO, BY_CAR[0]);
  for (const state of ['review', 'ticket', 'to/city', 'guardian', 'help', 'nope', 'constructor']) {
    const page = await at(plate, state);
    assert.equal([page.statuses, page.state, page.notices.length], [[303, 200], 'plate', 1], state);
  }
});

test('the progress indicator comes from the flow and follows the branch', async () => {
  const first = await begin(await start(config));
  assert.is(steps(first), 'who:current mode:ahead city:ahead street:ahead city:ahead street:ahead review:ahead');
  const plate = await walk(first, WHO, BY_CAR[0]);
  assert.is(
    steps(plate),
    'who:done mode:done plate:current city:ahead street:ahead city:ahead street:ahead review:ahead',
  );
  assert.is((await plate.follow('[data-step=who] a')).field('name'), 'Ada');
  assert.is(steps(await walk(plate, BY_CAR[1], ...PLACES, ['book'])), '');
});

test('answers and parameters of an abandoned branch never reach the final action, but still fill their form', async () => {
  const app = await start(config);
  const mode = await at(await toReview(app), 'mode');
  const review = await walk(mode, ...BY_BUS, ['city'], ['street'], ['city'], ['street']);
  assert.equal([review.values.plate, seen(review, 'params')], [undefined, { cities: ['Here', 'There'] }]);
  await review.click('post:book');
  assert.equal(Object.keys((await booked(app))[0]), ['who', 'mode', 'from', 'to']);
});

test('a page of an abandoned branch is led to where the run is now, and changes nothing', async () => {
  const app = await start(config);
  const plate = await walk(begin(app), WHO, BY_CAR[0]);
  await walk(at(plate, 'mode'), ...BY_BUS);
  const before = await snapshot(app);
  const page = await plate.submit('post:plate', { plate: 'late' });
  assert.equal([page.statuses, page.state, await snapshot(app)], [[303, 200], 'city', before]);
  assert.match(page.notices[0], 'Your answers have changed');
});

test('the summary shows each answer on the path, with the label that a loaded choice had', async () => {
  const app = await start(config);
  const review = await toReviewWithShelf(app, '<b>');
  assert.equal(
    review
      .$('.summary > div')
      .toArray()
      .map((row) => `${review.$('dt', row).text()}=${review.$('[data-value]', row).text()}`),
    [
      'Name=Ada',
      'Age=30',
      'Mode=Bus',
      'City=Here',
      'Street=<b>',
      'Shelf=Shelf 7',
      'City=There',
      'Street=Low',
      'Shelf=None',
    ],
  );
});

test('Change goes to one step and straight back, even after an error, and later steps see the change', async () => {
  const review = await toReview(await start(config));
  const refused = await (await review.change('city')).submit('post:city', { city: '' });
  const back = await refused.submit('post:city', { city: 'Elsewhere' });
  assert.equal([back.state, seen(back, 'params').cities], ['review', ['Elsewhere', 'There']]);
  assert.is((await (await back.change('name')).click('post:back')).state, 'review');
});

test('Change passes through just the steps that it makes necessary', async () => {
  const app = await start(config);
  const plate = await walk((await toReview(app, BY_BUS)).change('mode'), BY_CAR[0]);
  assert.is(plate.state, 'plate');
  const review = await walk(plate, BY_CAR[1]);
  assert.equal([review.state, review.value('plate')], ['review', 'AB-1']);

  const refusedNow = await walk(review.change('age'), ['who', { age: 10 }]);
  assert.equal([refusedNow.state, refusedNow.field('mode')], ['mode', 'car']);
  const guardian = await walk(refusedNow, ...BY_BUS);
  assert.equal([guardian.state, (await walk(guardian, ['guardian'])).state], ['guardian', 'review']);

  const otherBranch = await walk((await toReview(app, BY_BUS)).change('age'), ['who', { age: 10 }]);
  assert.is(otherBranch.state, 'guardian');
});

test('Change stops at a step whose choice is no longer on offer', async () => {
  const app = await start(config);
  const review = await toReviewWithShelf(app, 'High');
  await app.db.run('delete from shelves');
  assert.is((await walk(review.change('name'), ['who', { name: 'Bea' }])).state, 'street');
});

test('Change never repeats a later step that writes or has an effect', async () => {
  let effects = 0;
  const runs = [
    async ({ db }) => void (await db.run('insert into notes (title) values (gen_random_uuid())')),
    ({ session }) => void Object.assign(session, { touched: true }),
    ({ afterCommit }) => afterCommit(() => effects++),
  ];
  for (const [index, run] of runs.entries()) {
    const app = await start(
      tripConfig({ actions: { 'post:plate': { run: action({ form: plateForm, run }), to: 'from' } } }),
    );
    const page = await walk((await toReview(app)).change('name'), ['who', { name: 'Bea' }]);
    assert.equal([page.state, await count(app, 'notes'), effects], ['plate', Number(index === 0), Number(index === 2)]);
    assert.is((await walk(page, ['plate'])).state, 'review');
  }
});

test('a review shown before a change cannot confirm', async () => {
  const app = await start(config);
  const old = await toReview(app);
  await walk(old.change('name'), ['who', { name: 'Bea' }]);
  const fresh = await old.click('post:book');
  assert.equal(
    [fresh.statuses, fresh.state, fresh.value('name'), await booked(app)],
    [[303, 200], 'review', 'Bea', []],
  );
  assert.is((await fresh.click('post:book')).state, 'ticket');
});

test('after a final action no earlier page can be used, and the receipt can be reloaded', async () => {
  const app = await start(config);
  const first = await begin(app);
  const review = await walk(first, WHO, ...BY_BUS, ...PLACES);
  const twin = await review.duplicate();
  const ticket = await review.click('post:book');
  assert.equal(
    [ticket.state, ticket.$('[data-change]').length, (await ticket.refresh()).value('name')],
    ['ticket', 0, 'Ada'],
  );
  const before = await snapshot(app);
  for (const page of [
    await ticket.back(),
    await twin.click('post:book'),
    await twin.click('post:back'),
    await walk(first, ['who', { name: 'Bea', age: 1 }]),
  ]) {
    assert.equal([page.state, page.notices], ['ticket', ['This is already done, and was not done again.']]);
  }
  assert.equal(await snapshot(app), before);
});

test('an outcome that is not final leaves the run open, and may return to an earlier step', async () => {
  const review = await toReview(await start(config), BY_BUS);
  const mode = await walk(at(review, 'to/city'), ['city', { city: 'Full' }], ['street'], ['book']);
  assert.equal([mode.state, mode.notices, (await at(mode, 'review')).state], ['mode', ['Careful.'], 'mode']);
});

test('a final action may lead out of the flow', async () => {
  const app = await start(config);
  const review = await toReview(app);
  assert.is((await review.click('post:quit')).state, 'lobby');
  assert.equal([(await review.click('post:book')).notices.length, await booked(app)], [1, []]);
});

test('a GET may show a page beside the path, with the answers so far', async () => {
  const app = await start(config);
  const mode = await walk(begin(app), WHO);
  const help = await mode.force('get:help');
  assert.equal([help.state, seen(help, 'answers').who.name, (await help.refresh()).state], ['help', 'Ada', 'help']);
  assert.is((await help.force('post:book')).status, 409);
});

test("a step's load may give way to an earlier step, but not to a later one", async () => {
  const show = state({ outcomes: ['away'], load: () => outcome('away') });
  const diverting = async (away) => {
    const app = await start(tripConfig({ states: { guardian: { ...trip.states.guardian, show, to: { away } } } }));
    return walk(begin(app), ['who', { name: 'Kid', age: 5 }], ...BY_BUS);
  };
  assert.is((await diverting('who')).field('name'), 'Kid');
  assert.match((await diverting('plate')).text, 'only a POST can add a step');
});

test('switching language stays on the same step of the same run', async () => {
  const change = await (await toReview(await start(config))).change('name');
  const french = await change.follow('a[hreflang=fr]');
  assert.equal(
    [french.$('html').attr('lang'), french.field('name'), (await french.submit('post:who')).state],
    ['fr', 'Ada', 'review'],
  );
});

test("another visitor's run cannot be seen or posted to", async () => {
  const app = await start(config);
  const first = await begin(app);
  const review = await toReview(app);
  const stranger = await signedIn(app);
  for (const page of [
    await stranger.send(first.prepare('post:who')),
    await stranger.open(review.address),
    await stranger.send(review.prepare('post:book')),
  ]) {
    assert.equal([page.status, page.state], [409, 'invalid-sequence']);
    assert.not.match(page.html, 'AB-1');
  }
  assert.is((await stranger.open('/trip?_run=nonsense')).status, 409);
});

test('the pages of a run say so once its session has expired, or it has been swept', async () => {
  const app = await start(config);
  const review = await toReview(app);
  app.advance(31 * 60);
  assert.equal([(await review.refresh()).state, (await review.click('post:book')).state], ['expired', 'expired']);
  app.advance(12 * 3600);
  await app.sweep();
  assert.equal([await count(app, 'handrail.runs'), (await review.tab.open(review.address)).state], [0, 'expired']);
});

test('past the limit of open runs, the oldest one that was not saved ends, and its pages say so', async () => {
  const app = await start(config, { limits: { openRuns: 3 } });
  const visitor = await signedIn(app);
  const open = () => walk(visitor.open('/trip'), WHO);
  const saved = await open();
  await saved.click('post:save-for-later');
  const [oldest, second] = [await open(), await open()];
  assert.is((await oldest.refresh()).state, 'mode');
  await open();
  const ended = await walk(oldest, ...BY_BUS);
  assert.equal([ended.status, ended.state], [409, 'expired']);
  assert.match(ended.text, 'more than 3 open at once (limit openRuns)');
  assert.equal([(await visitor.open(saved.address)).state, (await second.refresh()).state], ['mode', 'mode']);
});

test("a run's data has a limit", async () => {
  const app = await start(config, { limits: { dataBytes: 1000 } });
  const page = await walk(begin(app), ['who', { name: 'x'.repeat(1000), age: 1 }]);
  assert.equal([page.status, await count(app, 'handrail.runs')], [413, 0]);
});

test('a flow that opts in journals its accepted POSTs once each, without their input', async () => {
  const quiet = await start(config);
  await toReview(quiet);
  assert.is(await count(quiet, 'handrail.journal'), 0);

  const app = await start(tripConfig({ journal: true }), { now: new Date('2030-01-01T00:00Z') });
  const first = await (await signedIn(app)).open('/trip');
  await first.submit('post:who', {});
  const [mode] = await first.submitTogether(3, 'post:who', WHO[1]);
  await walk(mode, ...BY_BUS, ['back', { city: 'Secret' }]);
  const rows = await app.db.any('select * from handrail.journal order by id');
  assert.equal(
    rows.map((row) => [
      row.flow,
      row.from_state,
      row.action,
      row.outcome,
      row.to_state,
      row.user_id,
      row.at.getUTCFullYear(),
    ]),
    [
      ['trip', 'who', 'post:who', 'done', 'mode', '1', 2030],
      ['trip', 'mode', 'post:mode', 'bus', 'from/city', '1', 2030],
      ['trip', 'from/city', 'post:back', null, 'mode', '1', 2030],
    ],
  );
  assert.not.match(JSON.stringify(rows), /"Ada"|Secret/);
});

test.run();
