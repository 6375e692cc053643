import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, signedIn, times } from '../../support/apps.ts';
import { BY_BUS, BY_CAR, PLACES, tripConfig, WHO, walk } from '../../support/trip.ts';

const start = appStarter(test);
const config = tripConfig();
const DAY = 24 * 3600;
const unfinished = (visitor) => visitor.open('/account?action=unfinished');

test('a saved run is listed, and continues with its draft in another browser, days and a restart later', async () => {
  const app = await start(config);
  const plate = await walk((await signedIn(app)).open('/trip'), WHO, BY_CAR[0]);
  assert.match((await plate.submit('post:save-for-later', { plate: 'AB-' })).notices[0], 'Saved.');
  app.advance(29 * DAY);
  await app.sweep();
  await app.restart();

  const visitor = await app.signedIn('1');
  const list = await unfinished(visitor);
  assert.equal([list.keys.length, list.value('title'), list.value('step')], [1, 'Trip', 'Plate']);
  const resumed = await list.click('get:resume');
  assert.equal([resumed.state, resumed.field('plate'), resumed.notices], ['plate', 'AB-', []]);
  assert.is((await walk(resumed, BY_CAR[1], ...PLACES, ['book'])).value('name'), 'Ada');
  assert.equal((await unfinished(visitor)).keys, []);
});

test('a run that is just left is listed too, until its time is up', async () => {
  const app = await start(config);
  await walk((await signedIn(app)).open('/trip'), WHO);
  app.advance(DAY);
  assert.is((await unfinished(await app.signedIn('1'))).keys.length, 1);
  app.advance(30 * DAY);
  assert.equal((await unfinished(await app.signedIn('1'))).keys, []);
});

test('only its user can see, continue or discard a run', async () => {
  const app = await start(config);
  const owner = await signedIn(app, { password: 'secret', login: 'ada' });
  const mode = await walk(owner.open('/trip'), WHO);
  const [id] = (await unfinished(owner)).keys;

  const other = await signedIn(app, { administrator: true });
  const list = await unfinished(other);
  assert.equal([list.keys, (await other.open(mode.address)).status], [[], 403]);
  await list.force('post:discard', { run: id });

  const signedOut = await mode.click('post:sign-out');
  const asked = await signedOut.tab.open(mode.address);
  assert.is(asked.state, 'sign-in');
  assert.is((await asked.submit('post:sign-in', { login: 'ada', password: 'secret' })).state, 'mode');

  assert.equal((await (await unfinished(owner)).click('post:discard')).keys, []);
  assert.match((await owner.open(mode.address)).text, 'You discarded this form.');
});

test("a run begun without an account becomes the user's on signing in, and its open page still works", async () => {
  const app = await start(config);
  await passwordAuth.createUser(app.db, { login: 'ada', password: 'secret' });
  const mode = await walk(app.visitor().open('/trip'), WHO);
  assert.not.ok(mode.actions.includes('post:save-for-later'));
  await (await mode.tab.visitor.open('/account')).submit('post:sign-in', { login: 'ada', password: 'secret' });
  assert.is((await unfinished(await app.signedIn('1'))).keys.length, 1);
  assert.is((await walk(mode, ...BY_BUS)).state, 'city');
});

test('one run confirmed from two browsers at once is done once', async () => {
  const app = await start(config);
  const review = await walk((await signedIn(app)).open('/trip'), WHO, ...BY_BUS, ...PLACES);
  await app.db.run('alter table notes drop constraint notes_title_key');
  const reviews = await times(6, async () => (await app.signedIn('1')).open(review.address));
  const pages = await Promise.all(reviews.map((page) => page.click('post:book')));
  assert.equal([pages.map(({ state }) => state), await count(app, 'notes')], [Array(6).fill('ticket'), 1]);
});

test('a flow can keep its runs to the session', async () => {
  const app = await start(tripConfig({ runs: { resumable: false } }));
  const visitor = await signedIn(app);
  const mode = await walk(visitor.open('/trip'), WHO);
  assert.equal([mode.actions.includes('post:save-for-later'), (await unfinished(visitor)).keys], [false, []]);
  assert.is((await (await app.signedIn('1')).open(mode.address)).status, 409);
});

test.run();
