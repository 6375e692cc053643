import { action, condition, field, flow, form, state, subflow, typed } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { examine } from '../../../controller/analysis/examine.ts';
import { desk } from '../../support/apps.ts';
import { ageForm, answers, fairConfig, goodsForm, nameForm, person, tasks } from '../../support/fair.ts';

const findings = (config) => examine(config, false).findings;
const brief = (changes) =>
  findings(fairConfig(changes)).map(({ id, path }) => `${id} ${path.replace('flows.fair.', '')}`);
const reading = (declared) => ({
  actions: { 'post:submit': { run: action({ answers: declared, run() {} }), to: 'assess' } },
});
const problems = (declared) => findings(fairConfig(reading(declared))).map(({ problem }) => problem);
const withAction = (name, changes) => ({
  ...person,
  actions: { ...person.actions, [name]: { ...person.actions[name], ...changes } },
});

test('a sound task list has no findings', () => {
  assert.equal(
    [brief(), problems(answers), problems({ owner: nameForm, 'owner/age': ageForm, staff: [nameForm] })],
    [[], [], []],
  );
});

test('tasks that wait for each other are found, through conditions too', () => {
  const [{ id, problem }] = findings(fairConfig({ tasks: { owner: { call: person, needs: ['bar'] } } }));
  assert.equal([id, problem.split(': ')[1]], ['needs-cycle', 'owner → bar → stall → owner']);
  assert.equal(brief({ tasks: { extra: { call: person, needs: ['extra'] } } }), [
    'needs-cycle states.tasks.tasks.extra',
  ]);
});

test('mistakes in a task or a list are named at their place', () => {
  const at = 'states.tasks.tasks.extra';
  for (const [extra, expected] of [
    [{ call: person, needs: ['ownr'] }, `unknown-task ${at}.needs[0]`],
    [{ call: person, each: person }, `wrong-type ${at}`],
    [{}, `wrong-type ${at}`],
    [{ call: person, max: 2 }, `wrong-type ${at}.max`],
    [{ each: person, min: 3, max: 2 }, `wrong-type ${at}.max`],
    [{ call: person, when: () => true }, `wrong-type ${at}.when`],
    [{ call: person, when: condition({ stal: goodsForm }, () => true) }, `unknown-state ${at}.when.answers.stal`],
    [{ call: { ...person, exits: { done: typed() }, start: 'nme' } }, `unknown-state ${at}.call.start`],
    [{ call: withAction('post:age', { final: true }) }, `conflicting-keys ${at}.call.actions.post:age.final`],
  ])
    assert.equal(brief({ tasks: { extra } }), [expected]);
  assert.equal(brief({ tasks: { review: { call: person } } }), ['bad-name states.tasks.tasks.review']);

  const unclear = subflow({
    start: 'a',
    exits: { yes: typed(), no: typed() },
    actions: { 'post:yes': { to: { exit: 'yes' } }, 'post:no': { to: { exit: 'no' } } },
    states: { a: { allow: ['post:yes', 'post:no'] } },
  });
  assert.equal(brief({ tasks: { extra: { call: unclear } } }), [`unknown-exit ${at}.call.exits`]);
  const plain = flow({
    entry: ['get:init'],
    actions: { 'get:init': { to: 'a' } },
    states: { a: { each: person, to: { done: 'a' } } },
  });
  assert.equal(
    findings(desk({ plain })).map(({ id }) => id),
    ['needs-runs'],
  );
});

test('an answer that may be missing, or has the wrong shape, is refused', () => {
  const fridgeForm = form({ fridge: field.text() });
  for (const [declared, expected] of [
    [{ bar: answers['bar?'] }, '"review" can be reached without answering "bar"'],
    [{ stall: { fridge: fridgeForm } }, '"stall" can be completed without answering "stall/fridge"'],
    [{ stall: fridgeForm }, '"stall" can be completed without answering "fridge"'],
    [{ staff: [{ vans: [form({})] }] }, 'an item of "staff" can be completed without answering "staff/vans"'],
    [{ staff: nameForm }, '"staff" is a list'],
    [{ owner: [nameForm] }, '"owner" is no list'],
    [{ 'staff/name': nameForm }, 'no state "staff/name"'],
    [{ owner: { nme: nameForm } }, 'no state "owner/nme"'],
    [{ owner: goodsForm }, '"owner" does not keep "goods"'],
  ])
    assert.equal(problems(declared), [expected]);
});

test("a task's action reads another task only if it needs it, or marks it as optional", () => {
  const reader = (declared) => ({
    ...person,
    actions: {
      ...person.actions,
      'post:age': { run: action({ form: ageForm, answers: declared, run() {} }), to: { exit: 'done' } },
    },
  });
  const of = (declared, needs) =>
    brief({ tasks: { extra: { call: reader(declared), needs } } }).map((line) => line.split(' ')[0]);
  assert.equal(
    [of({ owner: nameForm }, ['stall']), of({ 'owner?': nameForm }, []), of({ owner: nameForm }, [])],
    [[], [], ['missing-answer']],
  );
  assert.equal(of({ bar: answers['bar?'] }, ['bar']), ['missing-answer']);
  const list = { ...tasks.staff, show: state({ answers: { staff: [nameForm] } }) };
  assert.equal(brief({ tasks: { staff: list } }), []);
});

test('mistakes in events, deadlines and holders are named at their place', () => {
  const assess = { allow: ['post:approve', 'post:send-back'], by: 'fair.assess' };
  const lapse = { 'event:lapse': { to: 'granted' } };
  for (const [changes, expected] of [
    [{ states: { assess: { ...assess, by: 'fair.asess' } } }, 'unknown-right states.assess.by'],
    [{ states: { assess: { ...assess, by: 'signed-in' } } }, 'wrong-type states.assess.by'],
    [
      { actions: lapse, states: { assess: { ...assess, after: { fortnight: 'event:lapse' } } } },
      'wrong-type states.assess.after.fortnight',
    ],
    [
      { states: { assess: { ...assess, after: { '2 days': 'post:approve' } } } },
      'unknown-event states.assess.after.2 days',
    ],
    [
      {
        actions: { 'event:lapse': { to: { flow: 'account' } } },
        states: { assess: { ...assess, after: { '2 days': 'event:lapse' } } },
      },
      'conflicting-keys actions.event:lapse.to',
    ],
    [{ actions: { 'post:send-back': { to: { reopen: 'taks' } } } }, 'unknown-state actions.post:send-back.to.reopen'],
    [
      { actions: { 'get:init': { to: 'assess' }, 'post:send-back': { to: 'granted' } }, states: { granted: {} } },
      'step-by-get actions.get:init.to',
    ],
  ])
    assert.equal(brief(changes), [expected]);
});

test('a form that sends back may offer only tasks that exist', () => {
  const sendBack = { form: form({ tasks: field.choices({ options: ['stal'] }) }), to: { reopen: 'tasks' } };
  assert.equal(brief({ actions: { 'post:send-back': sendBack } }), ['unknown-task actions.post:send-back.form']);
});

test('an outcome may still be called "reopen"', () => {
  const run = action({ outcomes: ['reopen', 'close'], run: () => 'close' });
  const plain = flow({
    entry: ['get:init'],
    actions: { 'get:init': { run, to: { reopen: 'a', close: 'a' } } },
    states: { a: {} },
  });
  assert.equal(findings(desk({ plain })), []);
});

test.run();
