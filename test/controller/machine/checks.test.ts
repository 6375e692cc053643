import { action, field, flow, form, passwordAuth, state, subflow, typed } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { prepare } from '../../../controller/application/prepare.ts';
import { desk } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);

function findings(config, production = false) {
  try {
    prepare(config, production);
    return [];
  } catch (error) {
    if (!error.findings) throw error;
    return error.findings;
  }
}
const brief = (config, production) => findings(config, production).map(({ id, path, file }) => `${id} ${file ?? path}`);

const save = action({ outcomes: ['saved', 'stale'], run: () => 'saved' });
const sound = { entry: ['get:init'], actions: { 'get:init': { to: 'list' } }, states: { list: {} } };
const withFlow = ({ actions, states, ...rest }, config) =>
  desk(
    {
      a: flow({ ...sound, actions: { ...sound.actions, ...actions }, states: { ...sound.states, ...states }, ...rest }),
    },
    config,
  );

test('a sound config has no findings', () => {
  assert.equal(findings(withFlow({})), []);
});

test('a finding gives the file, the path, the problem, its id and a hint', () => {
  const config = withFlow({ actions: { 'post:update': { to: 'list' } }, states: { edit: { allow: ['post:updte'] } } });
  assert.throws(
    () => prepare(config, false),
    ({ message }) =>
      message ===
      'config.ts: flows.a.states.edit.allow[0]: no action "post:updte" (unknown-action)\n  Did you mean "post:update"?',
  );
});

test('only a POST with no form of its own can keep what is typed', () => {
  const keeps = form({ title: field.text() });
  const pathsOf = (actions) => findings(withFlow({ actions })).map(({ path }) => path.replace('flows.a.actions.', ''));
  assert.equal(
    pathsOf({
      'post:fit': { keeps, to: 'list' },
      'get:looks': { keeps, to: 'list' },
      'post:own': { keeps, form: keeps, to: 'list' },
    }),
    ['get:looks.keeps', 'post:own.keeps'],
  );
});

test('every mistake is reported at once, each with a hint', () => {
  const config = withFlow(
    {
      entry: ['get:init', 'get:inti', 'post:save'],
      jornal: true,
      right: 'notes.veiw',
      actions: {
        'get:edit': { to: 'eidt' },
        'post:save': { run: save, to: { saved: 'list', lost: 'list' }, rigth: 'x' },
        'post:lumped': { run: save, to: 'list' },
        'post:nowhere': {},
        'post:away': { to: { flow: 'b' } },
        'post:inside': { to: { flow: 'a', action: 'get:edit' } },
        'post:unimported': { run: undefined, to: 'list' },
        'post:final': { to: 'list', final: true },
        'put:x': { to: 'list' },
      },
      states: {
        edit: {
          show: state({
            view: 'prob',
            layout: 'layouts/bare',
            zones: { menu: 'other', aside: 'gone' },
            outcomes: ['gone'],
            laod() {},
          }),
        },
        Edit: {},
      },
    },
    {
      auth: { users: passwordAuth.users, signIn: 'acount', rights: ['notes.view'] },
      menu: [{ label: 'menu.nots', flow: 'a' }],
      pages: { missing: 'other' },
      limits: { formByte: 1, formFields: 0 },
      locales: ['en', 'not a tag'],
      locale: 'en',
    },
  );
  assert.equal(brief(config).sort(), [
    'bad-name flows.a.actions.put:x',
    'bad-name flows.a.states.Edit',
    'missing-template flows.a.states.edit.show.view',
    'missing-template flows.a.states.edit.show.zones.aside',
    'needs-runs flows.a.actions.post:final.final',
    'unknown-action flows.a.entry[1]',
    'unknown-entry flows.a.actions.post:inside.to',
    'unknown-flow auth.signIn',
    'unknown-flow flows.a.actions.post:away.to',
    'unknown-key flows.a.actions.post:save.rigth',
    'unknown-key flows.a.jornal',
    'unknown-key flows.a.states.edit.show.laod',
    'unknown-key locale',
    'unknown-limit limits.formByte',
    'unknown-message menu[0].label',
    'unknown-outcome flows.a.actions.post:save.to.lost',
    'unknown-page pages.missing',
    'unknown-right flows.a.right',
    'unknown-state flows.a.actions.get:edit.to',
    'unknown-zone flows.a.states.edit.show.zones.menu',
    'unmapped-outcome flows.a.actions.post:lumped.to',
    'unmapped-outcome flows.a.actions.post:lumped.to',
    'unmapped-outcome flows.a.actions.post:nowhere.to',
    'unmapped-outcome flows.a.actions.post:save.to',
    'unmapped-outcome flows.a.states.edit.to',
    'wrong-method flows.a.entry[2]',
    'wrong-type flows.a.actions.post:unimported.run',
    'wrong-type limits.formFields',
    'wrong-type locales[1]',
  ]);
  assert.ok(findings(config).every(({ hint }) => hint.length > 5));
});

