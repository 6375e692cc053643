import { confirmEmail } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, rejection, times } from '../../support/apps.ts';
import { go, task } from '../../support/fair.ts';
import { ADA, codeFor, confirm, lastMail, linkFor, permits, permitsWith, toCode, toPlan } from './support.ts';

const start = appStarter(test);

const BOB = 'bob@example.org';
const other = (code, step = 1) => String((Number(code) + step) % 1e6).padStart(6, '0');
const names = async (app) => (await app.inbox()).map(({ name, to }) => `${name} ${to}`);
const reasonOf = async (app, link) => (await app.visitor().open(link)).values.reason;

test('the mailed code confirms the address, whatever its spaces, and is kept nowhere as it is', async () => {
  const app = await start(permits);
  const page = await toCode(app.visitor());
  const code = await codeFor(app);
  assert.equal([page.state, (await lastMail(app)).links], ['code', []]);
  assert.match(page.text, ADA);
  // Back keeps a draft of what is typed.
  const again = await go(page, ['back', { code }], (shown) => shown.back());
  const spaced = ` ${code.slice(0, 3)}\u00a0${code.slice(3)} `;
  const review = await go(again, ['code', { code: spaced }], 'plan');
  assert.equal([review.value('confirmed'), review.value('email'), 'code' in review.values], [ADA, ADA, false]);
  const stored = await app.db.one(
    `select (select data::text from handrail.runs) || (select hash from handrail.codes) ||
       (select string_agg(result::text, '') from handrail.submissions) as all`,
  );
  assert.not.match(stored.all, new RegExp(`\\b${code}\\b`));
  assert.equal(await names(app), [`handrail:code ${ADA}`, `handrail:resume ${ADA}`]);
  assert.is((await lastMail(app)).links.length, 1);
});

test('wrong tries are counted though each is rolled back, and a new code has tries of its own', async () => {
  const app = await start(permits, { limits: { codeTries: 3 } });
  const page = await toCode(app.visitor());
  const code = await codeFor(app);
  const errors = [];
  for (const typed of ['', '12345', other(code), other(code, 2), other(code, 3), code])
    errors.push((await page.submit('post:code', { code: typed })).errors.code);
  assert.match(
    errors.join('|'),
    /^Enter the code.*\|Enter the six.*\|.*2 more times.\|.*once more.\|.*too many.*\|.*too many/,
  );
  const resent = await page.click('post:resend');
  assert.match(resent.notices[0], 'new code');
  assert.is((await go(resent, confirm(app))).state, 'plan');
});

test('guesses sent at once get no more tries', async () => {
  const app = await start(permits);
  const page = await toCode(app.visitor());
  const code = await codeFor(app);
  const guess = (index) => page.tab.visitor.send(page.prepare('post:code', { code: other(code, index + 1) }));
  const answers = await times(12, guess);
  assert.is(answers.filter(({ errors }) => /not the code/.test(errors.code)).length, 4);
  assert.match((await page.submit('post:code', { code })).errors.code, 'too many');
});

test('a code says that it has expired, been superseded or been used', async () => {
  const app = await start(permits);
  const page = await toCode(app.visitor());
  const first = await codeFor(app);
  await app.advance(15 * 60);
  assert.match((await page.submit('post:code', { code: first })).errors.code, 'expired');
  await page.click('post:resend');
  const second = await codeFor(app);
  assert.match((await page.submit('post:code', { code: first })).errors.code, 'replaced');
  await page.submit('post:code', { code: second });
  const twice = await page.submit('post:code', { code: `${second} ` });
  assert.equal([twice.state, (await app.inbox()).length], ['plan', 3]);
  assert.match(twice.notices[0], 'already been used');
  const changed = await go(twice, 'back', ['email', { email: BOB }], ['code', { code: second }]);
  assert.match(changed.errors.code, 'already been used');
});

test("a code confirms no other address than its own, and no other run's", async () => {
  const app = await start(permits);
  const page = await toCode(app.visitor());
  const code = await codeFor(app);
  await go(page.duplicate(), 'back', ['email', { email: BOB }]);
  const stale = await page.submit('post:code', { code });
  assert.equal([stale.status, stale.state], [422, 'code']);
  assert.match(stale.text, BOB);
  await go(stale, confirm(app, BOB));
  const used = await app.inbox(BOB).then(([{ text }]) => /^\d{6}$/m.exec(text)[0]);
  assert.match((await go(toCode(app.visitor(), { email: BOB }), ['code', { code: used }])).errors.code, 'not the code');
});

