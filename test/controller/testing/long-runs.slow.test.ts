import { cpSync } from 'node:fs';
import {
  action,
  confirmEmail,
  currentRun,
  defineConfig,
  field,
  fire,
  flow,
  form,
  job,
  keptEvents,
  mail,
  passwordAuth,
  refuse,
  resumeByLink,
  subflow,
  typed,
} from 'koa-handrail';
import { explore } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { prepareOnce } from '../../../controller/testing/prepared.ts';
import { appStarter, DESK, desk } from '../../support/apps.ts';
import { answers, fairConfig, go, owner, seller, toReview, toTasks } from '../../support/fair.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

const told = ({ failures }) => failures.map(({ kind, message, steps }) => [kind, message, steps.at(-1)]);
const broken = (message) => () => {
  throw new Error(message);
};

test('it completes tasks and nested lists, finds the answer that a task applies for, and follows a run that is sent back', async () => {
  const submitted = [];
  const submit = action({
    answers,
    outcomes: ['first', 'second'],
    async run({ db, answers }) {
      submitted.push(answers.staff.length);
      const isFirst = await db.run("insert into notes (title) select 'sent' where not exists (select from notes)");
      return isFirst ? 'first' : 'second';
    },
  });
  const config = fairConfig({
    actions: { 'post:submit': { run: submit, to: { first: 'assess', second: 'assess' }, final: true } },
  });
  const pages = [];
  const { states, transitions, failures, text } = await explore(config, {
    samples: { 'fair/post:age': { age: 30 } },
    onPage: (page) => pages.push(page),
  });
  assert.equal([states.missed, transitions.missed, failures], [[], [], []], text);
  assert.ok(states.covered.includes('fair/bar/cellar') && states.covered.includes('fair/staff/vans/van'));
  assert.equal([...new Set(submitted)].sort(), [0, 1]);
  const returned = pages.find((page) => page.state === 'tasks' && page.values.note);
  assert.equal(returned.tasks.owner, 'in-progress');
});

const asking = (its) =>
  subflow({
    start: 'ask',
    exits: { done: typed() },
    actions: { 'post:answer': { ...its, to: { exit: 'done' } } },
    states: { ask: { allow: ['post:answer'] } },
  });

const withHub = (hub, submit = action({ run() {} })) =>
  desk({
    home: flow({
      runs: true,
      entry: ['get:init'],
      actions: { 'get:init': { to: 'hub' }, 'post:submit': { run: submit, to: 'sent', final: true } },
      states: { hub: { ...hub, to: { done: 'review' } }, review: { allow: ['post:submit'] }, sent: {} },
    }),
  });

test('ten tasks are done in one order, and one that cannot be completed hides no other', async () => {
  let answered = 0;
  const call = asking({ run: action({ run: () => void answered++ }) });
  const tasks = Object.fromEntries([...'abcdefghij'].map((name) => [name, { call }]));
  const found = await explore(withHub({ tasks }));
  assert.equal([found.states.missed, found.failures, answered], [[], [], 10], found.text);

  const shut = asking({ form: form({ word: field.text({ pattern: /^sesame$/ }) }) });
  const { states, blocked } = await explore(withHub({ tasks: { shut: { call: shut }, open: { call } } }));
  assert.equal([states.missed, Object.keys(blocked)], [['home/review', 'home/sent'], ['home/post:answer']]);
});

test('it adds as many items as a list needs, and finds a fault in changing one', async () => {
  const nameForm = form({ name: field.text() });
  const insert = action({
    form: nameForm,
    async run({ db }) {
      const { count } = await db.one('select count(*) from notes');
      if (count === 2) throw new Error('A third note');
      await db.run('insert into notes (title) values (gen_random_uuid())');
    },
  });
  const found = await explore(withHub({ each: asking({ run: insert }), min: 2 }));
  assert.equal(found.states.missed, [], found.text);
  assert.ok(found.transitions.covered.includes('home/post:remove → done'), found.text);
  assert.equal(
    found.failures.map(({ kind, steps }) => [kind, steps.length, steps.at(-2)]),
    [['error', 7, 'change the first item']],
  );
});

const NOTHING = action({ run() {} });

