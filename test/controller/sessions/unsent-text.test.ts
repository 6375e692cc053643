// What the server does for typed text with no script to help.
import { action, field, flow, form, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, snapshot } from '../../support/apps.ts';
import { addArticle, store } from '../../support/store.ts';

const start = appStarter(test);
const IDLE = 30 * 60;
const PASSWORD = 'a long enough password';
const WAY_BACK = 'main .actions a:first-child';

const signIn = (page, login) => page.submit('post:sign-in', { login, password: PASSWORD });

async function editing() {
  const app = await start(store);
  await addArticle(app, 'A');
  for (const login of ['ann', 'bob'])
    await passwordAuth.createUser(app.db, { login, password: PASSWORD, administrator: true });
  const visitor = app.visitor();
  const editor = await (await signIn(await visitor.open('/articles'), 'ann')).click('get:edit');
  return { app, visitor, editor };
}

for (const [size, description] of [
  ['short', 'Two\nlines'],
  ['long', Array.from({ length: 650 }, (_, index) => String.fromCodePoint(0x4e00 + ((index * 7919) % 20000))).join('')],
]) {
  test(`a ${size} text that was sent too late is there again after signing in, and saves`, async () => {
    const { app, editor } = await editing();
    app.advance(IDLE + 1);
    const expired = await editor.submit('post:update', { description });
    assert.equal([expired.status, expired.state], [409, 'expired']);
    const again = await signIn(await expired.follow(WAY_BACK), 'ann');
    assert.equal(
      [again.state, again.field('description').replace('\r', ''), again.notices.length],
      ['edit', description, 1],
    );
    await again.submit('post:update');
    assert.equal(await app.db.one('select description from articles'), { description });
  });
}

test('it keeps its meaning in another language, and a change made meanwhile is still a conflict', async () => {
  const { app, editor } = await editing();
  app.advance(IDLE + 1);
  const before = await snapshot(app);
  const expired = await editor.submit('post:update', { price: '1,234.5' });
  assert.equal(await snapshot(app), before);
  await app.db.run('update articles set price = 99, version = version + 1');
  const again = await (await signIn(await expired.follow(WAY_BACK), 'ann')).follow('[hreflang=fr]');
  assert.match(again.field('price'), /^1\s?234,50$/);
  assert.is((await again.submit('post:update')).state, 'conflict');
});

test('it never passes to another user, whether they sign in before it is sent or after', async () => {
  const { visitor, editor } = await editing();
  await (await visitor.open('/articles')).submit('post:sign-out');
  const expired = await editor.submit('post:update', { description: 'private' });
  const address = expired.$(WAY_BACK).attr('href');
  assert.not.match(Buffer.from(address.split('_typed=')[1], 'base64url').toString('latin1'), 'private');
  const asBob = await signIn(await expired.follow(WAY_BACK), 'bob');
  const late = await editor.submit('post:update', { description: 'private' });
  assert.equal([asBob.state, late.state, late.$('[href*=_typed]').length], ['expired', 'expired', 0]);
  for (const damaged of [address.slice(0, -4), '/articles?_typed=', '/articles?_typed=x'])
    assert.is((await visitor.open(damaged)).state, 'expired');
});

const note = form({
  title: field.text(),
  pin: field.password({ optional: true }),
  scan: field.file({ optional: true, maxBytes: 1000 }),
  annex: field.file({ optional: true }),
  remark: field.text({ optional: true }),
});
const insert = action({
  form: note,
  run: async ({ db, input }) => void (await db.run('insert into notes (title) values ($1)', [input.title])),
});
const notes = (runs = false) =>
  desk({
    main: flow({
      runs,
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'first' },
        'post:first': { run: insert, to: 'second' },
        'post:second': { form: form({ word: field.text() }), to: 'done' },
      },
      states: { first: { allow: ['post:first'] }, second: { show: 'back-first', allow: ['post:second'] }, done: {} },
    }),
  });