test('Back from the next step, and a Change before it, pass a confirmed address with no new mail', async () => {
  const app = await start(permits);
  const back = await go(toPlan(app), 'back');
  assert.equal([back.state, back.field('email')], ['email', ADA]);
  const review = await go(back, 'email', 'plan');
  const changed = await go(review.change('name'), ['name', { name: 'Ida' }]);
  assert.equal([changed.state, changed.value('name'), changed.value('confirmed')], ['review', 'Ida', ADA]);
  assert.is((await app.inbox()).length, 2);
});

test('a Change of the address needs its code, even by way of another Change', async () => {
  const app = await start(permits);
  const review = await go(toPlan(app), 'plan');
  await go(review.change('email'), ['email', { email: BOB }]);
  assert.is((await review.click('post:submit')).state, 'code');
  const replayed = await go(review.change('name'), ['name', { name: 'Ida' }]);
  assert.equal([replayed.state, (await app.inbox(BOB)).length], ['email', 1]);
  const done = await go(replayed, 'email', confirm(app, BOB));
  assert.equal([done.state, done.value('email'), done.value('confirmed')], ['review', BOB, BOB]);
});

test('links follow the confirmed address, also back to one that needs no code again', async () => {
  const app = await start(permits);
  const plan = await toPlan(app);
  const toAda = await linkFor(app);
  const asked = await go(plan, 'back', ['email', { email: BOB }]);
  assert.is(await reasonOf(app, toAda), undefined);
  const changed = await go(asked, confirm(app, BOB));
  const toBob = await linkFor(app, BOB);
  assert.is(await reasonOf(app, toAda), 'readdressed');
  await go(app.visitor().open(toAda), 'renew');
  assert.equal((await names(app)).slice(3), [`handrail:resume ${BOB}`, `handrail:resume ${BOB}`]);

  assert.is((await go(changed, 'back', ['email', { email: ADA }])).state, 'plan');
  assert.equal([await reasonOf(app, toBob), await reasonOf(app, await linkFor(app))], ['readdressed', undefined]);
});

test('a run can confirm a second address, in a task and with no link, and keep the links to the first', async () => {
  const tasks = { referee: { call: confirmEmail({ link: false }) } };
  const states = {
    contact: { call: confirmEmail(), to: { confirmed: 'tasks' } },
    tasks: { tasks, to: { done: 'plan' } },
  };
  const app = await start(permitsWith({ states }));
  const referee = (email) => [task('referee'), ['email', { email }], confirm(app, email)];
  const list = await go(toPlan(app), ...referee(BOB), ...referee('eve@example.org'));
  assert.is(list.$('[data-task]').attr('data-status'), 'completed');
  assert.equal([(await app.inbox(BOB)).length, await reasonOf(app, await linkFor(app))], [1, undefined]);
});

test('a code outlasts a rotation of the secret, and sending is limited', async () => {
  const [old, next] = ['a', 'b'].map((letter) => letter.repeat(32));
  const app = await start(permits, { secrets: [old], limits: { mailsPerAddress: 2 } });
  const page = await go(toCode(app.visitor()), 'resend');
  assert.equal([(await page.click('post:resend')).status, await count(app, 'handrail.codes')], [429, 2]);
  await app.restart(permits, { secrets: [next, old] });
  assert.is((await go(page, confirm(app))).state, 'plan');
});

test('its pages and its mail are in the language of the visitor', async () => {
  const app = await start(permits);
  const page = await toCode(app.visitor({ 'Accept-Language': 'fr' }));
  assert.equal(
    [page.$('h1').text(), (await lastMail(app)).subject],
    ['Consultez vos e-mails', 'Votre code de confirmation'],
  );
});

test('an application that would mail links and serves none does not start', async () => {
  const { resume: _, ...flows } = permits.flows;
  const { message } = await rejection(start({ ...permits, flows }));
  assert.match(message, /flows\.apply\.states\.contact\.call: .*\(no-resume-flow\)\n.*resumeByLink\(\)/);
  const { apply } = permitsWith({
    states: { contact: { call: confirmEmail({ link: false }), to: { confirmed: 'plan' } } },
  }).flows;
  const app = await start({ ...permits, flows: { ...flows, apply } });
  assert.equal([(await toPlan(app)).state, await names(app)], ['plan', [`handrail:code ${ADA}`]]);
});

test.run();
