import { defineConfig, field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const json = JSON.stringify;

const SOUND = {
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'name' },
    'post:name': { form: form({ name: field.text() }), to: 'review' },
    'post:send': { to: 'sent', final: true },
  },
  states: { name: { allow: ['post:name'] }, review: { allow: ['post:send'] }, sent: {} },
};

function findings({ actions, states, ...more } = {}, files = {}, config = {}) {
  const a = flow({
    ...SOUND,
    ...more,
    actions: { ...SOUND.actions, ...actions },
    states: { ...SOUND.states, ...states },
  });
  const { findings: found } = checkApplication(defineConfig({ root: folder(files), flows: { a }, ...config }), false);
  for (const { hint, problem } of found) assert.ok(hint && problem);
  return found.map(({ id, file, path }) => [id, file, path].filter(Boolean).join(' '));
}

test('a sound application has no finding', () => {
  assert.equal(findings(), []);
});

test('unreachable states and actions allowed nowhere are reported with the mistakes that stop a start', () => {
  assert.equal(
    findings(
      { actions: { 'post:spare': { to: 'spare' } }, states: { spare: { show: 'none', right: 'boss' } } },
      {},
      { auth: { rights: [] } },
    ),
    [
      'unknown-right flows.a.states.spare.right',
      'missing-template flows.a.states.spare.show',
      'unreachable-state flows.a.states.spare',
      'unused-action flows.a.actions.post:spare',
    ],
  );
});

test('a dead end is a page with no way on, or a loop that never comes to a final action', () => {
  const aside = {
    actions: { 'post:aside': { to: 'aside' } },
    states: { name: { allow: ['post:name', 'post:aside'] }, aside: {} },
  };
  assert.equal(findings(aside), ['dead-end flows.a.states.aside']);
  assert.equal(findings({ ...aside, states: { ...aside.states, aside: { allow: ['post:aside'] } } }), [
    'dead-end flows.a.states.aside',
  ]);
  assert.equal(
    findings(
      { ...aside, states: { ...aside.states, aside: { show: 'sorry' } } },
      { 'views/sorry.njk': "{{ link('get:init') }}" },
    ),
    [],
  );
});

test('a final action must not come round again in its run', () => {
  const again = (to) => findings({ actions: { 'post:again': { to } }, states: { sent: { allow: ['post:again'] } } });
  assert.equal([again('name'), again({ flow: 'a' })], [['final-twice flows.a.actions.post:send.final'], []]);
});

test('a view names only what its state allows, unless it asks first or shares the condition with a state that does', () => {
  const shared = (source, more = {}) =>
    findings(
      { states: { name: { show: 'page', allow: ['post:name'] }, review: { show: 'page', allow: ['post:send'] } } },
      { 'views/page.njk': source, ...more },
    );
  assert.equal(shared("{% include './part' %}", { 'views/part.njk': "{{ button('post:send') }}" }), [
    'action-not-allowed flows.a.states.name.allow',
  ]);
  assert.equal(
    shared(
      "{% if can('post:send') %}{{ button('post:send') }}{% endif %}{{ form('post:name') if page.state == 'name' }}",
    ),
    [],
  );
  for (const source of [
    "{% if rows %}{{ button('post:sned') }}{% endif %}",
    "{{ link('get:init', flow='b') }}",
    "{{ component('table', actions=[{ action: 'get:edit' }]) }}",
  ])
    assert.is(shared(source).length, 2, source);
  assert.equal(shared('{% if %}'), ['broken-template views/page.njk:1']);
});

test('a translation is missing if another language has it, a view asks for it, or a page would show a name instead', () => {
  const texts = { titles: { name: 'N', review: 'R', sent: 'S' }, fields: { name: 'N' } };
  const translated = (en, fr, view = '', locales = ['en', 'fr']) =>
    findings(
      { states: { sent: { show: 'sent' } } },
      { 'views/messages/en.json': json(en), 'views/messages/fr.json': json(fr), 'views/sent.njk': view },
      { locales },
    );
  assert.equal(translated(texts, texts, "{{ t('handrail.title') }}", ['en', 'fr', 'fr-CA']), []);
  assert.equal(translated({ ...texts, hello: 'Hello' }, texts, "\n{{ t('helo') }}"), [
    'missing-translation views/messages/fr.json hello',
    'missing-translation views/sent.njk:2',
  ]);
  assert.equal(translated({ titles: texts.titles }, { titles: texts.titles }), [
    'missing-translation flows.a.actions.post:name',
  ]);
  assert.is(translated(texts, texts, '', ['en', 'de']).at(-1), 'missing-translation views/messages/de.json handrail');
});

test("a step with one question needs no title, only a name in the run's progress", () => {
  const translated = (more) => {
    const texts = json({ titles: { review: 'R', sent: 'S' }, fields: { name: 'N' }, ...more });
    return findings(
      {},
      { 'views/messages/en.json': texts, 'views/messages/fr.json': texts },
      { locales: ['en', 'fr'] },
    );
  };
  assert.equal(
    [translated({}), translated({ steps: { name: 'N' } })],
    [['missing-translation flows.a.states.name'], []],
  );
});

test('a label that several forms lack is reported once', () => {
  const texts = json({ titles: { name: 'N', review: 'R', sent: 'S' } });
  const twice = {
    actions: { 'post:rename': { ...SOUND.actions['post:name'] } },
    states: { name: { ...SOUND.states.name, allow: ['post:name', 'post:rename'] } },
  };
  assert.equal(
    findings(twice, { 'views/messages/en.json': texts, 'views/messages/fr.json': texts }, { locales: ['en', 'fr'] }),
    ['missing-translation flows.a.actions.post:name'],
  );
});

test.run();
