import { fire } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { apply } from '../../fixtures/permits/config.ts';
import { appStarter, count, signedIn, times } from '../../support/apps.ts';
import { go } from '../../support/fair.ts';
import { clerk, DAY, permits, permitsWith, submitted } from './support.ts';

const start = appStarter(test);

async function waiting(app, ...names) {
  const pages = [];
  for (const name of names) pages.push(await submitted(app, app.visitor(), { name }));
  return pages;
}

const abouts = (list) => list.keys.map((key) => list.row(key).value('about'));
const open = (list) => list.click('get:open', { key: list.keys[0] });
const story = (page) => page.keys.map((key) => `${page.row(key).shown('who')}: ${page.row(key).shown('action')}`);

/** Copies the one run, with references that count up and three to each microsecond. */
const multiply = (app, copies) =>
  app.db.run(
    `insert into handrail.runs
     select (json_populate_record(runs, json_build_object('id', 'copy' || n, 'reference', '0000-0000-' || to_char(n, 'FM0000'),
       'since', since - interval '1 day' + n / 3 * interval '1 microsecond'))).*
     from handrail.runs, generate_series(1, $1) n`,
    [copies],
  );

test('it lists what waits for my rights, oldest first, and an unclaimed run can be decided at once', async () => {
  const app = await start(permits);
  await waiting(app, 'Ada', '<b>Bob', 'Cy');
  const [kim, lee] = [await clerk(app, 'kim'), await clerk(app, 'lee', 'permits.sign')];
  const list = await kim.open('/work');
  assert.equal(abouts(list), ['Permit for Ada', 'Permit for <b>Bob', 'Permit for Cy']);
  assert.match(list.keys[0], /^\w{4}-\w{4}-\w{4}$/);
  assert.equal((await lee.open('/work')).keys, []);
  await go(list, open, 'refer');
  assert.equal(abouts(await kim.open('/work')), ['Permit for <b>Bob', 'Permit for Cy']);
  assert.equal(abouts(await (await signedIn(app)).open('/work')), [
    'Permit for <b>Bob',
    'Permit for Cy',
    'Permit for Ada',
  ]);
  assert.is((await go(lee.open('/work'), open, 'approve')).state, 'granted');
  assert.equal((await lee.open('/work')).keys, []);
});

test('nobody without the right sees or claims anything, nor does another application', async () => {
  const app = await start(permits);
  await waiting(app, 'Ada');
  const list = await (await clerk(app, 'kim')).open('/work');
  const [reference] = list.keys;
  const addresses = [
    `?q=${reference}`,
    `?action=open&reference=${reference}`,
    `?action=history&reference=${reference}`,
  ];
  const shownTo = async (visitor) => {
    const pages = await Promise.all(addresses.map((address) => visitor.open(`/work${address}`)));
    return [...new Set(pages.map((page) => `${page.state} ${page.keys.length}`))];
  };
  const lee = await clerk(app, 'lee', 'permits.sign');
  assert.equal(await shownTo(app.visitor()), ['sign-in 0']);
  assert.equal(await shownTo(await signedIn(app, { rights: ['permits.assess'] })), ['forbidden 0']);
  assert.equal(await shownTo(lee), ['list 0']);
  const { stay } = await app.db.one(`select data -> 'stay' ->> 'number' as stay from handrail.runs`);
  const forced = await (await lee.open('/work?q=1')).force('post:claim', { reference, stay });
  assert.equal([forced.notices.length, await count(app, 'handrail.runs where claim is not null')], [1, 0]);
  await app.restart({ ...permits, name: 'other' });
  assert.equal(await shownTo(await signedIn(app)), ['list 0']);
});

test('a claim has one winner, who alone decides, until they or an administrator release it', async () => {
  const app = await start(permits);
  await waiting(app, 'Ada', 'Bob');
  const lists = await times(4, async (index) => (await clerk(app, `clerk${index}`)).open('/work'));
  const row = { key: lists[0].keys[0] };
  const decisions = await Promise.all(lists.map(open));
  const claimed = await Promise.all(lists.map((list) => list.click('post:claim', row)));
  const won = claimed.map(({ notices }) => /^You have claimed/.test(notices[0]));
  assert.is(won.filter(Boolean).length, 1);
  const [winner, loser] = [won.indexOf(true), won.indexOf(false)];
  assert.match(claimed[loser].notices[0], `clerk${winner} has claimed`);
  assert.equal(claimed[loser].row(row.key).actions, ['get:open', 'get:history']);
  assert.equal((await claimed[winner].follow('[data-filter="mine"]')).keys, [row.key]);
  assert.is((await decisions[loser].click('post:approve')).state, 'assess');

  const sent = Object.fromEntries(
    ['reference', 'stay', 'claimant'].map((name) => [name, claimed[winner].row(row.key).field(name)]),
  );
  assert.match((await claimed[loser].force('post:release', sent)).notices[0], 'has claimed');
  const overseen = await (await signedIn(app)).open('/work');
  await claimed[winner].click('post:release', row);
  await (await lists[loser].tab.visitor.open('/work')).click('post:claim', row);
  // The administrator's page still shows the first claim.
  const again = await overseen.click('post:release', row);
  assert.match(again.notices[0], `clerk${loser} has claimed`);
  await again.click('post:release', row);
  assert.is((await decisions[winner].click('post:approve')).state, 'granted');
});

test('a claim does not land on a run that has moved on, even if it has come back', async () => {
  const app = await start(permits);
  const [own] = await waiting(app, 'Ada');
  const list = await (await clerk(app, 'kim')).open('/work');
  const [second, third] = await times(2, () => list.duplicate());
  await go(third, open, 'send-back');
  assert.match((await list.click('post:claim')).notices[0], 'has moved on');
  await go(own.refresh(), 'submit');
  const late = await second.click('post:claim');
  assert.match(late.notices[0], 'has moved on');
  assert.equal([late.keys.length, await count(app, 'handrail.runs where claim is not null')], [1, 0]);
});

