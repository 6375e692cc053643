// One `handrail dev` serves all these tests, since each start and each save costs a process.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readSchema } from '../../../controller/database/migrate.ts';
import { createDatabase } from '../../../controller/testing/databases.ts';
import { browserTests, complaintsOf, control, reaches, valuesOf } from '../../support/browser.ts';
import { sandbox } from '../../support/processes.ts';

const { inBrowser, openTab } = browserTests(test);
const forAll = { after: { each: test.after } };
const { folder, serve } = sandbox(forAll);

const FILES = {
  'package.json': '{ "type": "module" }',
  'shared/edition.ts': "export const edition = 'first';",
  'shared/templates/note.njk': 'Note A',
  'app/vendor/ask.ts': "export { edition } from '../../shared/edition.ts';",
  'app/config.ts': `import { defineConfig, field, flow, form, state } from 'koa-handrail';
    import { edition } from './vendor/ask.ts';
    const fields = {
      name: field.text(),
      email: field.email(),
      password: field.password({ optional: true }),
      size: field.choice({ options: ['small', 'large'], control: 'radios', optional: true }),
      reason: field.text({ when: { size: 'large' }, optional: true }),
      story: field.richText({ optional: true }),
    };
    const rows = form({ guests: field.group(form({ name: field.text() }), { min: 1 }) });
    const asking = (asked) => flow({
      entry: ['get:init'],
      actions: { 'get:init': { to: 'ask' }, 'post:send': { form: asked, to: 'done' } },
      states: { ask: { show: state({ view: 'ask', load: () => ({ edition }) }), allow: ['post:send'] }, done: {} },
    });
    export default defineConfig({
      root: import.meta.dirname,
      templates: ['../shared/templates'],
      flows: { signup: asking(form(fields)), party: asking(rows) },
    });`,
  'app/views/ask.njk': `<h1>{{ edition }}</h1><p id="note">{% include 'note' %}</p>{{ form('post:send') }}${'<br>'.repeat(99)}`,
};

let home;
let database;
test.after(() => database.drop());
let server;
test.before(async () => {
  home = folder(FILES);
  database = await createDatabase(readSchema(join(home, 'app'), false));
  server = await serve({ DATABASE_URL: database.url }, { args: ['dev', join(home, 'app')] });
  assert.ok(server.url, server.stderr);
});

const save = (file, text) => writeFileSync(join(home, file), text);
const shown = (tab, text) => tab.getByText(text).first().waitFor({ state: 'attached', timeout: 60_000 });

/** Apart from those by which typing keeps the session alive. */
function postsOf(tab) {
  const posts = [];
  tab.on(
    'request',
    (request) => request.method() === 'POST' && !request.url().includes('?_session=') && posts.push(request.url()),
  );
  return posts;
}

const caretOf = (tab) =>
  tab.evaluate(() => [document.activeElement.name, document.activeElement.selectionStart, Math.round(scrollY)]);

inBrowser('a save refreshes every tab, and keeps texts, choices, focus and scroll, also through mistakes', async () => {
  const tab = await openTab(server);
  const [complaints, posts] = [complaintsOf(tab), postsOf(tab)];
  await tab.goto('/signup');
  await tab.check('[name=size][value=large]');
  await tab.locator('.editor').pressSequentially('Once');
  for (const [name, text] of Object.entries({ reason: 'Tall', password: 'secret', name: 'Ada' }))
    await tab.fill(`[name=${name}]`, text);
  await tab.keyboard.press('ArrowLeft');
  await tab.evaluate(() => scrollTo(0, 300));
  async function isKept() {
    await tab.locator('.editor').waitFor();
    assert.equal(await valuesOf(tab, 'name', 'password', 'reason'), ['Ada', 'secret', 'Tall']);
    assert.equal([await tab.isVisible('[name=reason]'), (await tab.innerText('.editor')).trim()], [true, 'Once']);
    assert.equal(await caretOf(tab), ['name', 2, 300]);
  }

  // More than the six connections that a browser opens to one server.
  const others = await Promise.all(Array.from({ length: 6 }, () => tab.context().newPage()));
  await Promise.all(others.map((other) => other.goto('/signup')));
  save('shared/edition.ts', "export const edition = 'second';");
  for (const each of [tab, ...others]) await shown(each, 'second');
  await Promise.all(others.map((other) => other.close()));
  await isKept();
  assert.equal(complaints, []);

  save('shared/edition.ts', 'export const edition = ;');
  await shown(tab, 'The application is not running');
  save('shared/templates/note.njk', '{{ absent() }}');
  save('shared/edition.ts', "export const edition = 'third';");
  await reaches(tab, 'error');
  save('shared/templates/note.njk', 'Note B');
  await shown(tab, 'Note B');
  await isKept();
  assert.equal(posts, []);
});

inBrowser('a refused form keeps its text and is not sent again, and added rows stay', async () => {
  const [fetched, native, party] = [await openTab(server), await openTab(server), await openTab(server)];
  for (const tab of [fetched, native]) {
    await tab.goto('/signup');
    if (tab === native) await tab.locator('main form').evaluate((form) => form.setAttribute('data-turbo', 'false'));
    await tab.fill('[name=name]', 'Ada');
    await tab.fill('[name=email]', 'not an address');
    await control(tab, 'post:send').click();
    await tab.locator('.error-summary').waitFor();
  }
  await party.goto('/party');
  await party.click('[name=_edit][value^=add]');
  await party.fill('[name="guests.1.name"]', 'Grace');

  const posts = [postsOf(fetched), postsOf(native)];
  save('shared/templates/note.njk', 'Note C');
  for (const tab of [fetched, native]) {
    await shown(tab, 'Note C');
    await tab.waitForLoadState();
    assert.equal(await valuesOf(tab, 'name', 'email'), ['Ada', 'not an address']);
  }
  assert.equal(posts, [[], []]);
  await shown(party, 'Note C');
  assert.equal(await valuesOf(party, 'guests.1.name'), ['Grace']);
});

test("the script is added to an application's own layout, and to nothing but documents", async () => {
  save(
    'app/views/bare.njk',
    '<!DOCTYPE html><html lang="en"><title>Café</title><body>{{ zone("content", "main") }}</body></html>',
  );
  save('app/config.ts', FILES['app/config.ts'].replace("view: 'ask'", "layout: 'bare', view: 'ask'"));
  const get = async (headers) => (await fetch(`${server.url}/signup`, { headers })).text();
  assert.match(
    await get({ accept: 'text/html' }),
    /<html lang="en"><script [^>]*src="\/_dev\/refresh.js"[^>]*><\/script><title>Café/,
  );
  assert.not.match(await get({ accept: 'text/html', 'x-turbo-request-id': '1' }), '_dev');
});

test.run();
