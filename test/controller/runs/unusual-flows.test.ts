// Flows that are legal but rare, in which tasks, holders and deploys meet.
import {
  action,
  confirmEmail,
  failedJobs,
  field,
  flow,
  form,
  job,
  keptEvents,
  outcome,
  passwordAuth,
  redirect,
  resumeByLink,
  resumeLink,
  subflow,
  typed,
  worklist,
} from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { examine } from '../../../controller/analysis/examine.ts';
import { appStarter, count, desk, probe, seen, signedIn } from '../../support/apps.ts';
import {
  ageForm,
  driver,
  fairConfig,
  go,
  nameForm,
  person,
  seller,
  statuses,
  task,
  toTasks,
} from '../../support/fair.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const start = appStarter(test);
const EXIT = { exit: 'done' };
const NAME = ['name', { name: 'Ada' }];
const end = { show: probe() };
const runAddress = (page) => page.address.replace(/&_state.*/, '');
const asHolder = async (app, page) => (await signedIn(app, { rights: ['a'] })).open(runAddress(page));
const asOwner = (page) => page.tab.visitor.open(runAddress(page));

const configOf = (first, actions, states, options = {}) =>
  desk(
    {
      f: flow({
        runs: true,
        entry: ['get:init'],
        ...options,
        actions: { 'get:init': { to: first }, ...actions },
        states,
      }),
      resume: resumeByLink(),
    },
    { auth: { users: passwordAuth.users, rights: ['a', 'b'] } },
  );

const onePage = (name, declared) =>
  subflow({
    start: name,
    exits: { done: typed() },
    actions: { [`post:${name}`]: { ...declared, to: EXIT } },
    states: { [name]: { allow: [`post:${name}`] } },
  });
const [nameTask, ageTask] = [
  { call: onePage('name', { form: nameForm }) },
  { call: onePage('age', { form: ageForm }) },
];

test('a task never sees one that waits for it', async () => {
  const read = [];
  const run = action({ form: nameForm, answers: { 'b?': ageForm }, run: ({ answers }) => void read.push(answers) });
  const tasks = { a: { call: onePage('name', { run }) }, b: { ...ageTask, needs: ['a'] } };
  const app = await start(configOf('hub', {}, { hub: { tasks, to: { done: 'end' } }, end }));
  const page = await go(app.visitor().open('/f'), task('a'), NAME, task('b'), ['age', { age: 3 }], task('a'), NAME);
  assert.equal([read, statuses(page)], [[{}, {}], { a: 'completed', b: 'completed' }]);
});

test('a task with input keeps the parameters that its first step gives itself', async () => {
  const find = action({ form: nameForm, run: ({ input }) => outcome('done', { params: { found: input.name } }) });
  const call = subflow({
    input: typed(),
    start: 'find',
    exits: { done: typed() },
    actions: { 'post:find': { run: find, to: 'find' }, 'post:take': { to: EXIT } },
    states: { find: { show: probe(), allow: ['post:find', 'post:take'] } },
  });
  const app = await start(configOf('hub', {}, { hub: { tasks: { a: { call } }, to: { done: 'end' } }, end }));
  assert.equal(seen(await go(app.visitor().open('/f'), task('a'), ['find', { name: 'X' }]), 'params'), { found: 'X' });
});

test('what a holder enters is for holders, files included', async () => {
  const recommend = { form: form({ remark: field.text(), report: field.file() }), to: 'sign' };
  const app = await start(
    configOf(
      'name',
      { 'post:name': { form: nameForm, to: 'assess' }, 'post:recommend': recommend, 'post:sign': { to: 'end' } },
      {
        name: { allow: ['post:name'] },
        assess: { by: 'a', allow: ['post:recommend'] },
        sign: { by: 'b', allow: ['post:sign'] },
        end,
      },
    ),
  );
  const waiting = await go(app.visitor().open('/f'), NAME);
  const passed = await go(asHolder(app, waiting), [
    'recommend',
    { remark: 'Doubtful', report: new File(['notes'], 'r.txt') },
  ]);
  const file = passed.$('a[download]').attr('href');
  assert.equal([passed.value('remark'), (await passed.tab.open(file)).html], ['Doubtful', 'notes']);
  assert.not.match((await asOwner(waiting)).html, /Doubtful|r\.txt/);
  assert.is((await waiting.tab.open(file)).status, 404);
});

