// Flows that are put together from parts, as a program written against the first release may do. Compiled, never run.
import { action, type Form, field, flow, form, type Input, outcome, state, subflow, typed } from 'koa-handrail';
import { some } from './expect.ts';

const isOn = some<boolean>();
const nameForm = form({ name: field.text() });
const key = form({ id: field.integer() });
const run = () => {};
const save = action({ outcomes: ['saved', 'stale'], run: () => outcome('saved', { params: { id: 1 } }) });
const untyped = JSON.parse('{}');

const sharedActions = { 'post:leave': { to: { flow: 'home' } }, 'post:stay': { to: 'a' } } as const;
const plainStates = { plain: { show: 'view' }, empty: {}, guarded: { right: 'a' }, closed: { allow: [] } };

flow({
  entry: some<'get:init'[]>(),
  everywhere: isOn ? ['post:leave'] : undefined,
  actions: {
    ...sharedActions,
    'get:init': { to: isOn ? 'a' : 'plain' },
    'post:either': { to: isOn ? 'a' : { flow: 'home', action: 'get:other' } },
    'post:maybe-form': { form: isOn ? nameForm : undefined, to: 'a', final: isOn },
    'post:modules': { run: isOn ? action({ run }) : action({ form: nameForm, run }), to: 'a' },
    'post:tables': { run: save, to: isOn ? { saved: 'a', stale: 'a' } : { saved: 'plain', stale: { flow: 'home' } } },
    'post:whole': isOn ? { to: 'a' } : { to: 'plain', right: 'a' },
    'post:untyped-target': { to: untyped },
    'post:untyped-table': { run: save, to: untyped },
    'post:untyped-form': { form: untyped, to: untyped },
    'post:untyped-module': { run: untyped, to: untyped },
  },
  states: {
    ...plainStates,
    a: { allow: isOn ? ['post:stay'] : ['post:leave', 'post:either'] },
    b: { allow: some<('post:stay' | 'post:leave')[]>() },
    c: { allow: ['post:stay', ...(isOn ? (['post:leave'] as const) : [])] },
    d: { allow: isOn ? 'any' : ['post:stay'], show: isOn ? 'view' : state({}) },
    e: { allow: undefined, show: undefined, to: undefined },
    f: isOn ? { show: 'view' } : { allow: ['post:stay'] },
    g: { allow: untyped },
  },
});

flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'a' }, ...(isOn ? { 'post:extra': { to: 'a' } as const } : {}) },
  states: { a: {}, ...(isOn ? { extra: { show: 'view' } } : {}) },
});

flow({
  entry: ['get:init'],
  actions: { 'get:init': { to: 'page-1' }, 'post:next': { run: action({ answers: { any: key }, run }), to: 'page-2' } },
  states: Object.fromEntries([1, 2].map((page) => [`page-${page}`, { allow: ['post:next'] as const }])),
});

export const ask = <Value extends object>(question: Form<Value>) =>
  subflow({
    start: 'ask',
    exits: { done: typed() },
    actions: {
      'post:ask': { run: action({ form: question, run }), to: 'check' },
      'post:again': { form: question, to: 'check' },
      'post:check': { run: action({ answers: { ask: question }, run }), to: { exit: 'done' } },
    },
    states: {
      ask: { allow: ['post:ask', 'post:again'] },
      check: { show: state({ answers: { ask: question } }), allow: ['post:check'] },
    },
  });

export const review = <Question extends Form>(question: Question, view: string) =>
  flow({
    runs: true,
    entry: ['get:init'],
    actions: {
      'get:init': { to: 'ask' },
      'post:ask': { run: action({ form: question, run }), to: 'check' },
      'post:check': { run: action({ answers: { ask: question }, run }), to: 'ask' },
    },
    states: {
      ask: { show: view, allow: ['post:ask'] },
      check: { show: state({ answers: { ask: question } }), allow: ['post:check'] },
    },
  });

export const reading = <Forms extends Record<string, Form>>(answers: Forms) =>
  flow({
    runs: true,
    entry: ['get:init'],
    actions: { 'get:init': { to: 'ask' }, 'post:ask': { run: action({ answers, run }), to: 'ask' } },
    states: { ask: { show: state({ answers }), allow: ['post:ask'] } },
  });

export const using = <Question extends Form>(question: Question, use: (answer: Input<Question>) => void) =>
  action({ answers: { ask: question }, run: ({ answers }) => use(answers.ask) });

// A module may stand in for another that reads other answers.
const first = action({ answers: { who: nameForm }, run });
export const modules: (typeof first)[] = [first, action({ run }), action({ answers: { who: nameForm, key }, run })];
export const screens = [state({ answers: { who: nameForm } })];
screens.push(state({ answers: { key } }));
export const subflows = [ask(nameForm)];
subflows.push(subflow({ start: 'other', exits: { done: typed() }, actions: {}, states: { other: {} } }));

flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'who' },
    'post:whole': { run: action({ answers: { who: nameForm, 'who/ask?': nameForm }, run }), to: 'end' },
    'post:unknown': { run: action({ answers: some<Record<string, Form>>(), run }), to: 'end' },
    'post:never-allowed': { run: action({ answers: { elsewhere: nameForm }, run }), to: 'end' },
  },
  states: { who: { call: ask(nameForm), to: { done: 'end' } }, end: { allow: ['post:whole', 'post:unknown'] } },
});
