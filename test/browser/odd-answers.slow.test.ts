// Answers that come from something in front of the application, and files that are too large for it.

import { once } from 'node:events';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { createServer, request as forward } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { action, field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk } from '../support/apps.ts';
import { browserTests, control, press, reaches, shows, valuesOf } from '../support/browser.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
const servers = [];
test.after.each(() => servers.splice(0).forEach((server) => void server.close().closeAllConnections()));

async function serve(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  return `127.0.0.1:${server.address().port}`;
}

const save = action({
  form: form({
    title: field.text(),
    scan: field.file({ optional: true, maxBytes: 5_000_000 }),
    annex: field.file({ optional: true }),
  }),
  run: async ({ db, input }) => void (await db.run('insert into notes (title) values ($1)', [input.title])),
});
const main = flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'note' }, 'post:save': { run: save, to: 'saved' } },
  states: { note: { allow: ['post:save'] }, saved: {} },
});

/** The application behind a proxy. While `front.answer` gives a status, headers and a body, the proxy answers itself. */
async function open({ javaScriptEnabled = true, limits = {}, rest = {} } = {}) {
  const app = await start(desk({ main }, { locales: ['en', 'fr'], ...rest }), { limits });
  const front = { answer: undefined, losesAnswers: false, posts: 0 };
  const host = await serve((request, response) => {
    const { url, method, headers } = request;
    if (url.includes('action=save')) front.posts++;
    const [status, own, body] = (!url.includes('/_assets/') && front.answer?.(request)) || [];
    if (status) return request.resume().on('end', () => response.writeHead(status, own).end(body));
    const onward = forward(app.url + url, { method, headers }, (answer) =>
      front.losesAnswers && url.includes('action=save')
        ? response.writeHead(504).end()
        : answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    return request.pipe(onward.on('error', () => response.destroy()));
  });
  const tab = await openTab({ url: `http://${host}` }, { javaScriptEnabled });
  const errors = [];
  tab.on('pageerror', (error) => errors.push(error.message));
  await tab.goto('/main');
  await tab.fill('[name=title]', 'kept');
  return { app, tab, front, errors };
}

const HTML = { 'content-type': 'text/html' };
const banner = (tab, hasText) => tab.locator('.banner:visible', { hasText });

const folder = mkdtempSync(join(tmpdir(), 'handrail-files-'));
test.after(() => rmSync(folder, { recursive: true }));

/** By its path, so that the bytes do not pass through the browser's remote control. */
function file(bytes) {
  const path = join(mkdtempSync(join(folder, 'each-')), 'big.pdf');
  writeFileSync(path, '');
  truncateSync(path, bytes);
  return path;
}

inBrowser("a proxy's error leaves the form as it is, to be sent again", async () => {
  const { app, tab, front, errors } = await open();
  for (const [status, headers, words] of [
    [502, HTML, 'cannot be reached'],
    [503, {}, 'cannot be reached'],
    [504, HTML, 'cannot be reached'],
    [413, HTML, 'too large'],
  ]) {
    front.answer = ({ url }) => url.includes('action=save') && [status, headers, '<h1>Proxy</h1>'];
    await control(tab, 'post:save').click();
    await banner(tab, words).getByRole('button', { name: 'Close' }).click();
    assert.equal([await valuesOf(tab, 'title'), await banner(tab).count()], [['kept'], 0]);
  }
  front.answer = () => [502, HTML, '<h1>Proxy</h1>'];
  await tab.click('[hreflang=fr]');
  await banner(tab, 'cannot be reached').waitFor();

  // This time it is done and only the answer is lost, so even after a reload it must count as a copy.
  Object.assign(front, { answer: undefined, losesAnswers: true });
  await Promise.all([tab.waitForResponse(/action=save/), control(tab, 'post:save').click()]);
  front.losesAnswers = false;
  await tab.reload();
  await banner(tab, 'put back').waitFor();
  await press(tab, 'post:save', {}, 'saved');
  assert.equal([await count(app, 'notes'), errors], [1, []]);
});

inBrowser("so do the application's own 503 and 413", async () => {
  const { app, tab } = await open({ limits: { statementSeconds: 0.5, formBytes: 2000 } });
  await app.db.run(`create function dawdle() returns trigger language plpgsql as $$ begin perform pg_sleep(5); end $$;
    create trigger dawdle before insert on notes for each row execute function dawdle()`);
  await control(tab, 'post:save').click();
  await banner(tab, 'cannot be reached').waitFor();
  await tab.fill('[name=title]', 'x'.repeat(3000));
  await control(tab, 'post:save').click();
  await banner(tab, 'limit formBytes').waitFor();
  assert.equal(await valuesOf(tab, 'title'), ['x'.repeat(3000)]);
});

inBrowser('the banner is clear of the menu, goes when the network returns, and logs no uncaught error', async () => {
  const { tab, errors } = await open();
  await tab.context().setOffline(true);
  await control(tab, 'post:save').click();
  const [notice, content] = [await banner(tab).boundingBox(), await tab.locator('main').boundingBox()];
  await tab.context().setOffline(false);
  await banner(tab).waitFor({ state: 'detached' });
  assert.equal([notice.y > content.y, errors], [true, []]);
});

inBrowser(
  "a host's redirect to another site is followed, from a form or a link, and the text awaits the return",
  async () => {
    const other = await serve((_, response) => response.writeHead(200, HTML).end('<body data-state="elsewhere">'));
    const { tab, front, errors } = await open({ rest: { redirectHosts: [other] } });
    const away = [302, { location: `http://${other}/sign-in` }];
    for (const [selector, answer] of [
      ['[data-action="post:save"]', () => away],
      ['[data-action="post:save"]', ({ method }) => method === 'POST' && away],
      ['[hreflang=fr]', () => away],
    ]) {
      front.answer = answer;
      await tab.click(selector);
      await reaches(tab, 'elsewhere');
      front.answer = undefined;
      // As the other site does once it has signed the person in.
      await tab.goto('/main');
      await banner(tab, 'put back').waitFor();
      assert.equal(await valuesOf(tab, 'title'), ['kept']);
    }
    assert.equal(errors, []);
  },
);

inBrowser('any other answer to a form is shown, as it is with scripts off', async () => {
  const { tab, front } = await open();
  for (const answer of [
    () => [200, HTML, '<p>From the host</p>'],
    () => [403, { 'content-type': 'text/plain' }, 'From the host'],
    () => [401, HTML, '<p>From the host</p>'],
    ({ method }) =>
      method === 'POST' ? [303, { location: '/plain' }] : [200, { 'content-type': 'text/plain' }, 'From the host'],
  ]) {
    front.answer = answer;
    await control(tab, 'post:save').click();
    await tab.getByText('From the host').waitFor();
    front.answer = undefined;
    await tab.goto('/main');
  }
});

inBrowser('a file that is too large gets an error on its field, and is never sent', async () => {
  const { app, tab, front } = await open({ limits: { uploadBytes: 6_000_000 } });
  await tab.setInputFiles('[name=scan]', file(5_000_001));
  assert.is(await tab.textContent('[data-error-for=scan]'), 'big.pdf is too large. Choose a file of at most 5 MB.');
  await control(tab, 'post:save').click();
  await tab.locator('[name=scan]:focus').waitFor();
  await tab.setInputFiles('[name=scan]', file(4_000_000));
  await tab.setInputFiles('[name=annex]', file(2_000_001));
  assert.match(await tab.textContent('[data-error-for=annex]'), 'at most 2 MB');
  await tab.setInputFiles('[name=annex]', file(10));
  await tab.locator('[data-error-for]').waitFor({ state: 'detached' });
  await press(tab, 'post:save', {}, 'saved');
  assert.equal([front.posts, await count(app, 'notes')], [1, 1]);
});

inBrowser('with scripts off, the server gives that error, and the text is still there', async () => {
  const { tab } = await open({ javaScriptEnabled: false });
  await tab.setInputFiles('[name=scan]', file(25 * 1024 * 1024));
  await shows(tab, () => control(tab, 'post:save').click());
  assert.match(await tab.textContent('[data-error-for=scan]'), 'the limit is 5,000,000');
  assert.equal(await valuesOf(tab, 'title'), ['kept']);
});

test.run();