test('a redirect from an action that may also lead to a holder leaves the run waiting', async () => {
  const pay = action({ outcomes: ['free'], run: () => redirect('/resume') });
  const app = await start(
    configOf(
      'name',
      {
        'post:name': { form: nameForm, to: 'pay', final: true },
        'post:pay': { run: pay, to: { free: 'assess' } },
        'event:paid': { to: 'assess' },
        'post:ok': { to: 'end' },
      },
      {
        name: { allow: ['post:name'] },
        pay: { allow: ['post:pay', 'event:paid'] },
        assess: { by: 'a', allow: ['post:ok'] },
        end,
      },
    ),
  );
  const page = await go(app.visitor().open('/f'), NAME);
  await page.click('post:pay');
  assert.is(await app.fire('event:paid', { run: page }), 'delivered');
});

test("an action that both the owner and the holder have still closes the owner's steps", async () => {
  const app = await start(
    configOf(
      'name',
      { 'post:name': { form: nameForm, to: 'write' }, 'post:message': { to: 'assess' }, 'post:ok': { to: 'end' } },
      {
        name: { allow: ['post:name'] },
        write: { allow: ['post:message'] },
        assess: { by: 'a', allow: ['post:ok', 'post:message'] },
        end,
      },
    ),
  );
  const held = await asHolder(app, await go(app.visitor().open('/f'), NAME, 'message'));
  assert.equal(
    [held.$('[data-change]').length, (await held.tab.open(`${runAddress(held)}&_state=name`)).state],
    [0, 'assess'],
  );
});

test("a holder's action cannot lead to another flow", () => {
  const config = configOf(
    'name',
    { 'post:name': { form: nameForm, to: 'assess' }, 'post:ok': { to: { flow: 'resume' } } },
    { name: { allow: ['post:name'] }, assess: { by: 'a', allow: ['post:ok'] } },
  );
  assert.equal(
    examine(config, false).findings.map(({ path }) => path),
    ['flows.f.actions.post:ok.to'],
  );
});

test('a deploy changes nothing of what was sent, and a run that lacks a new answer does not start again', async () => {
  const configWith = (tasks, answers) =>
    configOf(
      'hub',
      { 'post:ok': { to: 'end' } },
      {
        hub: { tasks, to: { done: 'assess' } },
        assess: { by: 'a', show: probe({ answers }), allow: ['post:ok'] },
        end,
      },
    );
  const app = await start(configWith({ b: ageTask }, { b: ageForm }));
  const waiting = await go(app.visitor().open('/f'), task('b'), ['age', { age: 44 }], 'continue');
  const tasks = { a: nameTask, b: { ...ageTask, needs: ['a'] } };
  await app.restart(configWith(tasks, { 'a?': nameForm, b: ageForm }));
  assert.equal(seen(await asHolder(app, waiting), 'answers'), { b: { age: 44 } });
  await app.restart(configWith(tasks, { a: nameForm }));
  const failed = await asHolder(app, waiting);
  assert.equal([failed.status, failed.text.includes('this run was sent without')], [500, true]);
});

test('a run that is sent back keeps what it gained since, but not the parameters of its old branch', async () => {
  const given = [];
  const withParams = (params) => action({ run: () => outcome('done', { params }) });
  const submit = action({ run: ({ params }) => given.push(params) && outcome('done', { params: { paid: true } }) });
  const app = await start(
    configOf(
      'how',
      {
        'post:post': { run: withParams({ postage: 5 }), to: 'review' },
        'post:collect': { to: 'review' },
        'post:quit': { to: 'over' },
        'post:submit': { run: submit, to: 'assess' },
        'post:return': { to: { reopen: 'how' } },
      },
      {
        how: { allow: ['post:post', 'post:collect', 'post:quit'] },
        review: { allow: ['post:submit'] },
        assess: { by: 'a', allow: ['post:return'] },
        over: { end: true },
      },
    ),
  );
  const waiting = await go(app.visitor().open('/f'), 'post', 'submit');
  await go(asHolder(app, waiting), 'return');
  await go(asOwner(waiting), 'collect', 'submit');
  assert.equal(given, [{ postage: 5 }, { paid: true }]);

  await go(asHolder(app, waiting), 'return');
  await go(asOwner(waiting), 'quit');
  await app.advance(2 * 24 * 60 * 60);
  await app.sweep();
  assert.is(await count(app, 'handrail.runs'), 1);
});

test("a flow's right holds for its waiting page and its files", async () => {
  let link;
  const run = action({
    form: form({ name: field.text(), passport: field.file() }),
    async run(context) {
      link = await resumeLink(context, 'ada@example.org');
    },
  });
  const app = await start(
    configOf(
      'name',
      { 'post:name': { run, to: 'assess' }, 'post:ok': { to: 'end' } },
      { name: { allow: ['post:name'] }, assess: { by: 'a', allow: ['post:ok'] }, end },
      { right: 'signed-in' },
    ),
  );
  const waiting = await go((await signedIn(app, { rights: [] })).open('/f'), [
    'name',
    { name: 'Ada', passport: new File(['p'], 'p.txt') },
  ]);
  const guest = await go(app.visitor().open(link.replace(app.url, '')), 'resume');
  assert.equal([guest.status, (await guest.tab.open(waiting.$('a[download]').attr('href'))).status], [403, 403]);
});