test('values of the wrong shape are findings, not crashes', () => {
  assert.equal(brief({}), ['wrong-type root', 'wrong-type flows']);
  for (const junk of [null, 3, 'text', [null], { x: null }]) {
    for (const key of ['entry', 'actions', 'states', 'menu', 'renamed', 'everywhere']) {
      const found = findings(desk({ a: flow({ ...sound, [key]: junk }) }));
      assert.ok(found.length > 0, `${key}: ${JSON.stringify(junk)}`);
    }
    for (const key of ['auth', 'menu', 'pages', 'limits', 'services', 'flows']) {
      assert.ok(findings(withFlow({}, { [key]: junk })).length > 0, `${key}: ${JSON.stringify(junk)}`);
    }
  }
});

test('broken templates and messages are reported with the config, by file and line', () => {
  const root = folder({
    'views/broken.njk': 'fine\n{% if %}',
    'views/includes.njk': "\n\n{% set x %}{% include './absent' %}{% endset %}{% include 'maybe' ignore missing %}",
    'views/messages/en.json': '{ "a": { "b": "{count, plural" } }',
    'views/messages/fr.json': '{ not json',
  });
  assert.equal(brief(withFlow({ nope: 1 }, { root, locales: ['en', 'fr'] })), [
    'unknown-key flows.a.nope',
    'broken-template views/broken.njk:2',
    'missing-template views/includes.njk:3',
    'broken-message views/messages/en.json',
    'broken-message views/messages/fr.json',
  ]);
});

test('"any" is accepted while prototyping and refused in production', () => {
  const config = withFlow({ states: { list: { allow: 'any' } } });
  assert.equal([brief(config), brief(config, true)], [[], ['allow-any flows.a.states.list.allow']]);
});

test('rights need auth, and fields need safe names', () => {
  const fields = form({ lang: field.text(), _page: field.text(), constructor: field.text(), plain: 'text' });
  assert.equal(brief(withFlow({ right: 'signed-in', actions: { 'post:x': { form: fields, to: 'list' } } })), [
    'no-auth flows.a.right',
    'bad-name flows.a.actions.post:x.form.lang',
    'bad-name flows.a.actions.post:x.form._page',
    'bad-name flows.a.actions.post:x.form.constructor',
    'wrong-type flows.a.actions.post:x.form.plain',
  ]);
});

test('a field can depend only on earlier ones, and its messages must exist', () => {
  const fields = form(
    {
      again: field.text({ sameAs: 'later', messages: { required: 'absent' } }),
      later: field.when({ nothing: true }, field.text()),
      rows: field.group(form({ pin: field.password() })),
    },
    { rules: [{ fields: ['agian'], check() {} }] },
  );
  const path = 'flows.a.actions.post:x.form';
  assert.equal(brief(withFlow({ actions: { 'post:x': { form: fields, to: 'list' } } })), [
    `unknown-field ${path}.again`,
    `unknown-message ${path}.again.messages.required`,
    `unknown-field ${path}.later`,
    `broken-form ${path}.rows`,
    `unknown-field ${path}.rules[0].fields[0]`,
  ]);
});

test("a subflow's start, exits and inner names are checked", () => {
  const call = subflow({
    start: 'frist',
    exits: { done: typed(), cancelled: typed() },
    actions: { 'post:x': { to: { exit: 'dnoe' } } },
    states: { first: { allow: ['post:y'] } },
  });
  assert.equal(brief(withFlow({ states: { sub: { call, to: { done: 'list' } } } })), [
    'unknown-state flows.a.states.sub.call.start',
    'unknown-exit flows.a.states.sub.call.actions.post:x.to.exit',
    'unknown-action flows.a.states.sub.call.states.first.allow[0]',
    'unmapped-outcome flows.a.states.sub.to',
  ]);
});

const named = form({ name: field.text() });
const needing = (answers, runs = true) =>
  withFlow({
    runs,
    actions: {
      'post:long': { to: 'extra' },
      'post:short': { to: 'end' },
      'post:extra': { form: form({ ...named.fields, pin: field.password() }), to: 'end' },
    },
    states: {
      list: { allow: ['post:long', 'post:short'] },
      extra: { allow: ['post:extra'] },
      end: { show: state({ answers }) },
    },
  });

test('an answer that some path skips must be declared optional', () => {
  const [finding, ...others] = findings(needing({ extra: named }));
  assert.equal(
    [finding.id, finding.hint, others],
    ['missing-answer', "Declare it as 'extra?', or close the path list → end.", []],
  );
  assert.equal(brief(needing({ 'extra?': named })), []);
});

test('an answer must be one that a step of a run keeps', () => {
  const path = 'flows.a.states.end.show.answers';
  assert.equal(brief(needing({ 'etxra?': named })), [`unknown-state ${path}.etxra?`]);
  assert.equal(brief(needing({ 'list?': named })), [`missing-answer ${path}.list?`]);
  assert.equal(brief(needing({ 'extra?': form({ pin: field.password() }) })), [`missing-answer ${path}.extra?`]);
  assert.equal(brief(needing({ 'extra?': named }, false)), [`needs-runs ${path}.extra?`]);
});

test('a GET cannot take a run to another step', () => {
  const config = withFlow({
    runs: true,
    actions: { 'get:next': { to: 'second' }, 'post:x': { to: 'list' } },
    states: { list: { allow: ['get:next'] }, second: { allow: ['post:x'] } },
  });
  assert.equal(brief(config), ['step-by-get flows.a.actions.get:next.to']);
});

test.run();
