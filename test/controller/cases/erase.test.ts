import { fire, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { eraseCommand } from '../../../controller/cli/erase.ts';
import { referenceOf } from '../../../controller/runs/current-run.ts';
import { appStarter, count, rejection, signedIn, snapshot } from '../../support/apps.ts';
import { go } from '../../support/fair.ts';
import { command } from '../../support/processes.ts';
import { clerk, DAY, linkFor, permits, submitted, tablesWith, toCode } from './support.ts';

const start = appStarter(test);

const MARKER = 'zorblax';
const marked = { name: MARKER, email: `${MARKER}@example.org` };
const open = (list) => list.click('get:open', { key: list.keys[0] });

/** The command in this process, since starting one costs seconds. Gives what it reports. */
async function erase(app, flags) {
  const { env } = process;
  let reported;
  process.env = { ...env, ...app.env };
  const report = (data, text) => {
    reported = { ...data, text };
  };
  await eraseCommand({ folder: permits.root, words: [], flags, report }).finally(() => {
    process.env = env;
  });
  return reported;
}

test("erasing a run by its reference leaves its text in no table, and leaves others' runs alone", async () => {
  const app = await start(permits);
  const first = await app.visitor().open('/apply');
  const own = await submitted(app, first.tab.visitor, marked);
  const guest = await go(app.visitor().open(await linkFor(app, marked.email)), 'resume');
  const others = await submitted(app);
  const list = await (await clerk(app, 'kim')).open('/work');
  // Neither of these two mails has gone yet.
  const link = await linkFor(app, marked.email);
  await go(list, open, 'approve');
  await go(app.visitor().open(link), 'renew');
  const [reference] = list.keys;
  await fire(app.context(), 'event:remind', { run: reference, input: { note: MARKER } });
  assert.equal(
    await tablesWith(app, MARKER),
    'codes confirmed_addresses events jobs links mails runs sessions submissions uploads'.split(' '),
  );
  const { id } = await app.db.one('select id from handrail.runs where reference = $1', [reference]);

  const before = await snapshot(app);
  const tried = await erase(app, { run: reference, 'dry-run': true });
  assert.match(tried.text, /^Nothing was changed.*\n {2}runs: 1\n.*journal entries: 6\n/s);
  assert.equal(await snapshot(app), before);
  const { json } = await command(['erase', '--app', permits.root, '--run', reference.toLowerCase(), '--json'], app.env);
  const counts = {
    runs: 1,
    uploads: 1,
    links: 3,
    codes: 1,
    journal: 6,
    sessions: 2,
    submissions: 6,
    jobs: 2,
    mails: 2,
  };
  assert.equal(json.erased, { ...counts, events: 1 });
  assert.equal(await tablesWith(app, MARKER), []);
  assert.equal(await count(app, `handrail.journal where run = '${id}'`), 0);
  assert.equal([(await app.inbox(marked.email)).length, await count(app, 'handrail.jobs')], [0, 0]);
  for (const page of [own, guest]) assert.is((await page.refresh()).state, 'expired');
  assert.is((await first.submit('post:name', { name: MARKER })).state, 'expired');
  assert.equal([(await others.refresh()).state, await count(app, 'handrail.uploads')], ['assess', 1]);
});

test("erasing a user takes their account and runs, and only their name from others' runs", async () => {
  const app = await start(permits);
  await submitted(app);
  await submitted(app, app.visitor(), { name: 'Bob' });
  const user = await clerk(app, MARKER);
  await app.db.run('update handrail.users set email = $1', [marked.email]);
  await go(user.open('/account?action=tokens'), ['create-token', { purpose: MARKER }]);
  await submitted(app, user, marked);
  await toCode(user, marked);
  const list = await user.open('/work');
  await list.click('post:claim', { key: list.keys[1] });
  await go(list, open, 'approve');

  const { erased } = await erase(app, { user: MARKER.toUpperCase() });
  const { runs, accounts, unnamed, claims, jobs } = erased;
  assert.equal({ runs, accounts, unnamed, claims, jobs }, { runs: 2, accounts: 1, unnamed: 2, claims: 1, jobs: 2 });
  assert.equal(await tablesWith(app, MARKER), []);
  assert.is((await app.inbox()).at(-1).subject, 'Granted to Ada');
  const history = await (await clerk(app, 'kim')).open(`/work?action=history&reference=${list.keys[0]}`);
  assert.is(history.row(history.keys.at(-1)).value('who'), 'A former user');
});

test('an account that the application refers to is emptied, and what is left of a swept run is found', async () => {
  const app = await start(permits);
  const id = await passwordAuth.createUser(app.db, { login: MARKER, rights: ['permits.work'] });
  await app.db.run('create table notes (author integer references handrail.users); insert into notes values ($1)', [
    id,
  ]);
  await toCode(app.visitor(), marked);
  await app.runJobs();
  const run = await app.db.one('select id from handrail.runs');
  await app.advance(DAY);
  await app.sweep();
  assert.match((await erase(app, { user: id })).text, /emptied.*: 1/);
  assert.match((await erase(app, { run: referenceOf(run.id) })).text, /journal entries: 2\n {2}mails: 1\n/);
  assert.equal([await tablesWith(app, MARKER), await count(app, 'handrail.rights')], [[], 0]);
});

test("a user's swept run is erased whole, with what it did before they signed in", async () => {
  const app = await start(permits);
  await passwordAuth.createUser(app.db, { login: 'ada', password: 'a long password' });
  const page = await toCode(app.visitor(), marked);
  await go(page.tab.visitor.open('/account'), ['sign-in', { login: 'ada', password: 'a long password' }]);
  await go(page.refresh(), 'back');
  await app.restart(permits, { limits: { sentMailSeconds: 90 * DAY } });
  await app.advance(31 * DAY);
  await app.sweep();
  assert.equal(await tablesWith(app, MARKER), ['mails']);
  await erase(app, { user: 'ada' });
  assert.equal([await tablesWith(app, MARKER), await count(app, 'handrail.journal')], [[], 0]);
});

test("another application's run, and its user of the same id, are left alone", async () => {
  const app = await start({ ...permits, name: 'other' });
  const page = await submitted(app, await signedIn(app, { login: 'ada' }), marked);
  const { id, user_id } = await app.db.one('select id, user_id from handrail.runs');
  assert.match((await rejection(erase(app, { run: id }))).message, 'Nothing is held');
  const { erased } = await erase(app, { user: user_id, 'dry-run': true });
  assert.equal(
    Object.keys(erased).filter((kind) => erased[kind] > 0),
    ['accounts'],
  );
  assert.is((await page.refresh()).state, 'assess');
});

test('what cannot be erased is said, and nothing changes', async () => {
  const app = await start(permits);
  await submitted(app, await signedIn(app, { login: 'root', administrator: true }));
  await passwordAuth.createUser(app.db, { login: '1' });
  const before = await snapshot(app);
  const refusals = [
    [{}, 'Give either --user'],
    [{ user: 'root', run: 'x' }, 'Give either --user'],
    [{ user: 'root' }, 'Nothing was erased: there must be an active administrator'],
    [{ user: '1' }, 'Give --user 2 or --user root'],
    [{ user: 'nobody' }, 'Nothing is held of the user "nobody"'],
    [{ run: "'" }, 'Nothing is held of the run'],
  ];
  for (const [flags, said] of refusals) assert.match((await rejection(erase(app, flags))).message, said);
  assert.equal(await snapshot(app), before);
});

test.run();