test('a frozen task that reads a reopened one stays frozen if that is sent again unchanged, even in a full run', async () => {
  const ask = action({
    answers: { 'a?': nameForm },
    outcomes: ['known', 'unknown'],
    run: ({ answers }) => (answers.a ? 'known' : 'unknown'),
  });
  const b = subflow({
    start: 'ask',
    exits: { done: typed() },
    actions: { 'post:ask': { run: ask, to: { known: 'age', unknown: EXIT } }, 'post:age': { form: ageForm, to: EXIT } },
    states: { ask: { allow: ['post:ask'] }, age: { allow: ['post:age'] } },
  });
  const config = configOf(
    'hub',
    { 'post:return': { form: form({ tasks: field.choices({ options: ['a', 'b'] }) }), to: { reopen: 'hub' } } },
    {
      hub: { tasks: { a: { call: person }, b: { call: b } }, to: { done: 'assess' } },
      assess: { by: 'a', allow: ['post:return'] },
    },
  );
  const app = await start(config);
  const waiting = await go(
    app.visitor().open('/f'),
    task('a'),
    NAME,
    ['age', { age: 1 }],
    task('b'),
    'ask',
    ['age', { age: 2 }],
    'continue',
  );
  await app.restart(config, { limits: { dataBytes: 400 } });
  assert.is((await go(asHolder(app, waiting), ['return', { tasks: ['a'] }])).state, 'hub');
  await app.restart(config, { limits: {} });
  const page = await go(asOwner(waiting), task('a'), ['name', {}], ['age', {}]);
  assert.equal([statuses(page), page.$('[data-task] a').length], [{ a: 'completed', b: 'completed' }, 1]);
});

test('a subflow that becomes a task keeps its answers through an upgrade', async () => {
  const intro = { allow: ['post:intro'] };
  const app = await start(
    configOf('intro', { 'post:intro': { to: 'who' } }, { intro, who: { call: person, to: { done: 'end' } }, end }),
  );
  const page = await go(app.visitor().open('/f'), 'intro', NAME);
  const hub = { tasks: { who: { call: person } }, to: { done: 'end' } };
  await app.restart(
    configOf('intro', { 'post:intro': { to: 'hub' } }, { intro, hub, end }, { runs: { version: 2, upgrade() {} } }),
  );
  assert.is((await go(page.duplicate(), 'intro', task('who'))).field('name'), 'Ada');
});

test('an event that leads back to an earlier step leaves nothing of the old branch', async () => {
  const review = { show: probe({ answers: { 'name?': nameForm } }), allow: ['post:submit'] };
  const app = await start(
    configOf(
      'how',
      {
        'post:post': { to: 'name' },
        'post:collect': { to: 'review' },
        'post:name': { form: nameForm, to: 'review' },
        'post:submit': { to: 'pay', final: true },
        'event:failed': { to: 'how' },
      },
      {
        how: { allow: ['post:post', 'post:collect'] },
        name: { allow: ['post:name'] },
        review,
        pay: { allow: ['event:failed'] },
      },
    ),
  );
  const waiting = await go(app.visitor().open('/f'), 'post', NAME, 'submit');
  await app.fire('event:failed', { run: waiting });
  const again = await go(asOwner(waiting), 'collect');
  assert.equal([seen(again, 'answers'), again.text.includes('Ada')], [{}, false]);
});

test('every round of a question and its reply is kept, with its file, even if an action is renamed', async () => {
  const replyForm = form({ reply: field.text(), proof: field.file() });
  const configWith = (name) =>
    configOf(
      'name',
      {
        [name]: { form: nameForm, to: 'assess' },
        'post:ask': { form: form({ question: field.text() }), to: 'reply' },
        'post:reply': { form: replyForm, to: 'assess' },
      },
      {
        name: { allow: [name] },
        assess: { by: 'a', show: probe({ answers: { 'reply?': replyForm } }), allow: ['post:ask'] },
        reply: { allow: ['post:reply'] },
      },
    );
  const app = await start(configWith('post:name'));
  const waiting = await go(app.visitor().open('/f'), NAME);
  for (const n of [1, 2]) {
    await go(asHolder(app, waiting), ['ask', { question: `Q${n}` }]);
    const page = await asOwner(waiting);
    assert.is(page.field('reply'), '');
    await go(page, ['reply', { reply: `R${n}`, proof: new File([`p${n}`], 'p.txt') }]);
  }
  await app.restart(configWith('post:send'));
  const held = await asHolder(app, waiting);
  const all = (selector, read) => Promise.all([...held.$(selector)].map((each) => read(held.$(each))));
  assert.equal(await all('.summary [data-value]:not([data-value=proof])', (value) => value.text()), [
    'Ada',
    'Q1',
    'R1',
    'Q2',
    'R2',
  ]);
  assert.equal(await all('a[download]', async (link) => (await held.tab.open(link.attr('href'))).html), ['p1', 'p2']);
  assert.equal(
    [seen(held, 'answers').reply.reply, held.$('[data-change]').length, held.field('question')],
    ['R2', 0, ''],
  );
});

