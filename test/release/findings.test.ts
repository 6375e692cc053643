// Scripts tell findings apart by their ids, so each released mistake keeps its id. What is found later is only a warning.
import { action, field, flow, form, resource, sqlConsole, state, subflow, table, typed } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../controller/analysis/check.ts';
import { appStarter } from '../support/apps.ts';
import { command, sandbox } from '../support/processes.ts';

const { folder, serve } = sandbox(test);
const start = appStarter(test);

const nameForm = form({ name: field.text() });
const run = () => {};
const ACTIONS = {
  'get:init': { to: 'name' },
  'post:name': { form: nameForm, to: 'review' },
  'post:send': { to: 'sent', final: true },
};
const STATES = { name: { allow: ['post:name'] }, review: { allow: ['post:send'] }, sent: {} };

function idsOf({ actions, states, options, flows, config, files, production = false }) {
  const a = flow({
    runs: true,
    entry: ['get:init'],
    actions: { ...ACTIONS, ...actions },
    states: { ...STATES, ...states },
    ...options,
  });
  return checkApplication({ root: folder(files), flows: { a, ...flows }, ...config }, production).findings.map(
    ({ id }) => id,
  );
}

const sending = (declared) => ({ actions: { 'post:send': { ...ACTIONS['post:send'], ...declared } } });
const asking = (fields) => ({ actions: { 'post:name': { form: form(fields), to: 'review' } } });
const viewing = (source) => ({ states: { sent: { show: 'sent' } }, files: { 'views/sent.njk': source } });
const after = (name, to) => ({ actions: { [name]: { to } }, states: { sent: { allow: [name] } } });
const lost = subflow({
  start: 'b',
  exits: { done: typed() },
  actions: { 'post:b': { to: { exit: 'none' } } },
  states: { b: { allow: ['post:b'] } },
});

// biome-ignore format: a mistake a line
const MISTAKES = {
  'unknown-key': { config: { none: 1 } },
  'wrong-type': { config: { timeZone: 'None/None' } },
  'conflicting-keys': { options: { renamed: { name: 'review' } } },
  'unknown-flow': { config: { home: 'none' } },
  'unknown-state': sending({ to: 'none' }),
  'unknown-action': { states: { sent: { allow: ['post:none'] } } },
  'unknown-entry': sending({ to: { flow: 'a', action: 'get:none' } }),
  'unknown-outcome': sending({ final: 'none' }),
  'unknown-exit': { states: { review: { call: lost, to: { done: 'sent' } } } },
  'unknown-field': asking({ name: field.text({ sameAs: 'none' }) }),
  'unknown-zone': { states: { sent: { show: state({ zones: { none: 'handrail/step' } }) } } },
  'unknown-right': { options: { right: 'none' }, config: { auth: { rights: [] } } },
  'unknown-message': { config: { menu: [{ label: 'none', flow: 'a' }] } },
  'unknown-page': { config: { pages: { none: 'handrail/step' } } },
  'unknown-limit': { config: { limits: { none: 1 } } },
  'unknown-source': { flows: { sql: sqlConsole({ source: 'none' }) }, config: { auth: {} } },
  'unmapped-outcome': sending({ run: action({ outcomes: ['one', 'other'], run }), to: { one: 'sent' } }),
  'bad-name': asking({ action: field.text() }),
  'wrong-method': { options: { entry: ['get:init', 'post:name'] } },
  'missing-template': { states: { sent: { show: 'none' } } },
  'broken-template': viewing('{% if %}'),
  'broken-message': { files: { 'views/messages/en.json': '{ "title": "{" }' } },
  'broken-form': asking({ rows: field.group(form({ secret: field.password() })) }),
  'no-auth': { options: { right: 'signed-in' } },
  'no-api': { flows: { b: resource({ table: table({ name: 'b', key: 'name', form: nameForm }), api: true }) } },
  'needs-page': { config: { api: { operations: { 'post:b': { run: action({ params: typed(), run }), returns: {} } } } } },
  'allow-any': { states: { name: { allow: 'any' } }, production: true },
  'needs-runs': { options: { runs: false } },
  'missing-answer': sending({ run: action({ answers: { name: form({ none: field.text() }) }, run }) }),
  'step-by-get': { actions: { 'get:skip': { to: 'review' } }, states: { name: { allow: ['post:name', 'get:skip'] } } },
  'unreachable-state': { states: { spare: {} } },
  'dead-end': { actions: { 'post:aside': { to: 'aside' } }, states: { name: { allow: ['post:name', 'post:aside'] }, aside: {} } },
  'unused-action': { actions: { 'post:spare': { to: 'name' } } },
  'final-twice': after('post:again', 'name'),
  'action-not-allowed': viewing("{{ button('post:name') }}"),
  'missing-translation': viewing("{{ t('none') }}"),
};

test('each mistake is found under its id', () => {
  assert.equal(idsOf({}), []);
  const found = Object.entries(MISTAKES).map(([id, mistake]) => [id, idsOf(mistake)]);
  assert.equal(
    found.filter(([id, ids]) => !ids.includes(id)),
    [],
  );
});

const WARNING = { id: 'old-way', path: 'states.home', problem: 'this is the old way', hint: 'Try the new one.' };
const PRINTED = 'Warning: config.ts: flows.a.states.home: this is the old way (old-way)\n  Try the new one.\n';

function warned(states = {}) {
  const a = {
    kind: 'flow',
    entry: ['get:init'],
    actions: { 'get:init': { to: 'home' } },
    states: { home: { allow: ['get:init'] }, ...states },
    warnings: [WARNING],
  };
  const root = folder({
    'package.json': '{ "type": "module" }',
    'config.ts': `export default { root: import.meta.dirname, flows: ${JSON.stringify({ a })} };`,
  });
  return { root, flows: { a } };
}

test('`check` prints a warning, and exits as it would without it', async () => {
  const sound = await command(['check', '--app', warned().root]);
  assert.equal([sound.code, sound.stdout], [0, `${PRINTED}\nNo findings. 1 warning.\n`]);

  const { code, json } = await command(['check', '--json', '--app', warned({ spare: {} }).root]);
  assert.equal(
    [code, json.findings.map(({ id }) => id), json.warnings],
    [1, ['unreachable-state'], [{ ...WARNING, file: 'config.ts', path: 'flows.a.states.home' }]],
  );
});

test('a start prints a warning and serves, in production too', async () => {
  const config = warned();
  const { env } = await start(config);
  const server = await serve({ ...env, NODE_ENV: 'production' }, { args: ['start', config.root] });
  assert.is((await server.visitor().open('/')).state, 'home');
  assert.equal([await server.stop(), server.stderr], [0, PRINTED]);
});

test.run();
