import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { action, download, field, flow, form, outcome, redirect, refuse, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, seen, snapshot } from '../../support/apps.ts';
import { cookieOf } from '../../support/faults.ts';

const start = appStarter(test);

const noteForm = form({
  title: field.text({ maxLength: 10, constraint: 'notes_title_key' }),
  shelf: field.integer({ optional: true, constraint: 'notes_shelf_fkey' }),
  secret: field.password({ optional: true }),
});

const save = action({
  form: noteForm,
  async run({ db, input }) {
    await db.run('insert into notes (title, shelf) values ($(title), $(shelf))', input);
    if (input.title === 'field') return refuse({ title: 'nope' });
    if (input.title === 'whole') return refuse('nope');
    if (input.title === 'throw') throw new Error('outer', { cause: new Error('the inner secret') });
    return outcome('done', { notice: ['saved', { title: input.title }], params: { title: input.title } });
  },
});

const go = action({ form: form({ to: field.text() }), run: ({ input }) => redirect(input.to, { notice: 'careful' }) });
const file = action({
  form: form({ name: field.multiline() }),
  run: ({ input }) => download({ filename: input.name, type: 'text/csv', body: Readable.from(['a,', 'é\n']) }),
});

const flows = {
  notes: flow({
    entry: ['get:init', 'get:find', 'get:file'],
    actions: {
      'get:init': {
        form: form({ page: field.integer({ default: 1 }), q: field.text({ optional: true }) }),
        to: 'list',
      },
      'get:find': { form: form({ id: field.integer() }), to: 'saved' },
      'get:add': { to: 'new' },
      'get:file': { run: file, to: 'list' },
      'post:save': { run: save, to: 'saved' },
      'post:quick': { run: save, to: 'list' },
      'post:go': { run: go, to: 'list' },
    },
    states: {
      list: { show: probe(), allow: ['get:add', 'post:go'] },
      new: { allow: ['post:save', 'post:quick'] },
      saved: { show: probe() },
    },
  }),
  other: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'other' } }, states: { other: { show: 'other' } } }),
};
const config = desk(flows, { locales: ['en', 'fr'], redirectHosts: ['pay.example.com'] });

const openForm = async (app) => (await app.visitor().open('/notes')).force('get:add');
const summary = (page) => [page.status, page.state];

test('a GET answers 200 with its state, in the three zones', async () => {
  const page = await (await start(config)).visitor().open('/notes?action=init');
  assert.equal([page.statuses, page.flow, page.state], [[200], 'notes', 'list']);
  assert.equal(
    page
      .$('body > [data-zone]')
      .toArray()
      .map(({ attribs }) => attribs['data-zone']),
    ['header', 'menu', 'content'],
  );
  assert.is(page.headers.get('cache-control'), 'no-store');
});

test('names ignore case, no action means init, and / is the default flow', async () => {
  const visitor = (await start(config)).visitor();
  for (const address of ['/', '/notes', '/notes/', '/NOTES?action=InIt', '/notes?action=']) {
    assert.equal(summary(await visitor.open(address)), [200, 'list'], address);
  }
  const home = await (await start(desk(flows, { home: 'other' }))).visitor().open('/');
  assert.is(home.flow, 'other');
});

test('an accepted POST answers 303 to its state, with the parameters laid over the earlier ones', async () => {
  const app = await start(config);
  const page = await (await openForm(app)).submit('post:save', { title: 'a' });
  assert.equal([page.statuses, page.state, seen(page, 'params')], [[303, 200], 'saved', { page: 1, title: 'a' }]);
  assert.equal(summary(await page.refresh()), [200, 'saved']);
  assert.is(await count(app, 'notes'), 1);
});

test('a notice is shown on the next page only, and in that tab only', async () => {
  const form = await openForm(await start(config));
  const page = await form.submit('post:save', { title: '<b>' });
  assert.equal(page.notices, ['Saved <b>.']);
  assert.equal((await page.refresh()).notices, []);
  assert.equal((await form.tab.visitor.open('/notes')).notices, []);
});

test('the address after a POST can be shared: others get its entry, and never its notice', async () => {
  const app = await start(config);
  const form = await (await app.visitor().open('/notes?q=tea&page=2')).force('get:add');
  const page = await form.submit('post:quick', { title: 'a' });
  assert.match(page.address, /^\/notes\?page=2&q=tea&_after=/);
  await app.db.run('update handrail.submissions set unread = 1');
  const shared = await app.visitor().open(page.address);
  assert.equal([seen(shared, 'params'), shared.notices], [{ page: 2, q: 'tea' }, []]);
});

