import { action, field, flow, form, outcome, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, seen, snapshot, times } from '../../support/apps.ts';
import { until } from '../../support/processes.ts';

const start = appStarter(test);
const titled = form({ title: field.text() });

/** An application whose `post:save` and `get:peek` run the given function. */
function withAction(run, rest) {
  const notes = flow({
    entry: ['get:init', 'get:peek', 'get:loader'],
    actions: {
      'get:init': { to: 'list' },
      'get:add': { to: 'new' },
      'get:peek': { run: action({ run }), to: 'list' },
      'get:loader': { to: 'loader' },
      'post:save': { run: action({ form: titled, run }), to: 'list' },
    },
    states: {
      list: { show: probe(), allow: ['get:add'] },
      new: { allow: ['post:save'] },
      loader: { show: state({ view: 'other', load: run }) },
    },
    menu: [{ action: 'get:add' }],
  });
  const twin = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'new' }, 'post:save': { to: 'new' } },
    states: { new: { allow: ['post:save'] } },
  });
  return desk({ notes, twin }, rest);
}

const insert = async ({ db, input, session }) => {
  await db.run('insert into notes (title) values ($1)', [input.title]);
  session.titles = [...(session.titles ?? []), input.title];
  return outcome('done', { notice: ['saved', input] });
};
const openForm = async (visitor) => (await visitor.open('/notes')).click('get:add');
const summary = (page) => [page.status, page.state];

test('1: an action is refused unless a page shown to this visitor allows it, and nothing changes', async () => {
  const app = await start(withAction(insert));
  const visitor = app.visitor();
  const [list, form, twin] = [await visitor.open('/notes'), await openForm(visitor), await visitor.open('/twin')];
  const foreign = await openForm(app.visitor());
  const [details, ...signed] = list.token.split('.');
  const altered = Buffer.from(Buffer.from(details, 'base64url').toString().replace('"list"', '"new"')).toString(
    'base64url',
  );
  const before = await snapshot(app);

  const tokens = {
    none: '',
    'another state': list.token,
    'another flow': twin.token,
    'another visitor': foreign.token,
    altered: [altered, ...signed].join('.'),
    cut: form.token.slice(0, -1),
    cookie: [...visitor.cookies.values()][0],
  };
  for (const [name, token] of Object.entries(tokens)) {
    const page = await visitor.send(form.prepare('post:save', { title: 'a', _page: token }));
    assert.equal(summary(page), [409, 'invalid-sequence'], name);
  }
  assert.equal(summary(await visitor.open('/notes?action=add')), [409, 'invalid-sequence']);
  assert.equal(summary(await form.force('get:add')), [409, 'invalid-sequence']);
  assert.equal(await snapshot(app), before);
  assert.equal(summary(await form.submit('post:save', { title: 'a' })), [200, 'list']);
});

test('1: the refusal offers the way back, and a way to start again', async () => {
  const form = await openForm((await start(withAction(insert))).visitor());
  const refused = await form.force('get:add');
  assert.is((await refused.follow('main a')).state, 'new');
  assert.is((await refused.click('get:init')).state, 'list');
});

test('1: a POST from another site is refused even with a good token, and leaves the cookie alone', async () => {
  const app = await start(withAction(insert));
  const form = await openForm(app.visitor());
  const send = (headers, visitor = form.tab.visitor) =>
    visitor.send({ ...form.prepare('post:save', { title: 'a' }), headers });
  for (const headers of [
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
    { origin: 'https://evil.example' },
    { origin: 'null' },
  ]) {
    assert.equal(summary(await send(headers)), [409, 'invalid-sequence']);
  }
  assert.equal((await send({ 'sec-fetch-site': 'cross-site' }, app.visitor())).headers.getSetCookie(), []);
  assert.is(await count(app, 'notes'), 0);
  assert.equal((await send({ origin: app.url })).statuses, [303, 200]);
});

