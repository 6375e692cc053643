import { action, condition, field, flow, form, outcome, state, subflow, typed } from 'koa-handrail';
import type { Same } from './parts.ts';

const nameForm = form({ name: field.text() });
const birthForm = form({ birth: field.date() });
const goodsForm = form({ goods: field.choices({ options: ['food', 'crafts'] }) });
const hygieneForm = form({ certificate: field.text() });
const personAnswers = { name: nameForm, birth: birthForm };
const run = () => {};

const person = subflow({
  start: 'name',
  exits: { done: typed() },
  actions: { 'post:name': { form: nameForm, to: 'birth' }, 'post:birth': { form: birthForm, to: { exit: 'done' } } },
  states: { name: { allow: ['post:name'] }, birth: { allow: ['post:birth'] } },
});

const stall = subflow({
  start: 'goods',
  exits: { done: typed() },
  actions: {
    // `applicant` is not its own, so its callers must have it.
    'post:goods': { run: action({ form: goodsForm, answers: { applicant: personAnswers }, run }), to: 'hygiene' },
    'post:hygiene': { form: hygieneForm, to: 'keeper' },
  },
  states: {
    goods: { allow: ['post:goods'] },
    hygiene: { allow: ['post:hygiene'] },
    keeper: { call: person, to: { done: 'helpers' } },
    helpers: { each: person, to: { done: { exit: 'done' } } },
  },
});

const stallAnswers = { goods: goodsForm, 'hygiene?': hygieneForm, keeper: personAnswers, 'helpers?': [nameForm] };
const submit = action({
  answers: { applicant: personAnswers, stall: stallAnswers, staff: [personAnswers], 'permit/name?': nameForm },
  run({ answers }) {
    type Person = { name: string; birth: string };
    true satisfies Same<
      typeof answers,
      {
        applicant: Person;
        stall: { goods: ('food' | 'crafts')[]; certificate?: string; keeper: Person; helpers?: { name: string }[] };
        staff: Person[];
        'permit/name'?: { name: string };
      }
    >;
    answers.staff.name; // error: 'name'
    return outcome('done', { params: { fee: 120 } });
  },
});

const fee = typed<{ fee: number }>();
const payment = state({ params: fee });
const markPaid = action({
  params: fee,
  form: form({ amount: field.integer() }),
  outcomes: ['paid', 'short'],
  run: () => 'paid',
});
const sellsFood = condition({ stall: { goods: goodsForm } }, ({ stall }) => stall.goods.includes('food'));
condition({ stall: { goods: goodsForm } }, ({ stall }) => stall.godos.length > 0); // error: godos

flow({
  runs: true,
  entry: ['get:init'],
  renamed: { person: 'applicant', 'person/called': 'applicant/name' },
  actions: {
    'get:init': { to: 'tasks' },
    'post:submit': { run: submit, to: 'pay', final: true },
    'event:paid': { run: markPaid, to: { paid: 'assess', short: 'pay' }, firedByCode: true },
    'event:remind': { to: 'pay' },
    'event:lapse': { to: 'lapsed' },
    'post:send-back': { to: { reopen: 'tasks' } },
  },
  states: {
    tasks: {
      tasks: {
        applicant: { call: person },
        stall: { call: stall, needs: ['applicant'] },
        permit: { call: person, when: sellsFood },
        staff: { each: person, min: 0, max: 10, show: 'staff' },
      },
      show: state({ answers: { 'applicant?': nameForm } }),
      to: { done: 'review' },
    },
    review: { allow: ['post:submit'] },
    pay: { show: payment, allow: ['event:paid'], after: { '3 days': 'event:remind', '14 days': 'event:lapse' } },
    assess: { by: 'licences.assess', allow: ['post:send-back'] },
    lapsed: { end: true },
  },
});

// Tasks and lists
const doctorsNote = subflow({
  input: typed<{ doctor: number }>(),
  start: 'note',
  exits: { done: typed() },
  actions: { 'post:note': { to: { exit: 'done' } } },
  states: { note: { allow: ['post:note'] } },
});