for (const runs of [false, true]) {
  test(`with no account, a first page's text comes back for a while, less its password (runs: ${runs})`, async () => {
    const app = await start(notes(runs));
    const visitor = app.visitor();
    await (await visitor.open('/')).submit('post:first', { title: 'earlier' });
    const page = await visitor.open('/');
    app.advance(IDLE + 1);
    const expired = await page.submit('post:first', { title: 'kept', pin: '1234' });
    const address = expired.$(WAY_BACK).attr('href');
    const again = await visitor.open(address);
    assert.equal([again.field('title'), again.field('pin')], ['kept', '']);
    app.advance(16 * 60);
    assert.not.match((await visitor.open(address)).$.html(), 'value="kept"');
  });
}

test('a page that only a POST leads to is not opened for a new session, nor a form that was accepted', async () => {
  const app = await start(notes());
  const first = await app.visitor().open('/');
  const second = await first.submit('post:first', { title: 'done' });
  app.advance(IDLE + 1);
  for (const page of [
    await second.submit('post:second', { word: 'a' }),
    await first.submit('post:first', { title: 'done' }),
  ])
    assert.equal([page.state, page.$('[href*=_typed]').length], ['expired', 0]);
});

test("a host application's users are told apart too, though they share a cookie", async () => {
  const app = await start({ ...notes(), auth: { signIn: '/login' } });
  const as = (id) => app.signedIn({ id, name: id, administrator: false, rights: [] });
  const [ann, bob, nobody] = [await as('ann'), await as('bob'), app.visitor()];
  await (await ann.open('/')).submit('post:first', { title: 'earlier' });
  const late = (await ann.open('/')).prepare('post:first', { title: 'private' });
  for (const visitor of [bob, nobody]) for (const [name, value] of ann.cookies) visitor.cookies.set(name, value);
  const [asBob, signedOut] = [await bob.send(late), await nobody.send(late)];
  assert.equal([asBob.status, asBob.$('[href*=_typed]').length, signedOut.status], [409, 0, 409]);
  const address = signedOut.$(WAY_BACK).attr('href');
  for (const visitor of [ann, bob]) visitor.cookies.set('handrail.browser', nobody.cookies.get('handrail.browser'));
  for (const visitor of [ann, bob]) for (const [name, value] of nobody.cookies) visitor.cookies.set(name, value);
  assert.equal([(await bob.open(address)).state, (await ann.open(address)).field('title')], ['expired', 'private']);
});

test('the way back from an error page brings the text', async () => {
  const app = await start(notes());
  await app.db.run("insert into notes (title) values ('taken')");
  const failed = await (await app.visitor().open('/')).submit('post:first', { title: 'taken' });
  assert.equal([failed.status, (await failed.follow(WAY_BACK)).field('title')], [500, 'taken']);
});

test('a file over uploadBytes loses none of the text around it', async () => {
  const app = await start(notes(), { limits: { uploadBytes: 5000, formBytes: 2000 } });
  const page = await app.visitor().open('/');
  const [texts, file] = [{ title: 'before', remark: 'after' }, new File([Buffer.alloc(3_000_000)], 'big.pdf')];
  const refused = await page.submit('post:first', { ...texts, scan: file });
  assert.equal(
    [refused.status, refused.errors],
    [422, { scan: 'big.pdf has 3,000,000 bytes, and the limit is 1,000.' }],
  );
  const over = await page.submit('post:first', { ...texts, annex: file });
  assert.equal([over.status, over.state], [413, 'over-limit']);
  for (const again of [refused, await over.follow(WAY_BACK)])
    assert.equal([again.field('title'), again.field('remark'), again.$('[data-file]').length], ['before', 'after', 0]);
  assert.equal([await count(app, 'notes'), await count(app, 'handrail.uploads')], [0, 0]);
});

