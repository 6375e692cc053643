import Koa from 'koa';
import { mount, openIdAuth, passwordAuth } from 'koa-handrail';
import { explore, startApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { listen } from '../../../controller/application/listen.ts';
import { erase, eraseAccount } from '../../../controller/cases/erase.ts';
import { Owner } from '../../../controller/database/owner.ts';
import { Visitor } from '../../../controller/testing/visitor.ts';
import { basic, caller, PASSWORD, tokenOf } from '../../support/api.ts';
import { appStarter, count, desk, rejection, signedIn, snapshot } from '../../support/apps.ts';
import { go } from '../../support/fair.ts';
import { answer, CLIENT, startProvider, storeWith } from '../../support/openid.ts';
import { until } from '../../support/processes.ts';
import { permits, submitted } from '../cases/support.ts';

const startOwn = appStarter(test);
const DAY = 24 * 60 * 60;
let provider;
let app;
let people = 0;

const admit = ({ email }) => email !== 'refused@example.org';

test.before(async () => {
  provider = await startProvider();
  app = await startApp(storeWith(provider, { passwords: true, admit }), { inspector: true, adminPassword: PASSWORD });
  provider.redirectUris.add(`${app.url}/account`);
});
test.after.each(() => Object.assign(provider, { before: undefined, after: undefined, requests: [] }));
test.after(() => Promise.all([app.close(), provider.close()]));

async function start(config, options?) {
  const own = await startOwn(config, options);
  provider.redirectUris.add(`${own.url}/account`);
  return own;
}

function person(claims = {}) {
  const who = `person${++people}`;
  provider.people[who] = { name: 'Ida Lovelace', groups: ['editors'], ...claims };
  return who;
}

const leave = async (visitor, from = '/account') => (await visitor.open(from)).click('post:openid');
const comeBack = async (visitor, who, from?) => visitor.open(await answer(await leave(visitor, from), { who }));
const signIn = async (visitor, who, from?) => (await comeBack(visitor, who, from)).click('post:openid-finish');
const userOn = (page) => page.$('[data-value=user]').text();
const rowOf = (who, { db } = app) => db.oneOrNone('select * from handrail.users where openid_subject = $1', [who]);
const asked = (path) => provider.requests.filter((each) => each === path).length;
const warnings = ({ logs } = app) => logs.filter(({ issuer }) => issuer);

function isBackWith(page, notice) {
  assert.equal([page.state, userOn(page), page.notices.length], ['sign-in', '', 1]);
  assert.match(page.notices[0], notice);
}

test('a POST leads to the provider, its return writes nothing, and a POST signs in and goes on to the page asked for', async () => {
  const who = person({ email: 'ida@example.org' });
  const visitor = app.visitor();
  const form = await visitor.open('/articles?q=pen');
  assert.match(form.headers.get('content-security-policy'), `form-action 'self' ${provider.issuer} ${provider.site}`);
  const led = await form.click('post:openid');
  const sent = new URL(led.hops[0].location);
  assert.equal(
    [
      led.statuses,
      sent.origin,
      ...['response_type', 'code_challenge_method', 'redirect_uri'].map((name) => sent.searchParams.get(name)),
    ],
    [[303], provider.site, 'code', 'S256', `${app.url}/account`],
  );
  const address = await answer(led, { who });
  const [before, cookies] = [await snapshot(app), new Map(visitor.cookies)];
  const returned = await visitor.open(address);
  assert.equal([returned.state, userOn(returned), await snapshot(app), asked('/token')], ['returned', '', before, 0]);
  assert.not.match(returned.headers.get('content-security-policy'), provider.site);

  const done = await returned.click('post:openid-finish');
  assert.equal([done.address, done.status, userOn(done)], ['/articles?q=pen', 200, 'Ida Lovelace']);
  assert.is((await visitor.open('/users')).status, 403);
  const former = app.visitor();
  for (const cookie of cookies) former.cookies.set(...cookie);
  assert.is((await former.open('/articles')).state, 'sign-in');

  const inspector = await visitor.open('/_inspector');
  const kept = JSON.stringify([app.logs, await snapshot(app), inspector.text, returned.html]);
  assert.match(inspector.text, 'post:openid-finish');
  for (const secret of [new URL(address).searchParams.get('code'), CLIENT.clientSecret]) assert.not.match(kept, secret);
});

test('no page is shown at an address that holds the code or the state, however long the code is', async () => {
  const visitor = app.visitor();
  const address = new URL(await answer(await leave(visitor), { who: person() }));
  for (const code of [address.searchParams.get('code'), 'long'.repeat(450)]) {
    address.searchParams.set('code', code);
    const page = await visitor.open(address.href);
    assert.is(page.state, 'returned');
    for (const secret of [code, address.searchParams.get('state')]) assert.not.match(page.address, secret);
  }
  isBackWith(await visitor.open('/account?sealed=forged'), 'began in another browser');
});

test('the way back stays on this site', async () => {
  for (const next of ['https://elsewhere.invalid/', '//elsewhere.invalid']) {
    const page = await signIn(app.visitor(), person(), `/account?next=${encodeURIComponent(next)}`);
    assert.equal([page.flow, userOn(page)], ['shop', 'Ida Lovelace']);
  }
});

test('a user is an issuer and a subject: the same address and login give nothing of an account with a password', async () => {
  const id = await passwordAuth.createUser(app.db, { login: 'boss', email: 'boss@example.org', administrator: true });
  const claims = { name: 'boss', preferred_username: 'boss', email: 'boss@example.org', email_verified: true };
  const [one, namesake] = [person(claims), person(claims)];
  for (const who of [one, namesake]) assert.is((await signIn(app.visitor(), who, '/users')).status, 403);
  const elsewhere = await openIdAuth.createUser(app.db, { issuer: 'https://other.invalid', subject: person() });
  await signIn(app.visitor(), `person${people}`);
  assert.is(await count(app, `handrail.users where email = 'boss@example.org'`), 3);
  assert.is(
    await count(app, `handrail.users where openid_subject = 'person${people}' and id not in (${id}, ${elsewhere})`),
    1,
  );
});

test("each sign-in replaces the name, the address and the rights, in the user's other sessions too", async () => {
  const who = person({ groups: ['it', 'constructor', 'unmapped'], email: 'old@example.org' });
  const first = app.visitor();
  assert.is((await signIn(first, who, '/users')).state, 'list');
  const { id } = await rowOf(who);
  provider.people[who] = {
    name: '<b>Ida\0\u202e King',
    groups: 'editors',
    email: 'new@example.org',
    email_verified: false,
  };
  await signIn(app.visitor(), who);
  const [users, articles] = [await first.open('/users'), await first.open('/articles')];
  assert.equal([users.status, articles.status, userOn(articles)], [403, 200, '<b>Ida King']);
  assert.equal([(await rowOf(who)).id, (await rowOf(who)).email], [id, null]);
  provider.people[who] = {};
  assert.equal([userOn(await signIn(app.visitor(), who)), (await first.open('/articles')).status], [who, 403]);
});

test('someone who is not admitted gets no account, or loses their sessions and rights', async () => {
  const stranger = person({ email: 'refused@example.org' });
  isBackWith(await signIn(app.visitor(), stranger), 'does not have access');
  assert.is(await rowOf(stranger), undefined);

  const [who, earlier] = [person(), app.visitor()];
  await signIn(earlier, who);
  provider.people[who].email = 'refused@example.org';
  isBackWith(await signIn(app.visitor(), who), 'does not have access');
  assert.is((await earlier.open('/articles')).state, 'sign-in');
  assert.is(await count(app, `handrail.rights where user_id = ${(await rowOf(who)).id}`), 0);
});

test("a wrong state, another browser's, one that is too old and a refusal each say so, and spend no code", async () => {
  const visitor = app.visitor();
  const address = await answer(await leave(visitor), { who: person() });
  const other = app.visitor();
  await leave(other);
  isBackWith(await visitor.open(address.replace(/state=./, 'state=!')), 'Start again');
  isBackWith(await visitor.open(address.replace(/&state=[^&]*/, '')), 'Start again');
  isBackWith(await other.open(address), 'another browser');
  await app.db.run(`update handrail.openid_attempts set expires_at = '2000-01-01'`);
  isBackWith(await visitor.open(address), 'too old');
  await app.sweep();
  assert.equal([await count(app, 'handrail.openid_attempts'), asked('/token')], [0, 0]);

  const denied = await visitor.open(await answer(await leave(visitor, '/articles'), { deny: '' }));
  isBackWith(denied, 'cancelled');
  const again = await visitor.open(await answer(await denied.click('post:openid'), { who: person() }));
  assert.is((await again.click('post:openid-finish')).address, '/articles');
});

test("a code that was used, or made for another attempt, signs nobody in, nor does another issuer's", async () => {
  const owner = app.visitor();
  const [used, unused] = [
    await answer(await leave(owner), { who: person() }),
    await answer(await leave(owner), { who: person() }),
  ];
  await (await owner.open(used)).click('post:openid-finish');
  for (const [name, value] of [
    ['code', new URL(used).searchParams.get('code')],
    ['code', new URL(unused).searchParams.get('code')],
    ['code', 'as-long-as-some-providers-make-them'.repeat(80)],
    ['iss', 'https://other.invalid'],
  ]) {
    const visitor = app.visitor();
    const own = new URL(await answer(await leave(visitor), { who: person() }));
    own.searchParams.set(name, value);
    isBackWith(await (await visitor.open(own.href)).click('post:openid-finish'), 'did not confirm');
    assert.match(warnings().at(-1).reason, name === 'code' ? 'invalid_grant' : '"iss"');
    assert.not.match(JSON.stringify(app.logs), own.searchParams.get('code'));
  }
});

test('an ID token with another nonce or a wrong signature signs nobody in', async () => {
  const visitor = app.visitor();
  const led = await leave(visitor);
  led.hops[0].location = led.hops[0].location.replace('nonce=', 'nonce=x');
  isBackWith(
    await (await visitor.open(await answer(led, { who: person() }))).click('post:openid-finish'),
    'did not confirm',
  );
  assert.match(warnings().at(-1).reason, '"nonce"');
  provider.after = ({ path, body }) => {
    if (path === '/token') body.id_token = body.id_token.replace(/[^.]+$/, 'A'.repeat(86));
  };
  isBackWith(await signIn(visitor, person()), 'did not confirm');
  assert.match(warnings().at(-1).reason, 'signature');
});

test('a double click spends the code once, while no lock and no transaction is held; Back does not finish again', async () => {
  const visitor = app.visitor();
  const returned = await comeBack(visitor, person(), '/articles');
  const twin = await returned.duplicate();
  let held;
  provider.before = async ({ path }) => {
    if (path !== '/token') return;
    held = await count(app, `pg_stat_activity where datname = current_database() and state like 'idle in%'`);
    // It takes the visitor's lock.
    assert.is((await leave(visitor)).status, 303);
  };
  const pages = await returned.submitTogether(3, 'post:openid-finish');
  assert.equal([pages.map(({ address }) => address), asked('/token'), held], [Array(3).fill('/articles'), 1, 0]);

  for (const page of [await returned.refresh(), await twin.click('post:openid-finish')]) {
    assert.equal([page.state, page.notices, userOn(page)], ['sign-in', [], 'Ida Lovelace']);
    assert.is(page.$('main a.button').attr('href'), '/articles');
  }
  assert.is(asked('/token'), 1);
});

test('two tabs each keep their own way back', async () => {
  const [visitor, who] = [app.visitor(), person()];
  const led = [await leave(visitor, '/articles?q=one'), await leave(visitor, '/articles?q=two')];
  const returned = [
    await visitor.open(await answer(led[1], { who })),
    await visitor.open(await answer(led[0], { who })),
  ];
  assert.is((await returned[0].click('post:openid-finish')).address, '/articles?q=two');
  assert.is((await returned[1].click('post:openid-finish')).address, '/articles?q=one');
});

test('two first sign-ins at once make one user', async () => {
  const who = person();
  const returned = [await comeBack(app.visitor(), who), await comeBack(app.visitor(), who)];
  const pages = await Promise.all(returned.map((page) => page.click('post:openid-finish')));
  assert.equal([pages.map(userOn), Boolean(await rowOf(who))], [['Ida Lovelace', 'Ida Lovelace'], true]);
});

test("signing out ends the session, and offers the provider's users to end the provider's", async () => {
  const page = await (await signIn(app.visitor(), person())).click('post:sign-out');
  isBackWith(page, 'signed out');
  assert.is(page.$(`main a[href^="${provider.site}"]`).attr('href'), `${provider.site}/session/end?client_id=store`);
  const withPassword = await (await app.visitor().open('/account?next=/users')).submit('post:sign-in', {
    login: 'admin',
    password: PASSWORD,
  });
  assert.is(withPassword.flow, 'users');
  assert.not.match((await withPassword.click('post:sign-out')).html, provider.site);
});

test("the provider's users get no password, by any way, and no token", async () => {
  const [who, visitor] = [person({ email: 'una@example.org' }), app.visitor()];
  await signIn(visitor, who);
  const { id, login } = await rowOf(who);
  for (const action of ['password', 'tokens']) {
    const page = await visitor.open(`/account?action=${action}`);
    assert.equal([page.state, page.notices.length, page.$('main a').length], ['preferences', 1, 0]);
  }
  assert.is((await (await signedIn(app)).open('/account?action=password')).state, 'password');
  await (await app.visitor().open('/reset')).submit('post:ask', { email: 'una@example.org' });
  assert.equal(await app.inbox('una@example.org'), []);
  assert.is(
    (await (await app.visitor().open('/account')).submit('post:sign-in', { login, password: 'x' })).status,
    422,
  );
  const failure = await rejection(app.db.run(`update handrail.users set password_hash = 'x' where id = $1`, [id]));
  assert.is(failure.constraint, 'users_openid_no_password');
});

test("an administrator can deactivate the provider's users, and change nothing else of them", async () => {
  const [who, visitor] = [person({ name: 'Grace', groups: ['editors', 'it'] }), app.visitor()];
  await signIn(visitor, who);
  const admin = await signedIn(app);
  const edit = async () => {
    const list = await admin.open('/users?q=Grace');
    return list.click('get:edit', { key: list.keys[0] });
  };
  const standing = async () => {
    const { id, login, administrator, active } = await rowOf(who);
    return { login, administrator, active, rights: await count(app, `handrail.rights where user_id = ${id}`) };
  };
  const before = await standing();
  const page = await edit();
  assert.equal([page.value('subject'), page.$('main input:not([type=hidden])').length], [who, 1]);
  const forced = await page.force('post:update', { login: 'grace', active: 'true', administrator: 'true' });
  assert.equal([forced.status, /sets their name/.test(forced.$('.error-summary').text())], [422, true]);
  await (await edit()).force('post:update', { newPassword: PASSWORD, active: 'true', administrator: 'true' });
  assert.equal([await standing(), (await rowOf(who)).password_hash], [before, '']);

  assert.is((await (await edit()).submit('post:update', { active: false })).state, 'list');
  assert.equal(await standing(), { ...before, active: false });
  assert.is((await visitor.open('/articles')).state, 'sign-in');
  isBackWith(await signIn(visitor, who), 'does not have access');
});

test('with no passwords, the provider is the only way in, and a token lasts only while sign-ins go on', async () => {
  const rights = { 'realm.roles': { chief: 'administrator' } };
  const own = await start(storeWith(provider, { tokenDays: 7, rights }), { adminPassword: PASSWORD });
  assert.is(await count(own, 'handrail.users'), 0);
  const [who, visitor] = [person({ realm: { roles: ['chief'] } }), own.visitor()];
  assert.is((await visitor.open('/account')).$('[name=password]').length, 0);
  const users = await signIn(visitor, who, '/users');
  assert.equal([users.keys.length, users.$('[data-action="get:add"]').length], [1, 0]);
  const statusWith = async (authorization) => (await caller(own, { authorization })('articles')).status;
  const token = `Bearer ${await tokenOf(own, (await rowOf(who, own)).id)}`;
  own.skip(6 * DAY);
  assert.is(await statusWith(token), 200);
  own.skip(2 * DAY);
  assert.is(await statusWith(token), 401);
  await signIn(own.visitor(), who);
  assert.is(await statusWith(token), 200);

  // Even the last administrator is the provider's to demote, though nobody here may remove them.
  assert.is((await rejection(own.db.run('update handrail.users set active = false'))).constraint, 'last_administrator');
  provider.people[who] = {};
  await signIn(own.visitor(), who);
  assert.is(await statusWith(token), 403);

  const older = await passwordAuth.createUser(own.db, { login: 'older', password: PASSWORD, administrator: true });
  assert.equal([await statusWith(basic('older')), await statusWith(`Bearer ${await tokenOf(own, older)}`)], [401, 401]);
});

test('it starts while the provider is down, says so, and recovers by itself', async () => {
  const hangUp = ({ req }) => Boolean(req.socket.destroy());
  provider.before = hangUp;
  const own = await start(storeWith(provider, { timeoutSeconds: 1 }), { production: true });
  assert.equal(provider.requests, []);
  const visitor = own.visitor({ 'accept-language': 'fr' });
  const tried = await leave(visitor, '/articles');
  assert.equal([tried.state, tried.value('fault')], ['sign-in', 'unreachable']);
  assert.match(tried.shown('fault'), 'ne répond pas');
  assert.equal(
    [warnings(own)[0].msg, warnings(own)[0].issuer],
    ['the OpenID provider cannot be used', provider.issuer],
  );

  const who = person();
  const silence = ({ req }) => until(() => req.socket.destroyed, 'the request is given up').then(() => true);
  const failure = (ctx) => Object.assign(ctx, { status: 502 });
  for (const [path, outage] of [
    ['/token', hangUp],
    ['/token', silence],
    ['/me', failure],
  ]) {
    provider.before = (ctx) => ctx.path === path && outage(ctx);
    isBackWith(await signIn(visitor, who), 'n’a pas répondu');
  }
  provider.before = undefined;
  const done = await (await visitor.open(await answer(await tried.click('post:openid'), { who }))).click(
    'post:openid-finish',
  );
  assert.equal([done.address, userOn(done)], ['/articles', 'Ida Lovelace']);
});

test('mounted, it returns to BASE_URL under the prefix, and without BASE_URL it says what is missing', async () => {
  const server = await listen('127.0.0.1', 0);
  const { clientSecret, ...asPublic } = { ...CLIENT, clientId: 'public' };
  const account = openIdAuth.account({ name: 'in', home: 'in', issuer: provider.issuer, ...asPublic, userinfo: false });
  const config = desk({ in: account }, { auth: { users: openIdAuth.users, signIn: 'in' } });
  const { env } = await startOwn(config);
  const open = (more) =>
    mount(config, { prefix: '/desk', env: { ...env, NODE_ENV: 'production', LOG_LEVEL: 'silent', ...more } });
  const [printed, { error }] = [[], console];
  console.error = (text) => printed.push(text);
  const all = [await open({}), await open({ BASE_URL: `${server.url}/desk` })];
  console.error = error;
  let mounted = all[0];
  server.serve(new Koa().use((ctx, next) => mounted.middleware(ctx, next)).callback());
  provider.redirectUris.add(`${server.url}/desk/in`);
  try {
    assert.is(printed.filter((text) => /BASE_URL is not set.*nobody can sign in/.test(text)).length, 1);
    const visitor = new Visitor(() => server.url);
    assert.is((await leave(visitor, '/desk/in')).value('fault'), 'not-set-up');
    mounted = all[1];
    const who = person();
    const page = await signIn(visitor, who, '/desk/in?action=preferences');
    assert.equal([page.address, userOn(page), asked('/me')], ['/desk/in?action=preferences', who, 0]);
  } finally {
    await server.close();
    for (const each of all) await each.close();
  }
});

test("a test can be one of the provider's users, whom worklists name and erasing forgets", async () => {
  const { issuer } = provider;
  const account = openIdAuth.account({ home: 'work', issuer, ...CLIENT });
  const own = await start({
    ...permits,
    auth: { ...permits.auth, users: openIdAuth.users },
    flows: { ...permits.flows, account },
  });
  const user = { issuer, subject: 'zorblax', name: 'Kim Zorblax', rights: permits.auth.rights };
  const id = await openIdAuth.createUser(own.db, user);
  await submitted(own);
  const list = await (await own.signedIn(id)).open('/work');
  const [key] = list.keys;
  await go(list, (page) => page.click('get:open', { key }), 'approve');
  const history = await list.tab.open(`/work?action=history&reference=${key}`);
  assert.is(history.row(history.keys.at(-1)).shown('who'), 'Kim Zorblax');

  await own.db.run(
    'create table notes_by (author integer references handrail.users); insert into notes_by values ($1)',
    [id],
  );
  await openIdAuth.createUser(own.db, { issuer, subject: 'another', administrator: true });
  await erase(own.db, new Owner('handrail', true), { userId: id });
  assert.equal(await eraseAccount(own.db, id), { emptiedAccounts: 1 });
  assert.not.match(JSON.stringify((await snapshot(own))['handrail.users']), /zorblax/i);
  assert.is.not(await openIdAuth.createUser(own.db, user), id);
});

test('with its settings missing, it passes check with warnings, starts, says so, and can be explored', async () => {
  const account = openIdAuth.account({ home: 'account', issuer: undefined, clientId: '', clientSecret: undefined });
  const config = desk({ account }, { auth: { users: openIdAuth.users, signIn: 'account' } });
  const { findings, warnings } = checkApplication(config, true);
  assert.equal(findings, []);
  assert.equal(
    warnings.map(({ id, path }) => `${id} ${path}`),
    ['issuer', 'clientId', 'clientSecret'].map((key) => `missing-setting flows.account.${key}`),
  );
  const own = await start(config);
  assert.is((await leave(own.visitor())).value('fault'), 'not-set-up');
  assert.is(own.logs.find(({ reason }) => reason).reason, 'Not set: issuer, clientId, clientSecret.');
  const { states, transitions } = await explore(config);
  assert.equal([states.missed, transitions.missed.filter((name) => /returned|finish/.test(name))], [[], []]);
});

test('mistakes in its options are findings', () => {
  const found = (options, production = false, more = {}) =>
    checkApplication({ ...storeWith(provider, options), ...more }, production).findings.map(
      ({ id, path }) => `${id} ${path.replace('flows.account', '')}`,
    );
  assert.equal([found({}, true), found({ passwords: true, issuer: 'http://login.invalid' })], [[], []]);
  const mistakes = {
    rights: { groups: { staff: ['articles.veiw'] } },
    isuer: '',
    scope: 'email',
    tokenDays: 0,
    issuer: 'http://login.invalid',
  };
  assert.equal(found(mistakes, true, { auth: { ...storeWith(provider).auth, users: passwordAuth.users } }), [
    'unknown-key .isuer',
    'wrong-type .tokenDays',
    'wrong-type .scope',
    'insecure-issuer .issuer',
    'conflicting-keys .passwords',
    'unknown-right .rights.groups.staff[0]',
  ]);
  assert.equal(found({ name: 'shop', issuer: 'https://login.invalid/.well-known/openid-configuration' }), [
    'bad-name .name',
    'wrong-type .issuer',
  ]);
});

test.run();