test('a deploy that gives a state a holder closes the steps before it', async () => {
  const configWith = (held) =>
    configOf(
      'name',
      { 'post:name': { form: nameForm, to: 'check' }, 'post:ok': { to: 'end', final: true } },
      { name: { allow: ['post:name'] }, check: { ...held, allow: ['post:ok'] }, end },
    );
  const app = await start(configWith({}));
  const page = await go(app.visitor().open('/f'), NAME);
  await app.restart(configWith({ by: 'a' }));
  await app.runJobs();
  const held = await asHolder(app, page);
  assert.equal([held.value('name'), held.$('[data-change]').length], ['Ada', 0]);
});

test('a state that some runs skip cannot be reopened', () => {
  const config = configOf(
    'how',
    {
      'post:long': { to: 'name' },
      'post:short': { to: 'assess' },
      'post:name': { to: 'assess' },
      'post:return': { to: { reopen: 'name' } },
    },
    {
      how: { allow: ['post:long', 'post:short'] },
      name: { allow: ['post:name'] },
      assess: { by: 'a', allow: ['post:return'] },
    },
  );
  assert.match(examine(config, false).findings[0].hint, 'how → assess');
});

test("a list's texts are not those of the list around it, and may name an answer that an item lacks", async () => {
  const fair = { staff: { lists: { item: '{name} [{permit}{nothing}]', add: 'Add staff' } } };
  const root = folder({ 'views/messages/en.json': JSON.stringify({ fair }), 'views/probe.njk': '' });
  const app = await start({ ...fairConfig(), root });
  const vans = await go(toTasks(app.visitor()), task('staff'), ...seller('Cy'), ...driver('Bob', 'V1').slice(0, -1));
  assert.equal([vans.$('li bdi').text(), vans.$('[data-item=add]').text()], ['V1', 'Add another']);
  const staff = await vans.click('post:done');
  assert.equal([staff.$('li bdi').first().text(), staff.$('[data-item=add]').text()], ['Cy []', 'Add staff']);
});

test('an address that is confirmed in an item gets no link to the whole run', async () => {
  const member = subflow({
    start: 'contact',
    exits: { done: typed() },
    actions: {},
    states: { contact: { call: confirmEmail(), to: { confirmed: EXIT } } },
  });
  const app = await start(configOf('staff', {}, { staff: { each: member, to: { done: 'end' } }, end }));
  const page = await go(app.visitor().open('/f'), 'add', ['email', { email: 'bob@example.org' }]);
  const [{ text }] = await app.inbox();
  assert.equal(
    [(await page.submit('post:code', { code: /\d{6}/.exec(text)[0] })).state, (await app.inbox()).length],
    ['staff', 1],
  );
});

test("a job that a holder orders has the owner's language", async () => {
  const locales = [];
  const tell = job({ run: ({ locale }) => locales.push(locale) });
  const run = action({ run: (context) => tell.enqueue(context) });
  const config = configOf(
    'name',
    { 'post:name': { form: nameForm, to: 'assess' }, 'post:ok': { run, to: 'end' } },
    { name: { allow: ['post:name'] }, assess: { by: 'a', allow: ['post:ok'] }, end },
  );
  const app = await start({ ...config, jobs: { tell }, locales: ['en', 'fr'] });
  await go(asHolder(app, await go(app.visitor({ 'accept-language': 'fr' }).open('/f'), NAME)), 'ok');
  await app.runJobs();
  assert.equal(locales, ['fr']);
});

test('the stock flows pass `check` in an application with no menu', () => {
  const flows = {
    resume: resumeByLink(),
    work: worklist({ right: 'a' }),
    jobs: failedJobs(),
    events: keptEvents({ right: 'a' }),
    reset: passwordAuth.resetPassword(),
    account: fairConfig().flows.account,
  };
  const { findings } = checkApplication(desk(flows, { auth: { users: passwordAuth.users, rights: ['a'] } }), false);
  assert.equal(
    findings.filter(({ path }) => path.startsWith('flows')),
    [],
  );
});

test.run();