test('2: an action that writes and then throws leaves no trace', async () => {
  const effects = [];
  const app = await start(
    withAction(async (context) => {
      await insert(context);
      context.afterCommit(() => effects.push('sent'));
      throw new Error('too late');
    }),
  );
  const form = await openForm(app.visitor());
  const before = await snapshot(app);
  assert.equal(summary(await form.submit('post:save', { title: 'a' })), [500, 'error']);
  assert.equal([await snapshot(app), effects], [before, []]);
});

test('2: the business writes are undone when the session or the notice cannot be stored', async () => {
  const faults = {
    big: [({ session }) => Object.assign(session, { big: 'x'.repeat(256 * 1024) }) && undefined, 413, 'dataBytes'],
    date: [({ session }) => Object.assign(session, { when: new Date() }) && undefined, 500, '"when" is a Date'],
    notice: [() => outcome('done', { notice: 'svaed' }), 500, 'Did you mean "saved"?'],
    outcome: [() => 'dnoe', 500, 'Did you mean "done"?'],
    commit: [({ db }) => db.run('commit'), 500, 'The controller owns the transaction'],
  };
  const app = await start(
    withAction(async (context) => (await insert(context)) && faults[context.input.title][0](context)),
  );
  const form = await openForm(app.visitor());
  const before = await snapshot(app);
  for (const [title, [, status, text]] of Object.entries(faults)) {
    const page = await form.submit('post:save', { title });
    assert.is(page.status, status, title);
    assert.match(page.text, text);
  }
  assert.equal(await snapshot(app), before);
});

test('2: an effect runs after the commit, and its failure is logged without undoing anything', async () => {
  const counts = [];
  const app = await start(
    withAction(async (context) => {
      context.afterCommit(() => Promise.reject(new Error('no mail')));
      context.afterCommit(async () => counts.push(await count(app, 'notes')));
      return insert(context);
    }),
  );
  assert.equal((await (await openForm(app.visitor())).submit('post:save', { title: 'a' })).statuses, [303, 200]);
  assert.equal(counts, [1]);
  assert.ok(app.logs.some(({ causes }) => causes?.[0].message === 'no mail'));
});

test('2: a deadlock is retried from the start, even if the action swallows the error', async () => {
  let tries = 0;
  let locked = 0;
  const app = await start(
    withAction(async ({ db, input, session }) => {
      tries++;
      session.count = (session.count ?? 0) + 1;
      for (const title of input.title) {
        await db.run('update notes set version = version + 1 where title = $1', [title]).catch(() => {});
        locked++;
        await until(() => locked >= 2, 'each has its first row');
      }
    }),
  );
  await app.db.run("insert into notes (title) values ('a'), ('b')");
  const forms = await times(2, () => openForm(app.visitor()));
  const pages = await Promise.all(forms.map((form, index) => form.submit('post:save', { title: ['ab', 'ba'][index] })));
  assert.equal(
    pages.map((page) => [page.status, seen(page, 'session')]),
    Array(2).fill([200, { count: 1 }]),
  );
  assert.equal([tries, await app.db.any('select version from notes')], [3, Array(2).fill({ version: 3 })]);
});

test('2: retries are bounded', async () => {
  let tries = 0;
  const app = await start(withAction(({ db }) => ++tries && db.run("do $$ begin raise sqlstate '40001'; end $$")));
  assert.equal(
    [summary(await (await openForm(app.visitor())).submit('post:save', { title: 'a' })), tries],
    [[503, 'unavailable'], 5],
  );
});

test('3: twenty copies at once run once, and all are shown the same result', async () => {
  let runs = 0;
  const app = await start(withAction((context) => ++runs && insert(context)));
  const pages = await (await openForm(app.visitor())).submitTogether(20, 'post:save', { title: 'a' });
  assert.equal(
    pages.map(({ statuses, address, notices }) => [statuses, address, notices]),
    Array(20).fill([[303, 200], pages[0].address, ['Saved a.']]),
  );
  assert.equal([runs, await count(app, 'notes')], [1, 1]);
});

