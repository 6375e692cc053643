import { action, field, flow, form, passwordAuth, unfinishedRuns } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk, probe, signedIn } from '../../support/apps.ts';

const start = appStarter(test);

const scanForm = form({ scan: field.file({ accept: ['.TXT'], maxBytes: 1000 }), title: field.text() });
const store = async ({ db, readUpload }, upload) =>
  void (await db.run('insert into notes (title) values ($1)', [
    `${upload.name} ${upload.type} ${(await readUpload(upload)).toString('hex')}`,
  ]));

const config = desk(
  {
    filing: flow({
      runs: true,
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'start' },
        'post:start': { to: 'scan' },
        'post:scan': { form: scanForm, to: 'review' },
        'post:file': {
          run: action({ answers: { scan: scanForm }, run: (context) => store(context, context.answers.scan.scan) }),
          to: 'done',
          final: true,
        },
      },
      states: {
        start: { allow: ['post:start'] },
        scan: { allow: ['post:scan'] },
        review: { show: probe(), allow: ['post:file'] },
        done: {},
      },
    }),
    direct: flow({
      entry: ['get:init', 'get:runs'],
      actions: {
        'get:init': { to: 'scan' },
        'get:runs': { to: 'runs' },
        'post:scan': {
          run: action({
            form: form({ ...scanForm.fields, scan: field.file() }),
            run: (context) => store(context, context.input.scan),
          }),
          to: 'scan',
        },
        'post:discard': { run: unfinishedRuns.discard, to: 'runs' },
      },
      states: { scan: { allow: ['post:scan'] }, runs: { show: unfinishedRuns.list, allow: ['post:discard'] } },
    }),
  },
  { auth: { users: passwordAuth.users, signIn: 'direct' } },
);

const file = (name, content = 'abc') => new File([content], name, { type: 'text/plain' });
const atScan = async (visitor) => (await visitor.open('/filing')).click('post:start');
const kept = (page) => page.$('[data-file]').text();
const stored = async (app) =>
  (await app.db.any('select name from handrail.uploads order by name')).map(({ name }) => name);
const filed = async (app) => (await app.db.any('select title from notes')).map(({ title }) => title);

test('a file stays with its run across errors and steps, byte for byte and under its own name', async () => {
  const app = await start(config);
  const name = 'Été "1" <b>.txt';
  const refused = await (await atScan(app.visitor())).submit('post:scan', {
    scan: file(name, Buffer.from([0, 255, 13, 10])),
  });
  assert.equal([refused.status, Object.keys(refused.errors), kept(refused)], [422, ['title'], name]);
  const again = await (await refused.click('post:back')).click('post:start');
  const review = await again.submit('post:scan', { title: 'a' });
  assert.equal([kept(again), review.value('scan')], [name, name]);
  await review.click('post:file');
  assert.equal(await filed(app), [`${name} text/plain 00ff0d0a`]);
});

test('a file can be replaced or removed, and only the accepted one is kept', async () => {
  const app = await start(config);
  const review = await (await atScan(app.visitor())).submit('post:scan', { scan: file('first.txt'), title: 'a' });
  const removed = await (await review.change('scan')).edit('clear:scan', { title: '' });
  assert.equal([kept(removed), (await removed.submit('post:scan')).errors.scan], ['', 'This is required.']);
  assert.equal(await stored(app), ['first.txt'], 'until the step is accepted again');
  const replaced = await (await review.change('scan')).submit('post:scan', { scan: file('second.txt') });
  assert.equal([replaced.value('scan'), await stored(app)], ['second.txt', ['second.txt']]);
});

test('an unfit file is an error that names the cause, is not stored, and does not cost the earlier one', async () => {
  const app = await start(config);
  const page = await (await atScan(app.visitor())).submit('post:scan', { scan: file('good.txt', 'x'.repeat(1000)) });
  const cases = [
    [file('a.exe'), 'a.exe is not a kind of file accepted here: .TXT.'],
    [file('a.txt', ''), 'a.txt is empty.'],
    [file('a.txt', 'x'.repeat(1001)), 'a.txt has 1,001 bytes, and the limit is 1,000.'],
  ];
  for (const [scan, error] of cases) {
    const refused = await page.submit('post:scan', { scan, title: 'a' });
    assert.equal([refused.errors, kept(refused)], [{ scan: error }, 'good.txt']);
  }
  assert.equal(await stored(app), ['good.txt']);
});

