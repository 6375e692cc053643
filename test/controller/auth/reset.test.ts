import { passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, signedIn, snapshot, times } from '../../support/apps.ts';
import { command } from '../../support/processes.ts';
import { store } from '../../support/store.ts';

const start = appStarter(test);
const email = 'ida@example.org';
const [OLD, NEW] = ['the old password', 'the new password'];

async function withIda(options = {}, user = {}) {
  const app = await start(store, options);
  return { app, id: await passwordAuth.createUser(app.db, { login: 'ida', email, ...user }) };
}
const ask = async (visitor, typed = email) => (await visitor.open('/reset')).submit('post:ask', { email: typed });
async function linkFor(app) {
  await ask(app.visitor());
  return (await app.inbox(email)).at(-1).links[0];
}
const choose = (page, newPassword = NEW) => page.submit('post:choose', { newPassword, confirmation: newPassword });
const signIn = async (visitor, password) =>
  (await visitor.open('/account')).submit('post:sign-in', { login: 'ida', password });
const faultOf = (page) => (page.state === 'broken' ? page.value('fault') : page.state);

test('the sign-in page leads to a link that sets a password once, and ends the sessions', async () => {
  const { app, id } = await withIda({ limits: { failedSignIns: 1 } }, { password: OLD });
  const elsewhere = await app.signedIn(id);
  const visitor = app.visitor({ 'accept-language': 'fr' });
  await signIn(visitor, 'a wrong guess');
  const form = await (await visitor.open('/account')).follow('main a[href="/reset"]');
  await form.submit('post:ask', { email: 'IDA@example.org' });
  const [mail, ...others] = await app.inbox();
  assert.equal([mail.to, mail.subject, mail.links.length, others], [email, 'Réinitialisez votre mot de passe', 1, []]);

  const before = await snapshot(app);
  assert.not.match(JSON.stringify({ ...before, 'handrail.mails': [] }), new URL(mail.links[0]).searchParams.get('key'));
  const page = await app.visitor().open(mail.links[0]);
  assert.equal(await snapshot(app), before);
  assert.is((await choose(page, 'short')).status, 422);
  const done = await choose(page);
  assert.equal([done.state, done.notices], ['sign-in', ['Your password was changed. Sign in with the new one.']]);
  assert.is((await elsewhere.open('/account?action=preferences')).state, 'sign-in');
  assert.is((await signIn(visitor, NEW)).value('user'), 'ida');
  assert.is((await signIn(app.visitor(), OLD)).status, 422);
  assert.is(faultOf(await app.visitor().open(mail.links[0])), 'used');
});

test('the answer, the work and the limit are the same whether or not an account has the address', async () => {
  const { app } = await withIda({ inspector: true, limits: { mailsPerAddress: 1 } });
  await passwordAuth.createUser(app.db, { login: 'eva', email: 'eva@example.org' });
  await app.db.run(`update handrail.users set active = false where login = 'eva'`);
  const seen = [];
  for (const typed of [email, 'eva@example.org', 'una@example.org']) {
    const visitor = app.visitor();
    const pages = [await ask(visitor, typed), await ask(visitor, typed)];
    const queries = (await visitor.open('/_inspector')).$('[data-value=query]').text();
    assert.equal([/handrail\.\w*job/.test(queries), /handrail\.users/.test(queries)], [true, false]);
    seen.push(pages.map(({ statuses, text }) => [statuses, text.replace(typed, '')]));
  }
  assert.equal(
    seen[0].map(([statuses]) => statuses),
    [[303, 200], [429]],
  );
  assert.equal(seen.slice(1), [seen[0], seen[0]]);
  assert.equal(
    (await app.inbox()).map(({ to }) => to),
    [email],
  );
});

test('a link that no longer works says why, on a page that was open too, and changes nothing', async () => {
  const { app, id } = await withIda({ limits: { resetLinkSeconds: 60 } });
  const change = (set) => () => app.db.run(`update handrail.users set ${set} where id = $1`, [id]);
  for (const [fault, spoil] of [
    ['superseded', () => linkFor(app)],
    ['expired', () => app.advance(61)],
    ['outdated', change(`password_hash = 'other'`)],
    ['outdated', () => change('active = false')().then(change('active = true'))],
    ['outdated', change(`email = 'new@example.org'`)],
  ]) {
    const link = await linkFor(app);
    const page = await app.visitor().open(link);
    await spoil();
    assert.equal([page.state, faultOf(await page.refresh()), faultOf(await choose(page))], ['choose', fault, fault]);
  }
  for (const key of ['', '&key=abc'])
    assert.is(faultOf(await app.visitor().open(`/reset?action=choose${key}`)), 'unknown');
  assert.is((await app.db.one('select password_hash from handrail.users')).password_hash, 'other');
  await app.advance(8 * 86_400);
  await app.sweep();
  assert.is(await count(app, 'handrail.password_resets'), 0);
});

test('of several who use a link at once, one sets the password', async () => {
  const { app } = await withIda();
  const link = await linkFor(app);
  const pages = await times(3, () => app.visitor().open(link));
  const ends = (await times(3, (index) => choose(pages[index], `${NEW} ${index}`))).map(faultOf);
  assert.equal([...ends].sort(), ['sign-in', 'used', 'used']);
  assert.is((await signIn(app.visitor(), `${NEW} ${ends.indexOf('sign-in')}`)).value('user'), 'ida');
});

test('accounts that share an address get a link each, and whoever resets their own is signed out', async () => {
  const { app, id } = await withIda();
  await passwordAuth.createUser(app.db, { login: 'ida-admin', email });
  await ask(app.visitor());
  const mails = await app.inbox();
  const linkOf = (login) => mails.find(({ text }) => text.includes(`account ${login} at`)).links[0];
  const done = await choose(await (await app.signedIn(id)).open(linkOf('ida')));
  assert.equal([done.state, done.notices.length, done.actions.includes('post:sign-in')], ['sign-in', 1, true]);
  assert.is((await app.visitor().open(linkOf('ida-admin'))).state, 'choose');
});

test("an address is set on the users' pages, or by the command", async () => {
  const app = await start(store);
  const stored = () => app.db.one(`select email, password_hash from handrail.users where login = 'ida'`);
  const blank = await (await (await signedIn(app)).open('/users')).click('get:add');
  assert.equal(Object.keys((await blank.submit('post:create', { login: 'ida', password: OLD, email: 'ida' })).errors), [
    'email',
  ]);
  await blank.submit('post:create', { login: 'ida', password: OLD, email });
  const before = await stored();
  assert.is(before.email, email);
  assert.is((await command(['user', 'ida', '--email', 'a@example.org,b@example.org'], app.env)).code, 2);
  assert.is((await command(['user', 'ida', '--email', 'new@example.org'], app.env)).code, 0);
  assert.equal(await stored(), { ...before, email: 'new@example.org' });
});

test('without the flow, nothing offers a reset and there is no mail', async () => {
  const auth = { users: passwordAuth.users, signIn: 'account' };
  const app = await start(desk({ account: passwordAuth.account({ home: 'account' }) }, { auth }));
  assert.is((await app.visitor().open('/account')).$('main a').length, 0);
  assert.is((await app.visitor().open('/_inbox')).status, 404);
});

test.run();