/** A run that waits for a payment, and then for a holder. */
function planted({ sql = '', order = NOTHING, paid = () => {}, lapse = () => {}, rest = {} } = {}) {
  const root = folder({
    'db/migrations/002-fault.sql': sql,
    'views/mail/news.njk': '<h1>News</h1><a href="/nowhere">Read</a>',
  });
  cpSync(DESK, root, { recursive: true });
  const markPaid = action({
    form: form({ pence: field.integer(), method: field.choice({ options: ['card', 'cash'] }) }),
    outcomes: ['card', 'cash'],
    run: (context) => paid(context) ?? context.input.method,
  });
  const home = flow({
    runs: true,
    entry: ['get:init'],
    actions: {
      'get:init': { to: 'order' },
      'post:order': { run: order, to: 'pay', final: true },
      'event:paid': { run: markPaid, to: { card: 'assess', cash: 'assess' } },
      'event:remind': { to: 'pay' },
      'event:lapse': { run: action({ run: lapse }), to: 'lapsed' },
      'post:approve': { to: 'granted' },
    },
    states: {
      order: { allow: ['post:order'] },
      pay: { allow: ['event:paid'], after: { '3 days': 'event:remind', '14 days': 'event:lapse' } },
      assess: { by: 'assess', allow: ['post:approve'] },
      granted: {},
      lapsed: {},
    },
  });
  home.actions['event:paid'].firedByCode = true;
  return defineConfig({ root, auth: { rights: ['assess'] }, flows: { home, events: keptEvents() }, ...rest });
}

test('it delivers events from their forms or from samples, and fires each deadline at its time', async () => {
  const days = [];
  const config = planted({
    paid: ({ input }) => (input.pence === 120 ? undefined : refuse({ pence: 'nope' })),
    lapse: ({ now }) => void days.push(Math.round((now - Date.now()) / 86_400_000)),
  });
  const stuck = await explore(config);
  assert.equal(
    [stuck.states.missed, Object.keys(stuck.blocked), stuck.failures, days],
    [['home/assess', 'home/granted'], ['home/event:paid'], [], [14]],
  );
  assert.equal(stuck.transitions.missed, [
    'home/event:paid → card',
    'home/event:paid → cash',
    'home/post:approve → done',
  ]);

  const samples = { 'home/event:paid': [{ pence: 120 }, { pence: 120, method: 'cash' }] };
  const { states, transitions, failures, text } = await explore(config, { samples });
  assert.equal([states.missed, transitions.missed, failures], [[], [], []], text);
});

test('it finds an event and a deadline that fail', async () => {
  const found = await explore(planted({ paid: broken('No till'), lapse: broken('No bin') }));
  assert.equal(
    found.failures.map(({ kind, message, steps }) => [kind, /No \w+/.exec(message)?.[0], steps.at(-1)]),
    [
      ['error', 'No till', 'deliver event:paid with {"pence":1,"method":"card"}'],
      ['error', 'No bin', 'wait for the deadline event:lapse'],
      ['error', 'No bin', 'deliver event:lapse'],
    ],
    found.text,
  );
});

test('it finds an event and a deadline that count twice', async () => {
  const sql = `create function forget() returns trigger language plpgsql as
      'begin new.identity = gen_random_uuid(); return new; end';
    create trigger forget before insert on handrail.events for each row execute function forget();
    create function unfire() returns trigger language plpgsql as
      $$begin new.data = (new.data::jsonb #- '{stay,fired}')::json; return new; end$$;
    create trigger unfire before update on handrail.runs for each row execute function unfire()`;
  const found = await explore(planted({ sql }));
  assert.equal(
    told(found),
    [
      ['repeated', '"home/event:paid" changed more when it was sent again', 'deliver the same event again'],
      ['repeated', '"home/event:remind" changed more when it was sent again', "run the deadline's job again"],
      ['repeated', '"home/event:lapse" changed more when it was sent again', 'deliver the same event again'],
    ],
    found.text,
  );
});

