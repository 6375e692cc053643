import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { action, defineConfig, field, flow, form, subflow, typed } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { ROOT, sandbox } from '../../support/processes.ts';
import { tripConfig } from '../../support/trip.ts';
import { nameForm, person } from './market.ts';

const { folder } = sandbox(test);
const run = () => {};

/** Of a flow that begins at its first state. Nothing that is warned of may fail the check. */
function warnings(actions, states, files = {}) {
  const a = flow({
    runs: true,
    entry: ['get:init'],
    actions: { 'get:init': { to: Object.keys(states)[0] }, 'post:send': { to: 'sent', final: true }, ...actions },
    states: { ...states, sent: {} },
  });
  const { findings, warnings: found } = checkApplication(defineConfig({ root: folder(files), flows: { a } }), false);
  assert.equal(findings, []);
  for (const { id, hint } of found) if (id === 'dropped-answers') assert.match(hint, 'docs/tasks.md');
  for (const { id, hint } of found) if (id === 'unknown-field') assert.match(hint, 'The page will fail');
  return found.map(({ file, path, problem }) => `${file ?? path.replace('flows.a.states.', '')}: ${problem}`);
}

const HUB = {
  actions: {
    'post:open-you': { to: 'you' },
    'post:open-pet': { to: 'pet' },
    'post:pet': { form: nameForm, to: 'hub' },
  },
  states: {
    hub: { allow: ['post:open-you', 'post:open-pet', 'post:send'] },
    you: { call: person, to: { done: 'hub' } },
    pet: { allow: ['post:pet'] },
  },
};
const DROPPED = 'hub: coming back to "hub" drops the answers to "you/name", "pet"';

test('a hand-made hub is warned of, even if its steps can give the run up', () => {
  assert.equal(warnings(HUB.actions, HUB.states), [DROPPED]);
  assert.equal(
    warnings(
      { ...HUB.actions, 'post:quit': { to: { flow: 'a' }, final: true } },
      { ...HUB.states, pet: { allow: ['post:pet', 'post:quit'] } },
    ),
    [DROPPED],
  );
});

test('a hub inside a task is warned of too', () => {
  const actions = { ...HUB.actions, 'post:send': { to: { exit: 'done' } } };
  const inner = subflow({ start: 'hub', exits: { done: typed() }, actions, states: HUB.states });
  const states = {
    tasks: { tasks: { all: { call: inner } }, to: { done: 'review' } },
    review: { allow: ['post:send'] },
  };
  assert.equal(warnings({}, states), [
    'tasks.tasks.all.call.states.hub: coming back to "all/hub" drops the answers to "all/you/name", "all/pet"',
  ]);
});

test('a step whose own code takes its answer is not missed, unless code after the loop reads it', () => {
  const actions = { 'post:open': { to: 'pet' }, 'post:pet': { run: action({ form: nameForm, run }), to: 'hub' } };
  const states = { hub: { allow: ['post:open', 'post:send'] }, pet: { allow: ['post:pet'] } };
  assert.equal(warnings(actions, states), []);
  const send = { run: action({ answers: { 'pet?': nameForm }, run }), to: 'sent', final: true };
  assert.equal(warnings({ ...actions, 'post:send': send }, states), [
    'hub: coming back to "hub" drops the answers to "pet"',
  ]);
});

test('a hand-made "add another" is warned of in each of its shapes, and going back to correct is not', () => {
  const review = { allow: ['post:send'] };
  const asking = (name) =>
    warnings(
      {
        'post:pet': { form: nameForm, to: 'ask' },
        'post:ask': {
          run: action({ form: form({ [name]: field.boolean() }), outcomes: ['yes', 'no'], run: () => 'no' }),
          to: { yes: 'pet', no: 'review' },
        },
      },
      { pet: { allow: ['post:pet'] }, ask: { allow: ['post:ask'] }, review },
    );
  const replaced = (name) => [
    `pet: each time that "${name}" leads back to "pet", the earlier answers to "pet" are dropped`,
  ];
  assert.equal([asking('hasMorePets'), asking('isWrong')], [replaced('post:ask'), []]);

  const byButton = (name) =>
    warnings(
      { 'post:pet': { form: nameForm, to: 'review' }, [name]: { to: 'pet' } },
      { pet: { allow: ['post:pet'] }, review: { allow: ['post:send', name] } },
    );
  assert.equal([byButton('post:add-pet'), byButton('post:change-address')], [replaced('post:add-pet'), []]);

  assert.equal(
    warnings(
      { 'post:another': { form: nameForm, to: 'pet' }, 'post:pet': { form: nameForm, to: 'review' } },
      { pet: { allow: ['post:pet', 'post:another'] }, review },
    ),
    replaced('post:another'),
  );
  assert.equal(
    warnings(
      { 'post:new': { to: 'pet' }, 'post:pet': { form: nameForm, to: 'pets' }, 'post:on': { to: 'review' } },
      { pets: { allow: ['post:new', 'post:on'] }, pet: { allow: ['post:pet'] }, review },
    ),
    ['pets: coming back to "pets" drops the answers to "pet"'],
  );
});

