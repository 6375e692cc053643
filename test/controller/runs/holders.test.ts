import { action, currentRun, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, seen, signedIn, snapshot } from '../../support/apps.ts';
import { driver, fairConfig, go, statuses, task, toReview } from '../../support/fair.ts';

const start = appStarter(test);
const caseworker = (app) => signedIn(app, { rights: ['fair.assess'] });
const runAddress = (page) => page.address.replace(/&_state.*/, '');
const posts = (page) => page.actions.filter((name) => name.startsWith('post:'));
const DAY = 24 * 60 * 60;

async function sent(app, visitor = app.visitor()) {
  const review = await toReview(visitor, ...driver('Bob', 'V1'));
  const waiting = await review.click('post:submit');
  return { review, waiting, address: runAddress(waiting), file: waiting.$('a[download]').attr('href') };
}

test('the owner sees the run waiting and cannot act, and the holder decides', async () => {
  const app = await start(fairConfig());
  const { waiting, review, address } = await sent(app, await signedIn(app, { rights: [] }));
  assert.equal([waiting.state, posts(waiting), waiting.$('[data-change]').length], ['assess', [], 0]);
  assert.match(waiting.value('reference'), /^[0-9A-Z]{4}-[0-9A-Z]{4}-[0-9A-Z]{4}$/);
  const held = await (await caseworker(app)).open(address);
  assert.equal([held.state, posts(held), held.value('pitch')], ['assess', ['post:approve', 'post:send-back'], 'A1']);

  const [row] = await app.db.any('select visitor, user_id from handrail.runs');
  assert.is((await review.force('post:approve')).status, 409);
  assert.is((await held.click('post:approve')).state, 'granted');
  assert.equal(await app.db.any('select visitor, user_id from handrail.runs'), [row]);
  assert.is(seen(await waiting.duplicate(), 'answers').owner.name, 'Ada');
});

test('a holder who has lost the right, or whose run another has claimed, changes nothing', async () => {
  const app = await start(fairConfig());
  const own = await caseworker(app);
  const { waiting: held, address } = await sent(app, own);
  await app.db.run(`update handrail.runs set claim = '{"id":"999","name":"Zed"}'`);
  const told = await held.click('post:approve');
  assert.equal([told.state, posts(told)], ['assess', []]);
  assert.match(told.text, /Zed has claimed this/);
  await app.db.run('update handrail.runs set claim = null');
  await app.db.run('delete from handrail.rights');
  assert.is((await held.click('post:approve')).status, 403);
  assert.is((await own.open(address)).state, 'assess');
});

test('nobody else sees a run or its files, and staff only once it has come to them', async () => {
  const app = await start(fairConfig());
  const staff = await caseworker(app);
  const early = await toReview(app.visitor(), ...driver('Bob', 'V1'));
  for (const address of [early.address, early.$('a[download]').attr('href')])
    assert.is((await staff.open(address)).status, 409);

  const { address, file, waiting } = await sent(app);
  const other = await sent(app);
  const elsewhere = file.replace(/_run=[\w-]+/, other.address.match(/_run=[\w-]+/)[0]);
  for (const stranger of [app.visitor(), other.waiting.tab.visitor, await signedIn(app, { rights: [] })])
    for (const each of [address, `${address}&_state=assess`, file, elsewhere]) {
      const page = await stranger.open(each);
      assert.ok(page.status >= 400 || page.state === 'sign-in', each);
      assert.not.match(page.html, /permit of|Ada/);
    }
  for (const allowed of [staff, waiting.tab.visitor]) {
    const { html, headers } = await allowed.open(file);
    assert.equal([html, headers.get('content-disposition')], ['permit of Bob', 'attachment; filename="permit.txt"']);
  }
});

test('of two holders one wins, and the other is told', async () => {
  const app = await start(fairConfig());
  const { address } = await sent(app);
  const [one, other] = await Promise.all(
    [caseworker(app), caseworker(app)].map(async (user) => (await user).open(address)),
  );
  const pages = await Promise.all([one.click('post:approve'), other.submit('post:send-back', { note: 'No' })]);
  assert.is(pages[0].state, pages[1].state);
  assert.is(pages.filter(({ text }) => text.includes('has moved on')).length, 1);
  assert.is(await count(app, `handrail.journal where from_state = 'assess'`), 1);
});