test('bad input answers 422 in the same state, with every error and the typed text but no password', async () => {
  const app = await start(config);
  const form = await openForm(app);
  const before = await snapshot(app);
  const page = await form.submit('post:save', { title: '"><i>far too long', shelf: '1.5', secret: 'hunter2' });
  assert.equal(summary(page), [422, 'new']);
  assert.equal(page.errors, { title: 'Use at most 10 characters.', shelf: 'Enter a whole number.' });
  assert.equal([page.field('title'), page.field('shelf')], ['"><i>far too long', '1.5']);
  assert.not.match(page.html, 'hunter2');
  assert.match(page.$('title').text(), /^Error: /);
  assert.equal(
    page
      .$('.error-summary a')
      .toArray()
      .map(({ attribs }) => page.$(attribs.href).attr('name')),
    ['title', 'shelf'],
  );
  assert.equal(await snapshot(app), before);
  assert.is((await page.submit('post:save', { title: 'fine', shelf: '' })).state, 'saved');
});

test('an action that refuses is rolled back, with its error on a field or on the whole form', async () => {
  const app = await start(config);
  const form = await openForm(app);
  assert.equal((await form.submit('post:save', { title: 'field' })).errors, { title: 'Not that.' });
  const page = await form.submit('post:save', { title: 'whole' });
  assert.equal([page.status, page.errors, page.field('title')], [422, { '': 'Not that.' }, 'whole']);
  assert.is(await count(app, 'notes'), 0);
});

test('a violated constraint is an error on the field that names it', async () => {
  const form = await openForm(await start(config));
  await form.submit('post:save', { title: 'a' });
  assert.equal((await form.submit('post:quick', { title: 'a' })).errors, { title: 'This is already in use.' });
  assert.equal((await form.submit('post:save', { title: 'b', shelf: 9 })).errors, {
    shelf: 'This no longer exists. Choose another.',
  });
});

test('bad input to an entry shows its state if it can, and else a built-in page', async () => {
  const visitor = (await start(config)).visitor();
  const list = await visitor.open('/notes?page=x&q=tea');
  assert.equal(
    [summary(list), Object.keys(list.errors), seen(list, 'params')],
    [[422, 'list'], ['page'], { page: 1, q: 'tea' }],
  );
  const missing = await visitor.open('/notes?action=find');
  assert.equal([summary(missing), missing.errors], [[422, 'invalid-input'], { id: 'Id: This is required.' }]);
});

test('an unknown action, flow or path answers 404 inside the layout', async () => {
  const visitor = (await start(config)).visitor();
  const addresses = [
    '/nope',
    '/notes?action=nope',
    '/notes?action=save',
    '/notes/deeper',
    '/_assets/none.css',
    '//x',
    '/%E0%A4%A',
    '/__proto__',
    '/notes?action=__proto__',
    '/notes?action=%00',
  ];
  for (const address of addresses) {
    const page = await visitor.open(address.startsWith('//') ? `/.${address}` : address);
    assert.equal(summary(page), [404, 'invalid-action'], address);
    assert.match(page.zone('header').text, 'Handrail');
  }
});

test('a throwing action answers 500 with a reference that is in the log; causes show only in development', async () => {
  for (const production of [false, true]) {
    const app = await start(config, { production });
    const page = await (await openForm(app)).submit('post:save', { title: 'throw' });
    assert.equal(summary(page), [500, 'error']);
    const logged = app.logs.find(({ request, causes }) => causes && request === page.value('reference'));
    assert.equal(
      logged.causes.map(({ message }) => message),
      ['outer', 'the inner secret'],
    );
    assert.is(page.html.includes('the inner secret'), !production);
  }
});

test('the log tells what happened, and nothing that was typed', async () => {
  const app = await start(config);
  const form = await openForm(app);
  await form.submit('post:save', { title: 'private', secret: 'hunter2' });
  const { flow, from, action, outcome, status } = app.logs.find((line) => line.action === 'post:save');
  assert.equal([flow, from, action, outcome, status], ['notes', 'new', 'post:save', 'done', 303]);
  for (const secret of ['private', 'hunter2', form.token]) assert.not.match(JSON.stringify(app.logs), secret);
});

test('a form over a limit answers 413 and names it; one at the limit passes', async () => {
  const app = await start(config);
  const form = await openForm(app);
  const withFields = (title, total) => {
    const request = form.prepare('post:save', { title });
    while (request.body.size < total + 1) request.body.append('extra', '');
    return form.tab.visitor.send(request);
  };
  const withBytes = (title, total) => {
    const request = form.prepare('post:save', { title });
    request.body.append('x', 'x'.repeat(total - request.body.toString().length - 3));
    return form.tab.visitor.send(request);
  };
  assert.is((await withFields('a', 2000)).state, 'saved');
  assert.is((await withBytes('b', 1024 * 1024)).state, 'saved');
  for (const [page, text] of [
    [await withFields('c', 2001), '2,000 fields (limit formFields)'],
    [await withBytes('d', 1024 * 1024 + 1), '1,048,576 bytes (limit formBytes)'],
    [await withBytes('e', 20_000_000), 'formBytes'],
  ]) {
    assert.equal(summary(page), [413, 'over-limit']);
    assert.match(page.text, text);
  }
  assert.is(await count(app, 'notes'), 2);
});

