import { load } from 'cheerio';
import { defineConfig, subflow, typed, webhook } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { diagramOf } from '../../../controller/analysis/diagram.ts';
import { toMermaid } from '../../../controller/analysis/mermaid.ts';
import { toSvg } from '../../../controller/analysis/svg.ts';
import { compile } from '../../../controller/machine/compile.ts';
import { sandbox } from '../../support/processes.ts';
import { market, person, TASKS } from './market.ts';

const { folder } = sandbox(test);

const configOf = (changes, settings = {}, files = {}) =>
  defineConfig({ root: folder(files), flows: { a: market(changes) }, auth: { rights: ['assess'] }, ...settings });

function found(...parts) {
  const { findings, warnings } = checkApplication(configOf(...parts), false);
  return [...findings, ...warnings].map(({ id, path }) => `${id} ${path.replace('flows.a.', '')}`);
}

const withTask = (extra) => ({ states: { tasks: { tasks: { ...TASKS, extra }, to: { done: 'review' } } } });
const changed = (actions, states = {}, exits = person.exits) =>
  subflow({ ...person, exits, actions: { ...person.actions, ...actions }, states: { ...person.states, ...states } });

test('tasks, items, an end, events, deadlines, a holder and sending back are no mistakes', () => {
  assert.equal(found(), []);
});

test('a task or an item is looked into, like any subflow', () => {
  const idle = changed({ 'post:spare': { to: 'spare' } }, { spare: {} });
  for (const key of ['call', 'each'])
    assert.equal(found(withTask({ [key]: idle })), [
      `unreachable-state states.tasks.tasks.extra.${key}.states.spare`,
      `unused-action states.tasks.tasks.extra.${key}.actions.post:spare`,
    ]);
});

test('a task or an item that can only be left is a dead end', () => {
  const unending = changed({ 'post:age': { to: { exit: 'left' } } }, {}, { done: typed(), left: typed() });
  assert.equal(found(withTask({ call: unending })), ['dead-end states.tasks.tasks.extra']);
  assert.equal(found(withTask({ each: unending })), ['dead-end states.tasks.tasks.extra.each']);
});

test('a page that ends a run must say so, unless an event or a holder leads there', () => {
  assert.equal(found({ states: { 'not-eligible': {} } }), ['dead-end states.not-eligible']);
  assert.equal(found({ actions: { 'post:submit': { to: 'pay' } } }), []);
});

test('a run comes to a final action again only by reopening, but may pass between holders', () => {
  assert.equal(found({ actions: { 'post:send-back': { to: 'tasks' } } }), ['final-twice actions.post:submit.final']);
  const referred = {
    actions: { 'post:refer': { to: 'advise' }, 'post:advise': { to: 'assess' } },
    states: {
      assess: { by: 'assess', allow: ['post:approve', 'post:send-back', 'post:refer'] },
      advise: { by: 'assess', allow: ['post:advise'] },
    },
  };
  assert.equal(found(referred), []);
});

test('an event needs a state that allows it, and a deadline, a webhook or code that fires it', () => {
  const unfired = { actions: { 'event:paid': { to: 'assess' } } };
  assert.equal(found(unfired), ['unfired-event actions.event:paid']);
  const payment = webhook({ verify: () => true, fires: ['event:paid'], read: () => undefined });
  assert.equal(found(unfired, { webhooks: { payment } }), []);
  assert.equal(found(unfired, { webhooks: { payment: null } }), ['wrong-type webhooks.payment']);
  assert.equal(found({ actions: { 'event:spare': { to: 'pay' } } }), ['unused-action actions.event:spare']);
});

test('a wait needs a way out, which staying, going round and sending back are not', () => {
  const undecided = (assess, actions = {}, states = {}) =>
    found({
      actions: { 'post:approve': undefined, 'post:send-back': undefined, ...actions },
      states: { granted: undefined, assess: { by: 'assess', ...assess }, ...states },
    });
  const endless = 'endless-wait states.assess';
  assert.equal(undecided({}), [endless]);
  assert.equal(undecided({ allow: ['post:note'] }, { 'post:note': { to: 'assess' } }), [endless]);
  assert.equal(undecided({ allow: ['post:again'] }, { 'post:again': { to: { reopen: 'tasks' } } }), [endless]);
  assert.equal(undecided({ allow: ['get:help'] }, { 'get:help': { to: 'lapsed' } }), [endless]);
  assert.equal(
    undecided(
      { allow: ['post:refer'] },
      { 'post:refer': { to: 'advise' }, 'post:advise': { to: 'assess' } },
      { advise: { by: 'assess', allow: ['post:advise'] } },
    ),
    [endless, 'endless-wait states.advise'],
  );
  assert.equal(undecided({ after: { '30 days': 'event:lapse' } }), []);
});

test('with several languages each task needs a label, and a list needs none for its own actions', () => {
  const titles = [
    'start',
    'not-eligible',
    'tasks',
    'staff',
    'name',
    'age',
    'review',
    'pay',
    'assess',
    'granted',
    'lapsed',
  ];
  const translated = (more) => {
    const texts = JSON.stringify({
      titles: Object.fromEntries(titles.map((name) => [name, 'T'])),
      fields: { name: 'N' },
      ...more,
    });
    return found({}, { locales: ['en', 'fr'] }, { 'views/messages/en.json': texts, 'views/messages/fr.json': texts });
  };
  const some = { tasks: { applicant: 'A', staff: 'S' } };
  assert.equal(translated(some), ['missing-translation states.tasks.tasks.partner']);
  assert.equal(translated({ ...some, a: { tasks: { partner: 'P' } } }), []);
});

const diagram = () => diagramOf(compile(configOf()).flows.get('a'));

test('Mermaid has frames for tasks and items, needs, events, deadlines and holders', () => {
  const { nodes } = diagram();
  const lines = toMermaid(diagram())
    .replace(/\bn(\d+)\b(?![([{])/g, (_, index) => nodes[index].id)
    .replace(/\bn\d+/g, '');
  for (const part of [
    '[["tasks"]]',
    '(["not-eligible"])',
    'subgraph g1 ["task partner, depending on applicant"]\n    ("partner/name")\n    ("partner/age")\n  end',
    'subgraph g2 ["task staff"]\n    [["staff"]]\n    subgraph g3 ["each item, 0 to 3"]\n      ("staff/name")',
    'tasks --> applicant/name',
    'g1 -.->|"needs"| g0',
    'staff -->|"post:add"| staff/name',
    'pay -.->|"event:paid"| assess',
    'pay -.->|"event:lapse<br>after 14 days"| lapsed',
    '{{"assess<br>by assess"}}',
    'assess -->|"post:send-back<br>(reopens)"| tasks',
  ])
    assert.match(lines, part);
});

test('the SVG has them too', async () => {
  const $ = load(await toSvg(diagram()), { xml: true });
  const textsOf = (selector) =>
    $(selector)
      .toArray()
      .map((part) => $(part).text().replace(/\s+/g, ' ').trim());
  assert.equal(textsOf('.cluster text').sort(), [
    'each item, 0 to 3',
    'task applicant',
    'task partner, depending on applicant',
    'task staff',
  ]);
  for (const edge of [
    'applicant/name->partner/name needs',
    'pay->pay event:remind after 3 days',
    'pay->assess event:paid',
  ])
    assert.ok(textsOf('.edge').includes(edge), edge);
  assert.ok(textsOf('.node').includes('assess assess by assess'));
});

test.run();