const papers = form({
  story: field.text({ optional: true }),
  scan: field.file({ optional: true }),
  pin: field.password({ optional: true }),
  annexes: field.group(form({ page: field.file() })),
});
const claims = (runs) =>
  desk(
    {
      main: flow({
        runs,
        right: 'signed-in',
        entry: ['get:init'],
        actions: { 'get:init': { to: 'first' }, 'post:papers': { form: papers, to: 'done' } },
        states: { first: { allow: ['post:papers'] }, done: { show: probe() } },
      }),
      account: passwordAuth.account({ home: 'main' }),
    },
    { auth: { users: passwordAuth.users, signIn: 'account' } },
  );
const pdf = (name) => new File([name], name);
const filesOf = (page) =>
  page
    .$('[data-file]')
    .toArray()
    .map((each) => page.$(each).text());

async function withPapers(runs) {
  const app = await start(claims(runs));
  await passwordAuth.createUser(app.db, { login: 'ann', password: PASSWORD });
  const visitor = app.visitor();
  const first = await signIn(await visitor.open('/main'), 'ann');
  const chosen = { story: 'one', scan: pdf('kept.pdf'), 'annexes.0.page': pdf('row.pdf') };
  if (runs) await first.submit('post:papers', chosen);
  const page = runs ? await visitor.open(first.address) : await first.edit('add:annexes', chosen);
  assert.equal(filesOf(page), ['kept.pdf', 'row.pdf']);
  app.advance(IDLE + 1);
  const sendLate = async (typing) => signIn(await (await page.submit('post:papers', typing)).follow(WAY_BACK), 'ann');
  return { app, sendLate };
}

test("a run's files, in rows too, are still in the form that is put back, and stay once it is sent", async () => {
  const { app, sendLate } = await withPapers(true);
  const again = await sendLate({ story: 'two' });
  assert.equal([again.field('story'), filesOf(again), again.errors], ['two', ['kept.pdf', 'row.pdf'], {}]);
  assert.is((await again.submit('post:papers')).state, 'done');
  assert.equal(await app.db.any('select name from handrail.uploads where not pending order by 1'), [
    { name: 'kept.pdf' },
    { name: 'row.pdf' },
  ]);
});

test('a new file or a password that came too late is asked for again, and the earlier file stays', async () => {
  const { sendLate } = await withPapers(true);
  const again = await sendLate({ scan: pdf('new.pdf'), 'annexes.0.page': pdf('other.pdf'), pin: '1234' });
  assert.equal([again.status, filesOf(again)], [200, ['kept.pdf', 'row.pdf']]);
  assert.equal(again.errors, {
    scan: 'new.pdf was not kept. Choose it again.',
    pin: 'Passwords are not kept. Type it again.',
    'annexes.0.page': 'other.pdf was not kept. Choose it again.',
  });
  assert.is((await again.submit('post:papers')).state, 'done');
});

test('so is a file that ended with its session', async () => {
  const { sendLate } = await withPapers(false);
  const again = await sendLate({ scan: pdf('new.pdf') });
  assert.equal(
    [filesOf(again), again.errors],
    [
      [],
      { scan: 'new.pdf was not kept. Choose it again.', 'annexes.0.page': 'row.pdf was not kept. Choose it again.' },
    ],
  );
});

test('asking how long a session has left prolongs it only by POST, and never stores or revives one', async () => {
  const app = await start(notes());
  const visitor = app.visitor();
  const first = await visitor.open('/');
  const ask = async (method, headers = {}) => {
    const cookie = [...visitor.cookies].map((pair) => pair.join('=')).join('; ');
    const answer = await fetch(`${app.url}/?_session=${first.token}`, { method, headers: { cookie, ...headers } });
    const { seconds, canExtend } = (await answer.json()).session;
    return [Math.round(seconds / 60), canExtend];
  };
  assert.equal([await ask('POST'), await count(app, 'handrail.sessions')], [[720, false], 0]);
  await first.submit('post:first', { title: 'a' });
  app.advance(20 * 60);
  assert.equal(
    [await ask('GET'), await ask('POST', { origin: 'http://other.test' })],
    [
      [10, true],
      [10, true],
    ],
  );
  assert.equal(await ask('POST'), [30, true]);
  app.advance(IDLE + 1);
  assert.equal(await ask('POST'), [0, false]);
});

test.run();