test('a form is read alike, and under the same limit, whether it arrives whole or in pieces', async () => {
  const app = await start(config, { limits: { formBytes: 1000 } });
  const form = await openForm(app);
  const statusOf = async (title, size, isSplit) => {
    const { address, body } = form.prepare('post:save', { title });
    const text = `${body}&x=`.padEnd(size, 'x');
    const headers = { cookie: cookieOf(form.tab.visitor), 'content-type': 'application/x-www-form-urlencoded' };
    const request = httpRequest(app.url + address, { method: 'POST', headers });
    if (isSplit) await sleep(50, request.write(text.slice(0, 20)));
    const [answer] = await once(request.end(isSplit ? text.slice(20) : text), 'response');
    return answer.resume().statusCode;
  };
  for (const isSplit of [false, true])
    assert.equal([await statusOf(`${isSplit}`, 1000, isSplit), await statusOf('over', 1001, isSplit)], [303, 413]);
  assert.equal(await app.db.any('select title from notes order by title'), [{ title: 'false' }, { title: 'true' }]);
});

test('a redirect may be local or to a listed host, and nowhere else', async () => {
  const list = await (await start(config)).visitor().open('/notes');
  const local = await list.submit('post:go', { to: '/other?x=é' });
  assert.equal([local.state, local.notices], ['other', ['Careful.']]);
  assert.equal((await list.submit('post:go', { to: 'https://pay.example.com/a' })).hops, [
    { status: 303, location: 'https://pay.example.com/a' },
  ]);
  for (const to of [
    'https://evil.example/',
    '//evil.example',
    '/\\evil.example',
    '/.//evil.example',
    '/\t/evil.example',
    'javascript:alert(1)',
    'other',
  ]) {
    assert.equal((await list.submit('post:go', { to })).statuses, [500], to);
  }
});

test('a download streams, and its name stays text in the header', async () => {
  const visitor = (await start(config)).visitor();
  const { html, headers } = await visitor.open(`/notes?action=file&name=${encodeURIComponent('é"\nX: y.csv')}`);
  assert.equal([html, headers.get('content-type'), headers.get('x')], ['a,é\n', 'text/csv; charset=utf-8', null]);
  assert.match(headers.get('content-disposition'), /^attachment; filename=/);
});

test('built-in pages are translated and can be replaced', async () => {
  const pages = {
    'invalid-action': 'other',
    'invalid-sequence': state({ view: 'probe', load: () => ({ params: 'mine' }) }),
  };
  const visitor = (await start(desk(flows, { pages }))).visitor();
  const missing = await visitor.open('/nope');
  assert.equal([summary(missing), missing.zone('content').text], [[404, 'invalid-action'], 'Another view']);
  assert.is(seen(await visitor.open('/notes?action=add'), 'params'), 'mine');
  assert.is((await (await start(config)).visitor().open('/nope?lang=fr')).$('h1').text(), 'Page introuvable');
});

test('the language comes from ?lang, then the remembered choice, then Accept-Language, then the default', async () => {
  const app = await start(config);
  const language = async (visitor, address = '/') => (await visitor.open(address)).$('html').attr('lang');
  assert.is(await language(app.visitor({ 'accept-language': 'de' })), 'en');
  const visitor = app.visitor({ 'accept-language': 'de, en;q=0.5, fr-CA;q=0.8' });
  assert.equal(
    [await language(visitor), await language(visitor, '/?lang=EN-gb'), await language(visitor)],
    ['fr', 'en', 'en'],
  );
  assert.is(await language(visitor, '/?lang=xx'), 'en');
  assert.is(await count(app, 'handrail.sessions'), 0);
});

test('switching language stays in the state, even from a page with errors', async () => {
  const refused = await (await openForm(await start(config))).submit('post:save', {});
  const page = await refused.follow('a[hreflang=fr]');
  assert.equal([summary(page), page.$('html').attr('lang')], [[200, 'new'], 'fr']);
  assert.equal((await page.submit('post:save', { title: 'a' })).notices, ['a enregistré.']);
});

test('/healthz and assets need no session; other methods are refused', async () => {
  const app = await start(config);
  const health = await fetch(`${app.url}/healthz`);
  assert.equal([health.status, health.headers.getSetCookie()], [200, []]);
  const address = (await app.visitor().open('/')).$('link[rel=stylesheet]').attr('href');
  const { headers } = await fetch(app.url + address);
  assert.equal([headers.get('content-encoding'), headers.getSetCookie()], ['gzip', []]);
  assert.match(headers.get('cache-control'), 'immutable');
  assert.is((await fetch(`${app.url}/notes`, { method: 'DELETE' })).status, 405);
  assert.is((await fetch(`${app.url}/notes`, { method: 'HEAD' })).status, 200);
});

test.run();