test('it finds jobs that fail, whether ordered, delayed or scheduled, and a mailed link that leads nowhere', async () => {
  const jobs = {
    nightly: job({ schedule: '0 3 * * *', run: broken('nightly') }),
    soon: job({ run: broken('soon') }),
    later: job({ run: broken('later') }),
  };
  const news = mail({ view: 'mail/news' });
  const order = action({
    async run(context) {
      await jobs.soon.enqueue(context);
      await jobs.later.enqueue(context, {}, { delay: '1 hour' });
      await news.send(context, { to: 'ada@example.org', values: {} });
    },
  });
  const found = await explore(planted({ order, rest: { jobs, mails: { news } } }));
  assert.equal(
    told(found).sort(),
    [
      ['broken-link', 'A mailed link gives 404', 'open link 1 of the mail "news" in another browser'],
      ['error', 'The job "later" failed: later', 'wait for the job "later"'],
      ['error', 'The job "nightly" failed: nightly', undefined],
      ['error', 'The job "soon" failed: soon', 'deliver event:paid with {"pence":1,"method":"card"}'],
    ],
    found.text,
  );
});

test("a job that fires the run's event at once does not hide the deadlines", async () => {
  const charge = job({
    run: (context) => fire(context, 'event:paid', { run: context.input.run, input: { pence: 7, method: 'card' } }),
  });
  const order = action({ run: (context) => charge.enqueue(context, { run: currentRun(context).reference }) });
  const paid = ({ input }) => (input.pence === 7 ? undefined : refuse({ pence: 'nope' }));
  const { states, failures, text } = await explore(planted({ order, paid, rest: { jobs: { charge } } }));
  assert.equal([states.missed, failures], [[], []], text);
});

test('it finds a held state in which the owner or a stranger can act', async () => {
  const messagesWith = async (holder) => {
    const config = planted();
    prepareOnce(config).machine.flows.get('home').states.get('assess').holder = holder;
    const { failures } = await explore(config, {
      holder: (app) => app.signedIn({ id: '9', name: 'Bo', rights: ['assess'] }),
    });
    return failures.map(({ kind, message }) => `${kind}: ${message.replace('"assess" is held by "assess", but ', '')}`);
  };
  assert.equal(await messagesWith('signed-in'), [
    'not-refused: a stranger can see it',
    'not-refused: a stranger is offered "post:approve"',
    'not-refused: a stranger can send "post:approve"',
  ]);
  assert.equal(await messagesWith(undefined), [
    'not-refused: the owner is offered "post:approve"',
    'not-refused: the owner can send "post:approve"',
  ]);
});

test('it reads a code from the inbox, follows a mailed link before and after its use, and decides with just the right', async () => {
  const deciders = [];
  const approve = action({ run: ({ user }) => void deciders.push([user.administrator, user.rights]) });
  const home = flow({
    runs: true,
    entry: ['get:init'],
    actions: { 'get:init': { to: 'contact' }, 'post:approve': { run: approve, to: 'granted' } },
    states: {
      contact: { call: confirmEmail(), to: { confirmed: 'assess' } },
      assess: { by: 'assess', allow: ['post:approve'] },
      granted: {},
    },
  });
  const { states, failures, text } = await explore(
    desk(
      { home, resume: resumeByLink(), account: passwordAuth.account({ home: 'home' }) },
      { auth: { users: passwordAuth.users, signIn: 'account', rights: ['assess', 'other'] } },
    ),
  );
  assert.equal([states.missed, failures, deciders], [[], [], [[false, ['assess']]]], text);
});

test('a page gives the statuses of its tasks and opens one, and a review gives the values of each task and item', async () => {
  const app = await start(fairConfig({ states: { review: { show: 'handrail/decide', allow: ['post:submit'] } } }));
  const list = await go(toTasks(app.visitor()), ...owner());
  assert.equal(list.tasks, { owner: 'completed', stall: 'not-started', bar: 'cannot-start', staff: 'not-started' });
  assert.is((await list.openTask('stall')).state, 'goods');

  const review = await toReview(app.visitor(), ...seller('Bo'), ...seller('Cy'));
  const staff = review.section('staff');
  assert.equal(
    [
      review.section('owner').value('name'),
      staff.keys.map((key) => staff.row(key).values.name),
      review.row('2').value('name'),
    ],
    ['Ada', ['Bo', 'Cy'], 'Cy'],
  );
});

test.run();