test("a reference to another visitor's file, or an altered one, is refused", async () => {
  const app = await start(config);
  const own = await (await app.visitor().open('/direct')).submit('post:scan', { scan: file('a.exe') });
  const reference = own.field('scan');
  const attempts = [
    [own, reference.replace('a.exe', 'a.txt')],
    [await app.visitor().open('/direct'), reference],
    [own, 'junk'],
  ];
  for (const [page, scan] of attempts) {
    assert.equal((await page.submit('post:scan', { scan, title: 'a' })).errors, {
      scan: 'That file is no longer kept. Choose it again.',
    });
  }
});

test('copies of an upload run once, and another file from the same page is another submission', async () => {
  const app = await start(config);
  const page = await app.visitor().open('/direct');
  await page.submitTogether(5, 'post:scan', { scan: file('../up/a.txt', '1'), title: 'a' });
  await page.submit('post:scan', { scan: file('a.txt', '2'), title: 'a' });
  assert.equal(await filed(app), ['a.txt text/plain 31', 'a.txt text/plain 32']);
});

test('files last as long as their run, in any browser of its user, and go with it', async () => {
  const app = await start(config);
  const visitor = await signedIn(app);
  const upload = async (name) => (await atScan(visitor)).submit('post:scan', { scan: file(name), title: 'a' });
  const [review] = [await upload('resumed.txt'), await upload('expired.txt'), await upload('discarded.txt')];
  await (await visitor.open('/direct')).submit('post:scan', { scan: file('no-run.txt') });
  const list = await visitor.open('/direct?action=runs');
  await list.click('post:discard', { key: list.keys[0] });

  app.advance(2 * 24 * 3600);
  await app.sweep();
  assert.equal(await stored(app), ['expired.txt', 'resumed.txt']);
  const resumed = await (await app.signedIn('1')).open(review.address);
  await (await (await resumed.change('title')).submit('post:scan', { title: 'b' })).click('post:file');
  assert.equal(await filed(app), ['resumed.txt text/plain 616263']);
  app.advance(30 * 24 * 3600);
  await app.sweep();
  assert.equal(await stored(app), []);
});

test('uploads have limits, and a request that is not allowed or not whole stores nothing', async () => {
  const app = await start(config, { limits: { uploadBytes: 5000, formBytes: 2000, pendingUploads: 2 } });
  const page = await app.visitor().open('/direct');
  const send = (size, title = 'a') => page.submit('post:scan', { scan: file(`${size}.txt`, 'x'.repeat(size)), title });
  for (const [over, limit] of [
    [await send(5001), 'uploadBytes'],
    [await send(3_000_000), 'uploadBytes'],
    [await send(1, 'x'.repeat(2001)), 'formBytes'],
  ]) {
    assert.equal([over.status, over.text.includes(`limit ${limit}`)], [413, true]);
  }
  assert.is((await app.visitor().send(page.prepare('post:scan', { scan: file('a.txt') }))).status, 409);
  for (const type of ['multipart/form-data', 'multipart/form-data; boundary=x']) {
    const body = '--x\r\nContent-Disposition: form-data; name="scan"; filename="a.txt"\r\n\r\ncut off';
    assert.is(
      (
        await page.tab.visitor.send({
          method: 'POST',
          address: '/direct?action=scan',
          body,
          headers: { 'content-type': type },
        })
      ).status,
      409,
    );
  }
  assert.equal(await stored(app), []);

  for (const size of [1, 2, 5000]) {
    app.advance(1);
    assert.is((await send(size, '')).status, 422);
  }
  assert.equal(await stored(app), ['2.txt', '5000.txt']);
});

test.run();
