// Each limit from just under and just over, against one real process with a small heap. Those that are slow to
// reach are scaled down, or left to outage.test.ts, unless FAULTS=long.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { startApp } from 'koa-handrail/testing';
import { suite } from 'uvu';
import * as assert from 'uvu/assert';
import { ZipFile } from 'yazl';
import { defaultLimits } from '../../controller/common/limits.ts';
import { caller, tokenOf } from '../support/api.ts';
import { appStarter, count, times } from '../support/apps.ts';
import { IS_LONG } from '../support/faults.ts';
import { ROOT, sandbox } from '../support/processes.ts';
import { csv, store, upload } from '../support/store.ts';

const test = suite();
const scaled = IS_LONG ? {} : { workbookBytes: 20 * 1024 * 1024, importRows: 10_000, statementSeconds: 3 };
const limits = { ...defaultLimits, ...scaled };
const [HEAP_MB, PEAK_MB] = [IS_LONG ? 384 : 192, 600];
/** Against hangs and runaway work, not a measure of speed. */
const MOST_SECONDS = IS_LONG ? 180 : 60;

let [app, server, administrator, api] = [];
const { serve } = sandbox({ after: { each: (hook) => test.after(hook) } });
const start = appStarter(test);

test.before(async () => {
  app = await startApp(store, { adminPassword: 'secret' });
  const env = {
    ...app.env,
    NODE_ENV: 'production',
    LIMITS: JSON.stringify(scaled),
    NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}`,
  };
  server = await serve(env, { args: ['start', join(ROOT, 'test/fixtures/limited')] });
  assert.ok(server.url, server.stderr);
  administrator = (
    await (await server.visitor().open('/account')).submit('post:sign-in', { login: 'admin', password: 'secret' })
  ).tab.visitor;
  api = caller(server, { authorization: `Bearer ${await tokenOf(app, '1')}` });
});
test.after(() => app.close());

const capped = (name, body) =>
  test(name, async () => {
    const overdue = new Promise((_, reject) =>
      setTimeout(reject, MOST_SECONDS * 1000, new Error('It took too long')).unref(),
    );
    await Promise.race([body(), overdue]);
    const status = `/proc/${server.pid}/status`;
    const peak = existsSync(status) ? /VmHWM:\s+(\d+)/.exec(readFileSync(status, 'utf8'))[1] / 1024 : 0;
    assert.ok(peak < PEAK_MB, `The server has held ${Math.round(peak)} MB`);
    if (IS_LONG) console.log(`${name}: ${Math.round(peak)} MB so far`);
  });

function refusedBy(limit, page, status = 413) {
  assert.equal([page.status, page.state], [status, 'over-limit']);
  assert.match(page.text, limit);
}

/** A page's form, with more fields. */
async function post(more) {
  const page = await server.visitor().open('/session');
  const request = page.prepare('post:keep', { text: 'a' });
  for (const [name, text] of more(request.body)) request.body.append(name, text);
  return page.tab.go(request);
}

capped('formBytes', async () => {
  const ofSize = (bytes) => post((body) => [['pad', 'x'.repeat(bytes - `${body}&pad=`.length)]]);
  assert.equal((await ofSize(limits.formBytes)).statuses, [303, 200]);
  refusedBy('formBytes', await ofSize(limits.formBytes + 1));
});

capped('formBytes, when the length is not given and the body is a hundred times too long', async () => {
  const chunk = Buffer.alloc(1024 * 1024, 'x');
  const answer = await fetch(`${server.url}/session?action=keep`, {
    method: 'POST',
    duplex: 'half',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: Readable.from(Array(100).fill(chunk)),
  });
  assert.equal([answer.status, (await answer.text()).includes('formBytes')], [413, true]);
});

capped('formFields', async () => {
  const withFields = (length) => post(() => Array.from({ length: length - 1 }, (_, index) => [`f${index}`, '']));
  assert.equal((await withFields(limits.formFields)).statuses, [303, 200]);
  refusedBy('formFields', await withFields(limits.formFields + 1));
});

capped('jsonBytes and jsonDepth', async () => {
  const ofSize = (bytes, name) => api('categories', `[{"name":"${name}"}]`.padEnd(bytes));
  const ofDepth = (depth) => api('categories', '['.repeat(depth) + ']'.repeat(depth));
  const answers = [
    await ofSize(limits.jsonBytes, 'Under'),
    await ofSize(limits.jsonBytes + 1, 'Over'),
    await ofDepth(limits.jsonDepth),
    await ofDepth(limits.jsonDepth + 1),
    await ofDepth(2_000_000),
  ];
  assert.equal(
    answers.map(({ status, body }) => [status, /json(Bytes|Depth)/.exec(body.detail)?.[0]]),
    [
      [200, undefined],
      [413, 'jsonBytes'],
      [422, undefined],
      [413, 'jsonDepth'],
      [413, 'jsonDepth'],
    ],
  );
  assert.equal(await app.db.any('select name from categories'), [{ name: 'Under' }]);
});

const HEADER = 'code,name,price,stock,remark\n';
const rows = (length, remark = '') => Array.from({ length }, (_, index) => `C${index},Name,1,1,${remark}\n`).join('');

capped('uploadBytes', async () => {
  const ofSize = (bytes) =>
    upload(administrator, csv(`${HEADER}${rows(2000, 'x'.repeat(10_000))}Z,Name,1,1,`.padEnd(bytes, 'x')));
  assert.is((await ofSize(limits.uploadBytes)).value('new'), '2001');
  refusedBy('uploadBytes', await ofSize(limits.uploadBytes + 1));
});

capped('importRows', async () => {
  const preview = await upload(administrator, csv(HEADER + rows(limits.importRows)));
  assert.equal(
    [(await preview.click('post:confirm')).state, await count(app, 'articles')],
    ['done', limits.importRows],
  );
  refusedBy('importRows', await upload(administrator, csv(HEADER + rows(limits.importRows + 1))));
});

/** Two rows, and elements that mean nothing up to the size. */
async function workbookOf(bytes) {
  const row = (...cells) =>
    `<row>${cells.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join('')}</row>`;
  const parts = {
    'xl/workbook.xml': '<workbook xmlns:r="r"><sheets><sheet name="A" r:id="a"/></sheets></workbook>',
    'xl/_rels/workbook.xml.rels': '<Relationships><Relationship Id="a" Target="a.xml"/></Relationships>',
  };
  const head = `<worksheet><sheetData>${row('code', 'name', 'price', 'stock')}${row('W', 'Name', 1, 1)}</sheetData>`;
  const room = bytes - Object.values(parts).join('').length - head.length - '</worksheet>'.length;
  const filler = `<x>${' '.repeat(1000)}</x>`;
  parts['xl/a.xml'] = `${head}${filler.repeat(room / filler.length).padEnd(room)}</worksheet>`;
  const zip = new ZipFile();
  for (const [name, text] of Object.entries(parts)) zip.addBuffer(Buffer.from(text), name);
  zip.end();
  return new File([await buffer(zip.outputStream)], 'articles.xlsx');
}

capped('workbookBytes', async () => {
  assert.is((await upload(administrator, await workbookOf(limits.workbookBytes))).value('new'), '1');
  refusedBy('workbookBytes', await upload(administrator, await workbookOf(limits.workbookBytes + 1)));
});

for (const [flow, table] of [
  ['session', 'sessions'],
  ['run', 'runs'],
]) {
  capped(`dataBytes of a ${flow}`, async () => {
    const keep = async (length) =>
      (await server.visitor().open(`/${flow}`)).submit('post:keep', { text: 'x'.repeat(length) });
    const largest = async () => (await app.db.one(`select max(octet_length(data::text)) from handrail.${table}`)).max;
    await keep(1000);
    const room = limits.dataBytes - ((await largest()) - 1000);
    assert.equal((await keep(room)).statuses, [303, 200]);
    refusedBy('dataBytes', await keep(room + 1));
    assert.is(await largest(), limits.dataBytes);
  });
}

capped('openRuns', async () => {
  const visitor = server.visitor();
  const begin = async () => (await visitor.open('/run')).submit('post:keep', { text: 'a' });
  const pages = [];
  while (pages.length < limits.openRuns) pages.push(await begin());
  assert.is((await pages[0].refresh()).state, 'second');
  await begin();
  assert.match((await pages[0].refresh()).text, 'openRuns');
  assert.is((await pages[1].refresh()).state, 'second');
});

capped('statementSeconds and connectionSeconds', async () => {
  const work = async (tenths) =>
    (await (await server.visitor().open('/session')).submit('post:work', { tenths })).status;
  assert.equal(await times(2, (index) => work(limits.statementSeconds * 10 + [-15, 5][index])), [200, 503]);
  if (!IS_LONG) return;
  // One more than the pool holds: it waits for as long as the others work.
  const crowd = async (tenths) =>
    (await times(limits.connections + 1, () => work(tenths))).filter((status) => status !== 200);
  assert.equal(
    [await crowd(limits.connectionSeconds * 10 - 10), await crowd(limits.connectionSeconds * 10 + 10)],
    [[], [503]],
  );
});

capped('failedSignIns', async () => {
  const form = await server.visitor().open('/account');
  const guess = (index) => form.submit('post:sign-in', { login: 'nobody', password: `guess ${index}` });
  for (let index = 0; index < limits.failedSignIns; index++) assert.is((await guess(index)).status, 422);
  refusedBy('failedSignIns', await guess(0), 429);
});

// These need the application's clock, and so run in this process.
test('sessionIdleSeconds and sessionSeconds', async () => {
  const own = await start(store, { adminPassword: 'secret' });
  const stateAfter = async (visitor, seconds) => {
    own.advance(seconds);
    return (await visitor.open('/articles')).state;
  };
  const idler = await own.signedIn('1');
  assert.equal(
    [await stateAfter(idler, limits.sessionIdleSeconds - 10), await stateAfter(idler, limits.sessionIdleSeconds + 1)],
    ['list', 'sign-in'],
  );
  const worker = await own.signedIn('1');
  for (let step = 0; step < 30; step++) assert.is(await stateAfter(worker, (limits.sessionSeconds - 60) / 30), 'list');
  assert.is(await stateAfter(worker, 61), 'sign-in');
});

test.run();
