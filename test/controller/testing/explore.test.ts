import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { action, defineConfig, field, flow, form, state } from 'koa-handrail';
import { explore } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { prepareOnce } from '../../../controller/testing/prepared.ts';
import { DESK, rejection } from '../../support/apps.ts';
import { command, sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);

const save = action({
  form: form({
    title: field.text({ minLength: 8 }),
    day: field.date({ future: true }),
    kind: field.choice({ options: ['short', 'long'] }),
  }),
  outcomes: ['short', 'long', 'never'],
  async run({ db, input }) {
    await db.run('insert into notes (title) values (gen_random_uuid())');
    return input.kind;
  },
});

/** `long` is two steps away by one way, and three by another. */
function planted({ views = {}, sql = '', load = () => ({}), code = /^[A-Z]{2}-\d$/ } = {}) {
  const root = folder({
    'views/long.njk': "<h1>Long</h1>{{ link('get:init') }}{{ forms() }}",
    'db/migrations/002-fault.sql': sql,
    ...views,
  });
  cpSync(DESK, root, { recursive: true });
  const home = flow({
    entry: ['get:init'],
    actions: {
      'get:init': { to: 'first' },
      'get:long': { to: 'long' },
      'post:save': { run: save, to: { short: 'short', long: 'long', never: 'hidden' } },
      'post:code': { form: form({ code: field.text({ pattern: code }) }), to: 'coded' },
    },
    states: {
      first: { allow: ['post:save'] },
      short: { show: 'short', allow: ['get:long'] },
      long: { show: state({ view: 'long', load }), allow: ['post:code'] },
      coded: {},
      hidden: {},
    },
  });
  writeFileSync(join(root, 'views/short.njk'), "<h1>Short</h1>{{ link('get:long') }}");
  return defineConfig({ root, flows: { home } });
}

const TO_LONG = /^open \/home,submit post:save with \{"title":"xxxxxxxx","day":"[\d-]+","kind":"long"\}/;

test('it fills forms from their declarations, and says what it covered, missed and needs a sample for', async () => {
  const config = planted();
  const { states, transitions, failures, blocked, text } = await explore(config);
  assert.equal(
    [states, failures],
    [{ covered: ['home/first', 'home/short', 'home/long'], missed: ['home/coded', 'home/hidden'] }, []],
  );
  assert.equal(
    [transitions.missed, Object.keys(blocked)],
    [['home/post:save → never', 'home/post:code → done'], ['home/post:code']],
  );
  assert.match(text, 'Give a sample for "home/post:code"');
  assert.equal((await explore(config, { samples: { 'home/post:code': { code: 'AB-1' } } })).states.missed, [
    'home/hidden',
  ]);
  assert.match(
    (await rejection(explore(config, { samples: { 'home/post:cod': {} } }))).message,
    'Did you mean "home/post:code"?',
  );
});

for (const [kind, config, message, last] of [
  [
    'broken-link',
    () => planted({ views: { 'views/long.njk': '<h1>Long</h1><a href="/nowhere">Help</a>' } }),
    'gives 404',
    'follow "Help"',
  ],
  [
    'invalid-html',
    () => planted({ views: { 'views/long.njk': '<h1 id="a">Long</h1><span id="a"><div></div></span>' } }),
    '<div> element is not permitted',
  ],
  ['error', () => planted({ load: () => JSON.parse('{') }), '500: '],
]) {
  test(`it finds a planted ${kind}, by the shortest way`, async () => {
    const found = (await explore(config())).failures.find(
      (failure) => failure.kind === kind && failure.message.includes(message),
    );
    assert.match(found.steps.join(), TO_LONG);
    assert.equal(found.steps.slice(2), last ? [last] : []);
  });
}

test('it finds an action that the server does not refuse', async () => {
  const config = planted();
  const { states } = prepareOnce(config).machine.flows.get('home');
  states.get('long').allowed.set('get:long', states.get('short').allowed.get('get:long'));
  const { failures } = await explore(config);
  assert.equal(
    failures.map(({ kind, message, steps }) => [kind, message, steps.length]),
    [['not-refused', '"long" does not allow "get:long", but it gave 200', 3]],
  );
});

test('it finds a POST that runs again when it is repeated', async () => {
  const sql = `create function forget() returns trigger language plpgsql as 'begin return null; end';
    create trigger forget before insert on handrail.submissions for each row execute function forget()`;
  const { failures } = await explore(planted({ sql }));
  assert.equal(
    failures.map(({ kind, steps }) => [kind, steps.length, steps.at(-1)]),
    [['repeated', 3, 'send the same request again']],
  );
});

test('the command looks for the application in the folder that it is given', async () => {
  const { code, stderr } = await command(['explore', 'docs']);
  assert.equal([code, /no config\.ts in .*docs\./.test(stderr)], [1, true], stderr);
});

test.run();