test('3: a copy is known after a restart and after the secret is rotated, whatever the order of its fields', async () => {
  const [old, fresh] = ['an old secret of some length', 'a fresh secret of some length'];
  const app = await start(withAction(insert), { secrets: [old] });
  const form = await openForm(app.visitor());
  const first = await form.submit('post:save', { title: 'a' });
  await app.restart(undefined, { secrets: [fresh, old] });
  const request = form.prepare('post:save', { title: 'a' });
  const copy = await form.tab.visitor.send({ ...request, body: new URLSearchParams([...request.body].reverse()) });
  assert.equal([copy.address, copy.notices, await count(app, 'notes')], [first.address, ['Saved a.'], 1]);
  await app.restart(undefined, { secrets: [fresh] });
  assert.equal(summary(await form.submit('post:save', { title: 'b' })), [409, 'invalid-sequence']);
});

test('3: other input from the same page is another submission, and a copy from another visitor is refused', async () => {
  const app = await start(withAction(insert));
  const form = await openForm(app.visitor());
  await form.submit('post:save', { title: 'a' });
  assert.equal(seen(await form.submit('post:save', { title: 'b' }), 'session'), { titles: ['a', 'b'] });
  const stranger = app.visitor();
  await stranger.open('/');
  assert.equal(summary(await stranger.send(form.prepare('post:save', { title: 'a' }))), [409, 'invalid-sequence']);
});

test('3: a record outlives its token, so a sweep never lets a copy run again', async () => {
  const app = await start(withAction(insert), { limits: { sessionSeconds: 1000, sessionIdleSeconds: 1000 } });
  const form = await openForm(app.visitor());
  await form.submit('post:save', { title: 'a' });
  app.advance(990);
  await app.sweep();
  assert.equal((await form.submit('post:save', { title: 'a' })).statuses, [303, 200]);
  app.advance(20);
  await app.sweep();
  assert.equal(
    [summary(await form.submit('post:save', { title: 'a' })), await count(app, 'notes')],
    [[409, 'expired'], 1],
  );
});

test('5: simultaneous changes to session data are all kept, on a pool smaller than their number', async () => {
  const app = await start(withAction(insert), { limits: { connections: 2 } });
  const form = await openForm(app.visitor());
  await times(20, (index) => form.tab.visitor.send(form.prepare('post:save', { title: `t${index}` })));
  assert.is(seen(await form.tab.visitor.open('/notes'), 'session').titles.length, 20);
});

test('7: a visitor who only looks creates no row', async () => {
  const app = await start(withAction(() => {}));
  const before = await snapshot(app);
  const visitor = app.visitor();
  await openForm(visitor);
  app.advance(600);
  for (const address of ['/', '/notes?action=peek', '/twin', '/nope', '/?lang=en']) await visitor.open(address);
  assert.equal(await snapshot(app), before);
});

test('7: any write from a GET action or from a state is an error', async () => {
  const writes = [
    [({ db }) => db.run("insert into notes (title) values ('a')"), 'Only a POST action may write'],
    [
      ({ db }) => db.any("with added as (insert into notes (title) values ('a') returning id) select * from added"),
      'read-only',
    ],
    [({ services }) => services.notes.add(), 'read-only'],
    [({ session }) => Object.assign(session, { seen: true }), 'not extensible'],
    [({ afterCommit }) => afterCommit(() => {}), 'afterCommit'],
    [() => outcome('done', { signIn: '1' }), /cannot change anything|not one of its outcomes/],
  ];
  const services = { notes: ({ db }) => ({ add: () => db.run("insert into notes (title) values ('a')") }) };
  let current;
  const app = await start(withAction((context) => current(context), { services }));
  const before = await snapshot(app);
  for (const [write, text] of writes) {
    current = write;
    for (const name of ['peek', 'loader']) {
      const page = await app.visitor().open(`/notes?action=${name}`);
      assert.equal(summary(page), [500, 'error']);
      assert.match(page.text, text);
    }
  }
  assert.equal(await snapshot(app), before);
});

test.run();