test("a field that a view names must be in the view's form", () => {
  const viewing = (source, more = {}) =>
    warnings(
      { 'post:note': { form: form({ note: field.text() }), to: 'who' }, 'post:who': { form: nameForm, to: 'review' } },
      {
        note: { show: 'page', allow: ['post:note'] },
        who: { show: 'page', allow: ['post:who'] },
        review: { allow: ['post:send'] },
      },
      { 'views/page.njk': `{% if can('post:note') %}\n${source}{% endif %}`, ...more },
    );
  const inForm = (body) => `{% call form('post:note') %}${body}{% endcall %}`;
  assert.equal(viewing(inForm("{{ field('note') }}{{ field(chosen) }}")), []);
  assert.equal(viewing(inForm("{{ field('nte') }}\n{{ field('name') }}")), [
    'views/page.njk:2: "post:note" has no field "nte"',
    'views/page.njk:3: "post:note" has no field "name"',
  ]);
  assert.equal(
    viewing(inForm("{% include './part' %}"), { 'views/part.njk': "{{ field('note') }}{{ field('nte') }}" }),
    ['views/part.njk:1: no form at "who" has a field "nte"'],
  );
  assert.equal(viewing("{% macro field(text) %}{{ text }}{% endmacro %}{{ field('Own') }}"), []);
});

test('an option that a field type does not know is told once, wherever the field is', () => {
  const note = field.text({ maxLenght: 3, optional: true });
  const fields = {
    note,
    same: note,
    kind: field.when({ note: 'a' }, field.choice({ options: ['a'], lable: 'A' })),
    rows: field.group(form({ day: field.date({ mni: 'today' }) }), { most: 3 }),
    ids: field.many(field.integer({ places: 2 }), { max: 3 }),
  };
  assert.equal(
    warnings({ 'post:ask': { form: form(fields), to: 'ask' } }, { ask: { allow: ['post:ask', 'post:send'] } }),
    [
      'note: field.text() has no option "maxLenght"',
      'kind: field.choice() has no option "lable"',
      'rows: field.group() has no option "most"',
      'rows.day: field.date() has no option "mni"',
      'ids: field.integer() has no option "places"',
    ].map((text) => `flows.a.actions.post:ask.form.${text}`),
  );
});

test("a language that lacks only some of the framework's texts, as after an upgrade, is warned of", () => {
  const root = folder({ 'views/messages/de.json': '{ "handrail": { "form": { "send": "Senden" } } }' });
  const a = flow({ entry: ['get:init'], actions: { 'get:init': { to: 'a' } }, states: { a: { allow: ['get:init'] } } });
  const found = checkApplication(defineConfig({ root, locales: ['de'], flows: { a } }), false);
  assert.equal(
    [found.findings, found.warnings.map(({ id, file }) => `${id} ${file}`)],
    [[], ['missing-translation views/messages/de.json']],
  );
});

test('the store, the examples and a flow that returns to an earlier step have no warning', async () => {
  const folders = [ROOT, ...readdirSync(join(ROOT, 'examples')).map((name) => join(ROOT, 'examples', name))];
  const configs = await Promise.all(folders.map(async (root) => (await import(join(root, 'config.ts'))).default));
  for (const config of [...configs, tripConfig()])
    assert.equal(checkApplication(config, false).warnings, [], config.root);
});

test.run();