test('sending back reopens the named tasks with the note, and the others stay frozen', async () => {
  const app = await start(fairConfig());
  const visitor = app.visitor();
  const review = await toReview(visitor, ...driver('Bob', 'V1'));
  const nameOfOwner = await go(review.duplicate(), (page) => page.change('name'));
  const waiting = await review.click('post:submit');
  const staff = await caseworker(app);
  const held = await staff.open(runAddress(waiting));
  const older = await held.duplicate();
  const returned = await held.submit('post:send-back', { tasks: ['stall'], note: '<b>Pitch</b> is taken' });
  assert.equal([returned.state, posts(returned), statuses(returned)], ['tasks', [], {}]);
  assert.is((await staff.open(`${runAddress(waiting)}&_state=stall/goods`)).state, 'tasks');

  const list = await waiting.duplicate();
  assert.equal([list.value('note'), list.actions.includes('post:back')], ['<b>Pitch</b> is taken', false]);
  assert.equal(statuses(list), { owner: 'completed', stall: 'in-progress', bar: 'cannot-start', staff: 'completed' });
  assert.equal(
    [...list.$('[data-task]:has(a)')].map((row) => row.attribs['data-task']),
    ['stall'],
  );
  const before = await snapshot(app);
  assert.is((await nameOfOwner.submit('post:name', { name: 'Eve' })).state, 'tasks');
  assert.equal((await snapshot(app))['handrail.runs'], before['handrail.runs']);

  const again = await go(list, task('stall'), ['goods', {}], ['pitch', { pitch: 'B2' }], 'continue');
  assert.equal(
    [...again.$('[data-change]')].map((link) => link.attribs['data-change']),
    ['goods', 'pitch'],
  );
  await again.click('post:submit');
  const stale = await older.click('post:approve');
  assert.equal([stale.state, stale.value('pitch'), stale.field('note')], ['assess', 'B2', '']);
  assert.is(seen(await stale.click('post:approve'), 'answers').owner.name, 'Ada');
});

test('sending back only a task that does not apply leaves every task open', async () => {
  const app = await start(fairConfig());
  const { address, waiting } = await sent(app);
  await go((await caseworker(app)).open(address), ['send-back', { tasks: ['bar'], note: 'No' }]);
  assert.is((await waiting.duplicate()).$('[data-task] a').length, 3);
});

test('a waiting run is never swept or displaced, and a finished one lasts finishedRunSeconds', async () => {
  const app = await start(fairConfig(), { limits: { openRuns: 1, finishedRunSeconds: 10 * DAY } });
  const { address, file, waiting } = await sent(app);
  for (let n = 0; n < 2; n++) await go(waiting.tab.visitor.open('/fair'), ['adult', { adult: 'yes' }]);
  await app.advance(1000 * DAY);
  await app.sweep();
  const staff = await caseworker(app);
  assert.is((await staff.open(file)).html, 'permit of Bob');
  await go(staff.open(address), 'approve');
  for (const [days, left] of [
    [9, 1],
    [2, 0],
  ]) {
    await app.advance(days * DAY);
    await app.sweep();
    assert.equal([await count(app, 'handrail.runs'), await count(app, 'handrail.uploads')], [left, left]);
  }
});

test('currentRun gives the same reference and address to an action and a state, with the language of the owner', async () => {
  const given = [];
  const note = (context) => void given.push({ ...currentRun(context) });
  const config = fairConfig({
    actions: { 'post:approve': { run: action({ run: note }), to: 'granted' } },
    states: { granted: { show: state({ load: (context) => note(context) ?? {} }) } },
  });
  const app = await start({ ...config, locales: ['en', 'fr'] });
  const { address, waiting } = await sent(app, app.visitor({ 'accept-language': 'fr' }));
  await go((await caseworker(app)).open(address), 'approve');
  const expected = {
    id: address.split('=')[1],
    reference: waiting.value('reference'),
    locale: 'fr',
    userId: undefined,
    address: app.url + address,
  };
  assert.equal(given, [expected, expected]);
});

test.run();