flow({
  runs: true,
  entry: ['get:init'],
  renamed: { person: 'aplicant' }, // error: "aplicant"
  actions: {
    'get:init': { to: 'tasks' },
    'get:doctor': { form: form({ doctor: field.integer() }), to: 'medical' },
    'post:to-task': { to: 'applicant' }, // error: "applicant"
    'post:to-tasks': { to: 'medical' }, // error: the parameter 'doctor'
    'post:to-list': { to: 'notes' }, // error: the parameter 'doctor'
    'post:misspelt': { to: { reopen: 'taks' } }, // error: "taks"
    'post:task': { to: { reopen: 'applicant' } }, // error: "applicant"
    'post:no-doctor': { to: { reopen: 'medical' } }, // error: the parameter 'doctor'
  },
  states: {
    tasks: {
      tasks: {
        applicant: { call: person },
        misspelt: { call: person, needs: ['aplicant'] }, // error: "aplicant"
        itself: { call: person, needs: ['itself'] }, // error: "itself"
        state: { call: person, needs: ['review'] }, // error: "review"
        key: { call: person, neds: ['applicant'] }, // error: neds
        single: { call: person, max: 3 }, // error: only a list
        unasked: { call: person, when: sellsFood }, // error: no step or task is named 'stall'
        bare: { call: person, when: () => true }, // error: condition
      },
      to: { done: 'review' },
    },
    medical: { tasks: { who: { call: person }, note: { call: doctorsNote } }, to: { done: 'notes' } },
    alone: { tasks: { only: { call: person, needs: ['other'] } }, to: { done: 'review' } }, // error: "other"
    notes: { each: doctorsNote, to: { done: 'reveiw' } }, // error: "reveiw"
    endless: { each: person }, // error: the outcome 'done'
    review: {},
  },
});

// Events and deadlines
flow({
  runs: true,
  entry: ['get:init', 'event:lapse'], // error: "event:lapse"
  everywhere: ['event:lapse'], // error: "event:lapse"
  menu: [{ action: 'event:lapse' }], // error: "event:lapse"
  actions: {
    'get:init': { to: 'wait' },
    'post:go': { to: 'wait', firedByCode: true }, // error: only an event
    'event:lapse': { to: 'wait' },
    'event:paid': { run: markPaid, to: { paid: 'wait' } }, // error: the outcome 'short'
    'event:early': { to: 'pay' }, // error: the parameter 'fee'
  },
  states: {
    wait: { after: { '1 day': 'event:early' } },
    pay: { show: payment },
    misspelt: { after: { '3 days': 'event:lpase' } }, // error: "event:lpase"
    posted: { after: { '3 days': 'post:go' } }, // error: "post:go"
    untimed: { after: { '3 dyas': 'event:lapse' } }, // error: '3 dyas'
    unpriced: { after: { '3 days': 'event:paid' } }, // error: the parameter 'fee'
    allowed: { allow: ['event:paid'] }, // error: the parameter 'fee'
  },
});

// Answers
const reading = {
  task: action({ answers: { aplicant: personAnswers }, run }),
  optional: action({ answers: { 'aplicant?': nameForm }, run }),
  step: action({ answers: { applicant: { nmae: nameForm } }, run }),
  path: action({ answers: { 'applicant/nmae': nameForm }, run }),
  item: action({ answers: { staff: [{ brith: birthForm }] }, run }),
  deep: action({ answers: { stall: { keeper: { nmae: nameForm } } }, run }),
  single: action({ answers: { applicant: [personAnswers] }, run }),
  list: action({ answers: { staff: personAnswers }, run }),
  innerList: action({ answers: { stall: { helpers: nameForm } }, run }),
  throughList: action({ answers: { 'staff/name': nameForm }, run }),
};

flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'tasks' },
    'post:task': { run: reading.task, to: 'review' }, // error: no step or task is named 'aplicant'
    'post:optional': { run: reading.optional, to: 'review' }, // error: named 'aplicant'
    'post:step': { run: reading.step, to: 'review' }, // error: named 'applicant/nmae'
    'post:path': { run: reading.path, to: 'review' }, // error: named 'applicant/nmae'
    'post:item': { run: reading.item, to: 'review' }, // error: named 'staff/brith'
    'post:deep': { run: reading.deep, to: 'review' }, // error: named 'stall/keeper/nmae'
    'post:single': { run: reading.single, to: 'review' }, // error: 'applicant' is not a list
    'post:list': { run: reading.list, to: 'review' }, // error: 'staff' is a list
    'post:inner-list': { run: reading.innerList, to: 'review' }, // error: 'stall/helpers' is a list
    'post:through-list': { run: reading.throughList, to: 'review' }, // error: 'staff' is a list
  },
  states: {
    tasks: {
      tasks: { applicant: { call: person }, stall: { call: stall }, staff: { each: person } },
      to: { done: 'review' },
    },
    review: { allow: 'any' },
    screen: { show: state({ answers: { stlal: goodsForm } }) }, // error: named 'stlal'
  },
});

const market = subflow({
  start: 'stall',
  exits: { done: typed() },
  actions: {},
  states: {
    stall: { call: stall, to: { done: 'check' } },
    check: { show: state({ answers: { stall: { godos: goodsForm } } }) }, // error: named 'stall/godos'
  },
});

flow({
  runs: true,
  entry: ['get:init'],
  actions: {
    'get:init': { to: 'stall' },
    // No state allows it, as when flows share a table of actions.
    'post:unused': { run: reading.task, to: 'end' },
  },
  states: {
    stall: { call: stall, to: { done: 'end' } }, // error: named 'applicant'
    stalls: { each: stall, to: { done: 'end' } }, // error: named 'applicant'
    market: { call: market, to: { done: 'end' } }, // error: named 'applicant'
    end: {},
  },
});