test('pages skip and repeat nothing while runs leave, and a search takes a reference however it is typed', async () => {
  const app = await start(permits);
  await waiting(app, 'Ada');
  await multiply(app, 1100);
  const kim = await clerk(app, 'kim');
  const numbers = ({ keys }) => [Number(keys[0].slice(-4)), Number(keys.at(-1).slice(-4)), keys.length];
  const first = await kim.open('/work');
  assert.equal([numbers(first), first.shown('count')], [[1, 25, 25], 'More than 1,000 are waiting']);
  await app.db.run(`delete from handrail.runs where id in ('copy3', 'copy25')`);
  const second = await first.follow('[rel=next]');
  const third = await second.follow('[rel=next]');
  assert.equal([second, third, await third.follow('[rel=prev]')].map(numbers), [
    [26, 50, 25],
    [51, 75, 25],
    [26, 50, 25],
  ]);
  assert.equal(numbers(await third.click('post:claim', { key: third.keys[0] })), [51, 75, 25]);
  for (const page of ['after.9007199254740991.Z', 'before.0.0', 'after.99999999999999999.0', '2', "'"])
    assert.equal(numbers(await kim.open(`/work?page=${page}`)), [1, 27, 25]);

  assert.equal((await first.submit('get:init', { q: ' oooo 0000–iOl2' })).keys, ['0000-0000-1012']);
  const some = await first.submit('get:init', { q: '0000000001' });
  assert.equal([numbers(await some.follow('[rel=next]')), some.value('count')], [[125, 149, 25], '100']);
  for (const q of ['%', "'", '$(user)', 'é']) assert.equal((await first.submit('get:init', { q })).keys, []);
});

test('the history names who did what, claims too, and a whole reference finds a decided run', async () => {
  const app = await start(permits);
  await submitted(app, await signedIn(app, { login: 'ada' }));
  const kim = await clerk(app, 'kim');
  const list = await go(kim.open('/work'), 'claim', 'release');
  await go(list, open, 'approve');
  await app.db.run(`update handrail.users set active = false where login = 'ada'`);
  const found = await kim.open(`/work?q=${list.keys[0]}`);
  assert.equal(found.row(list.keys[0]).actions, ['get:open', 'get:history']);
  const brief = await found.click('get:history');
  assert.equal(story(brief), ['ada: Name', 'ada: Submit', 'kim: Claimed', 'kim: Released', 'kim: Grant the permit']);
  const history = await brief.follow('[data-filter="all"]');
  assert.equal(story(history).slice(2), [
    'ada: Confirm',
    'ada: Plan',
    'ada: Submit',
    'kim: Claimed',
    'kim: Released',
    'kim: Grant the permit',
  ]);
  const { from, to } = history.row(history.keys.at(-1)).values;
  assert.equal([from, to], ['assess', 'granted']);
});

test("the history also names a host application's users, a visitor and an event", async () => {
  const { account: _, ...flows } = permits.flows;
  const app = await start({ ...permits, flows, auth: { rights: permits.auth.rights } });
  await waiting(app, 'Ada');
  const kim = await app.signedIn({ id: 'u-7', name: 'Kim Roe', administrator: true, rights: [] });
  const list = await kim.open('/work');
  await fire(app.context(), 'event:remind', { run: list.keys[0] });
  await app.runJobs();
  await go(list, open, 'refer');
  const history = await list.click('get:history');
  assert.equal(story(history).slice(1), ['The visitor: Submit', 'Automatic: Remind', 'Kim Roe: Refer']);
});

test('after a deploy that renames a held state and changes its right, its runs wait for the new holders', async () => {
  const app = await start(permits);
  await waiting(app, 'Ada');
  const { assess, ...states } = apply.states;
  const deployed = permitsWith({
    renamed: { assess: 'check' },
    actions: { 'post:submit': { to: 'check', final: true }, 'event:remind': { to: 'check' } },
  });
  deployed.flows.apply = { ...deployed.flows.apply, states: { ...states, check: { ...assess, by: 'permits.sign' } } };
  await app.restart(deployed);
  assert.equal((await (await clerk(app, 'kim')).open('/work')).keys, []);
  const lee = await clerk(app, 'lee', 'permits.sign');
  assert.is((await go(lee.open('/work'), 'claim', open, 'approve')).state, 'granted');
});

test("the journal stays unless it has a limit, which spares waiting runs and others' entries", async () => {
  const app = await start(permits);
  await waiting(app, 'Ada', 'Bob');
  await go((await clerk(app, 'kim')).open('/work'), open, 'approve');
  const add = (application) =>
    app.db.run(
      `insert into handrail.journal (flow, from_state, action, at, application)
       select 'old', '', 'post:old', now(), $1 from generate_series(1, 1500)`,
      [application],
    );
  await add('other');
  await add('permits');
  await app.advance(100 * DAY);
  await app.sweep();
  assert.is(await count(app, 'handrail.journal'), 3011);
  await app.restart(permits, { limits: { journalSeconds: 90 * DAY } });
  await app
    .visitor()
    .open('/apply')
    .then((page) => page.submit('post:name', { name: 'Cy' }));
  await app.sweep();
  const left = await app.db.any('select application, count(*) from handrail.journal group by 1 order by 1');
  assert.equal(left, [
    { application: 'other', count: 1500 },
    { application: 'permits', count: 6 },
  ]);
});

test.run();
