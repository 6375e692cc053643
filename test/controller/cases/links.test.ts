import { action, field, fire, flow, form, job, resumeLink } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, rejection, signedIn, snapshot, times } from '../../support/apps.ts';
import { go } from '../../support/fair.ts';
import { ADA, clerk, DAY, linkFor, permits, submitted, tablesWith, toPlan } from './support.ts';

const start = appStarter(test);

const resume = (app, link, visitor = app.visitor()) => go(visitor.open(link), 'resume');
const approve = async (app) => go((await clerk(app, 'kim')).open('/work'), (list) => list.click('get:open'), 'approve');

test('a link opens the run in another browser, and the first keeps it; fetching it changes nothing', async () => {
  const app = await start(permits);
  const first = await toPlan(app);
  const link = await linkFor(app);
  const before = await snapshot(app);
  const scanned = await app.visitor().open(link);
  assert.equal([scanned.actions.includes('post:resume'), await snapshot(app)], [true, before]);
  assert.not.match(scanned.text, /Ada|example\.org/);

  const second = await go(resume(app, link), 'plan');
  assert.equal([second.state, second.value('name')], ['review', 'Ada']);
  assert.is((await first.tab.visitor.open(second.address)).state, 'review');
  assert.is((await scanned.tab.visitor.open(second.address)).state, 'invalid-sequence');
  // Only the development inbox, which holds the mail itself.
  await go(scanned, 'resume', 'renew');
  assert.equal(await tablesWith(app, new URL(link).searchParams.get('key')), ['mails']);
});

test('of the browsers that press the button at once, one gets in, and a double click does no harm', async () => {
  const app = await start(permits);
  await toPlan(app);
  const link = await linkFor(app);
  const pages = await times(5, () => app.visitor().open(link));
  const answers = await Promise.all(pages.map((page) => page.submitTogether(2, 'post:resume')));
  const ends = answers.map((copies) => copies.map((page) => page.values.reason ?? page.state).join());
  assert.equal(ends.sort(), ['plan,plan', ...Array(4).fill('used,used')]);
});

test('a used link offers the run to a browser that has it, and a new link to anyone', async () => {
  const app = await start(permits, { limits: { mailsPerAddress: 2 } });
  const first = await toPlan(app);
  const link = await linkFor(app);
  const second = await resume(app, link);
  for (const { tab } of [first, second])
    assert.is((await (await tab.visitor.open(link)).click('get:run')).state, 'plan');

  const ended = await app.visitor().open(link);
  assert.equal([ended.value('reason'), ended.zone('content').actions], ['used', ['post:renew']]);
  assert.is((await ended.click('post:renew')).state, 'sent');
  const renewed = await linkFor(app);
  await go(ended.duplicate(), 'renew');
  assert.is((await go(ended.duplicate(), 'renew')).status, 429);
  assert.is((await app.visitor().open(renewed)).value('reason'), 'superseded');
  assert.is((await resume(app, await linkFor(app))).state, 'plan');
});

test("the links of an event's and a holder's mails supersede none, and open the finished run", async () => {
  const app = await start(permits);
  await submitted(app);
  const earlier = await linkFor(app);
  const { reference } = await app.db.one('select reference from handrail.runs');
  await fire(app.context(), 'event:remind', { run: reference });
  const reminded = await linkFor(app);
  await approve(app);
  for (const link of [earlier, reminded, await linkFor(app)]) assert.is((await resume(app, link)).state, 'granted');
});

test('after a year, the link to a waiting run has expired, and brings a new one', async () => {
  const app = await start(permits);
  await submitted(app);
  const link = await linkFor(app);
  await app.advance(365 * DAY);
  await app.sweep();
  const ended = await app.visitor().open(link);
  assert.is(ended.value('reason'), 'expired');
  await ended.click('post:renew');
  const waiting = await resume(app, await linkFor(app));
  assert.equal([waiting.state, waiting.actions.includes('post:approve')], ['assess', false]);
});

test('an unfinished run outlasts its session, and its links and codes go when it does', async () => {
  const app = await start(permits);
  await toPlan(app);
  const link = await linkFor(app);
  await app.advance(30 * DAY - 600);
  await app.sweep();
  const page = await resume(app, link);
  await app.advance(1200);
  assert.is((await page.refresh()).state, 'plan');
  await app.advance(DAY);
  await app.sweep();
  assert.equal(await tablesWith(app, ADA), []);
  const ended = await app.visitor().open(link);
  assert.equal([ended.value('reason'), ended.actions.includes('post:renew')], ['unknown', false]);
});

test("a link opens an account's run without signing anyone in, and nothing in another application", async () => {
  const app = await start(permits);
  const own = await toPlan(app, await signedIn(app, { login: 'ada' }));
  const link = await linkFor(app);
  const guest = await go(resume(app, link), 'plan');
  assert.equal([guest.state, guest.actions.includes('post:sign-out')], ['review', false]);
  assert.is((await own.tab.visitor.open('/account?action=unfinished')).keys.length, 1);
  await app.restart({ ...permits, name: 'other' });
  for (const address of [new URL(link).search, '', '?key=x'])
    assert.is((await app.visitor().open(`/resume${address}`)).value('reason'), 'unknown');
});

test('discarding a run takes its links, its codes and its address at once', async () => {
  const app = await start(permits);
  const { tab } = await toPlan(app, await signedIn(app, { login: 'ada' }));
  const link = await linkFor(app);
  await go(tab.visitor.open('/account?action=unfinished'), 'discard');
  assert.equal(await tablesWith(app, ADA), ['mails']);
  assert.is((await app.visitor().open(link)).value('reason'), 'unknown');
});

test('a job that a run has ordered can make a link, which keeps the run', async () => {
  const links = [];
  const remind = job({ run: async (context) => void links.push(await resumeLink(context, ADA)) });
  const order = action({ form: form({ name: field.text() }), run: (context) => remind.enqueue(context, {}) });
  const short = flow({
    runs: true,
    entry: ['get:init'],
    actions: { 'get:init': { to: 'one' }, 'post:one': { run: order, to: 'two' }, 'post:two': { to: 'two' } },
    states: { one: { allow: ['post:one'] }, two: { allow: ['post:two'] } },
  });
  const app = await start({ ...permits, jobs: { remind }, flows: { ...permits.flows, short } });
  const page = await go(app.visitor().open('/short'), ['one', { name: 'Ada' }]);
  await app.runJobs();
  await page.click('post:two');
  await app.advance(10 * DAY);
  await app.sweep();
  assert.is((await resume(app, new URL(links[0]).href)).state, 'two');
  assert.match((await rejection(resumeLink(app.context(), ADA))).message, 'needs a POST action or an event of a run');
  assert.is(await count(app, 'handrail.links'), 1);
});

test.run();
