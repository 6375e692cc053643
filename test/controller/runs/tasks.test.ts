import { join } from 'node:path';
import { action, field, form, outcome, subflow, typed } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, seen, snapshot } from '../../support/apps.ts';
import {
  adultForm,
  ageForm,
  fairConfig,
  go,
  nameForm,
  owner,
  person,
  seller,
  stallOf,
  statuses,
  task,
  tasks,
  toReview,
  toTasks,
} from '../../support/fair.ts';
import { ROOT, sandbox } from '../../support/processes.ts';

const { folder, serve } = sandbox(test);
const start = appStarter(test);
const submitted = async (app) =>
  (await app.db.any('select title from notes order by id')).map(({ title }) => JSON.parse(title));
const listOf = (page) => page.tab.open(page.address.replace(/&_state.*/, '&_state=tasks'));

test('a status follows from the path, and the way on appears once every task is complete', async () => {
  const app = await start(fairConfig());
  let page = await toTasks(app.visitor());
  assert.equal(statuses(page), {
    owner: 'not-started',
    stall: 'cannot-start',
    bar: 'cannot-start',
    staff: 'not-started',
  });
  assert.equal([page.$('[data-task=stall] a').length, page.$('[data-tasks=done]').length], [0, 0]);

  page = await go(page, task('owner'), ['name', { name: 'Ada' }], 'back', 'back');
  assert.equal(statuses(page).owner, 'in-progress');
  page = await go(page, task('owner'));
  assert.is(page.state, 'age');
  page = await go(page, ['age', { age: 30 }], ...stallOf(), task('staff'), 'done');
  assert.equal(statuses(page), { owner: 'completed', stall: 'completed', staff: 'completed' });
  assert.is(page.$('[data-tasks=done]').attr('data-action'), 'post:continue');

  await go(page, 'continue', 'submit');
  assert.equal(await submitted(app), [
    { owner: { name: 'Ada', age: 30 }, stall: { goods: 'toys', pitch: 'A1' }, staff: [] },
  ]);
});

test('a task that cannot start opens by no address, and the list cannot be passed early', async () => {
  const app = await start(fairConfig());
  const list = await toTasks(app.visitor());
  const before = await snapshot(app);
  for (const state of ['stall', 'stall/goods', 'stall/pitch', 'bar', 'review']) {
    const page = await list.tab.open(list.address.replace('_state=tasks', `_state=${state}`));
    assert.equal([page.state, page.notices.length], ['tasks', 1], state);
  }
  const named = await go(list, task('owner'));
  assert.is((await named.force('post:goods', { goods: 'toys' })).status, 409);
  const early = await (await go(list, task('staff'), 'back')).force('post:continue');
  assert.equal([early.state, early.text.includes('Not every task')], ['tasks', true]);
  assert.equal((await snapshot(app))['public.notes'], before['public.notes']);
});

test('two tabs fill two tasks in turn, and neither disturbs the other', async () => {
  const app = await start(fairConfig());
  const list = await toTasks(app.visitor());
  let one = await go(list.duplicate(), task('owner'));
  let other = await go(list.duplicate(), task('staff'), 'add');
  one = await one.submit('post:name', { name: 'Ada' });
  other = await other.submit('post:name', { name: 'Bob' });
  [one, other] = await Promise.all([
    one.submit('post:age', { age: 30 }),
    other.submit('post:role', { role: 'seller' }),
  ]);
  const review = await go(other, 'done', ...stallOf(), 'continue');
  assert.equal(seen(review, 'answers'), {
    owner: { name: 'Ada', age: 30 },
    stall: { goods: 'toys', pitch: 'A1' },
    staff: [{ name: 'Bob', role: 'seller' }],
  });
});

test('two tabs that finish two tasks at the same moment, on two processes, keep both', async () => {
  const app = await start(fairConfig());
  const config = `import { fairConfig } from '${join(ROOT, 'test/support/fair.ts')}'; export default fairConfig();`;
  const root = folder({ 'config.ts': config, 'package.json': '{"type":"module"}' });
  const other = await serve(app.env, { args: ['start', root] });
  assert.ok(other.url, other.stderr);
  for (let round = 0; round < 10; round++) {
    const visitor = app.visitor();
    const list = await toTasks(visitor);
    const age = await go(list.duplicate(), task('owner'), ['name', { name: 'Ada' }]);
    const staff = await go(list.duplicate(), task('staff'), ...seller('Bob'));
    const done = staff.prepare('post:done');
    await Promise.all([
      visitor.send({ ...done, address: other.url + done.address }),
      age.submit('post:age', { age: 30 }),
    ]);
    assert.equal(statuses(await list.duplicate()), {
      owner: 'completed',
      stall: 'not-started',
      bar: 'cannot-start',
      staff: 'completed',
    });
  }
});

test('a review that was opened before a change cannot submit', async () => {
  const app = await start(fairConfig());
  const review = await toReview(app.visitor());
  await go(review.duplicate(), (page) => page.change('pitch'), ['pitch', { pitch: 'B2' }]);
  const refused = await review.click('post:submit');
  assert.equal([refused.state, refused.value('pitch'), await count(app, 'notes')], ['review', 'B2', 0]);
  assert.match(refused.text, /Your answers have changed/);
});

test('Change returns to the review, by way of the steps that are new', async () => {
  const app = await start(fairConfig());
  let page = await go(toReview(app.visitor()), (review) => review.change('name'));
  assert.is(page.field('name'), 'Ada');
  assert.is((await page.click('post:back')).state, 'review');
  page = await page.submit('post:name', { name: 'Eve' });
  assert.equal([page.state, page.value('name')], ['review', 'Eve']);

  page = await go(page.change('goods'), ['goods', { goods: 'food' }]);
  assert.is(page.state, 'fridge');
  page = await page.submit('post:fridge', { fridge: 'cold' });
  assert.equal([page.state, seen(page, 'answers').stall], ['review', { goods: 'food', fridge: 'cold', pitch: 'A1' }]);

  page = await go(page.change('goods'), ['goods', { goods: 'toys' }]);
  assert.equal([page.state, seen(page, 'answers').stall], ['review', { goods: 'toys', pitch: 'A1' }]);
});

test('a complete task stays so while it is gone through again, and Cancel leaves it alone', async () => {
  const app = await start(fairConfig());
  const list = await go(toTasks(app.visitor()), ...owner(), ...stallOf());
  const age = await go(list, task('owner'), ['name', { name: 'Eve' }]);
  assert.equal([age.state, age.field('age')], ['age', '30']);
  assert.equal(statuses(await listOf(age)), { owner: 'completed', stall: 'completed', staff: 'not-started' });
  assert.is(statuses(await go(list, task('stall'), 'cancel')).stall, 'completed');
});

test('a changed answer reopens the task that reads it only if that now refuses, and decides which tasks apply', async () => {
  const app = await start(fairConfig());
  let page = await go(toTasks(app.visitor()), ...owner(), ...stallOf('drink'));
  assert.is(statuses(page).bar, 'not-started');
  page = await go(page, task('bar'), ['cellar', { cellar: 'deep' }], task('staff'), 'done', 'continue');
  page = await go(page.change('age'), ['age', { age: 25 }]);
  assert.equal([page.state, seen(page, 'answers').bar], ['review', { cellar: 'deep' }]);

  page = await go(page.change('age'), ['age', { age: 19 }]);
  assert.equal(statuses(page), { owner: 'completed', stall: 'in-progress', bar: 'cannot-start', staff: 'completed' });
  page = await go(page, task('stall'));
  assert.equal([page.state, page.field('goods')], ['goods', 'drink']);
  page = await go(page, ['goods', { goods: 'toys' }], ['pitch', {}], 'continue');
  assert.equal(Object.keys(seen(page, 'answers')), ['owner', 'stall', 'staff']);
  assert.not.match(page.text, /deep/);
});

test('tasks keep their answers while an earlier step is changed, and a page that ends the run has Back', async () => {
  const app = await start(fairConfig());
  const list = await go(toTasks(app.visitor()), ...owner());
  const open = await go(list.duplicate(), task('stall'));
  const end = await go(list, 'back', ['adult', { adult: 'no' }]);
  assert.equal([end.state, end.actions.includes('post:back')], ['too-young', true]);
  assert.is((await open.submit('post:goods', { goods: 'toys' })).state, 'too-young');
  const again = await go(end, 'back', ['adult', { adult: 'yes' }]);
  assert.equal([statuses(again).owner, statuses(again).stall], ['completed', 'not-started']);
});

test('Back keeps a draft in its own task, and progress shows that task alone', async () => {
  const app = await start(fairConfig());
  const name = await go(toTasks(app.visitor()), task('owner'));
  assert.equal(
    [...name.$('[data-step]')].map((step) => step.attribs['data-step']),
    ['name', 'age'],
  );
  const list = await name.submit('post:back', { name: 'Ad' });
  assert.is(statuses(list).owner, 'not-started');
  assert.equal(
    [(await go(list, task('owner'))).field('name'), (await go(list, task('staff'), 'add')).field('name')],
    ['Ad', ''],
  );
});

test('a task that takes parameters is tried again when they change', async () => {
  const pick = action({ form: form({ town: field.text() }), run: ({ input }) => outcome('done', { params: input }) });
  const inTown = action({
    form: nameForm,
    outcomes: ['known', 'new'],
    run: ({ params }) => (params.town === 'Here' ? 'known' : 'new'),
  });
  const local = subflow({
    input: typed(),
    start: 'name',
    exits: { done: typed() },
    actions: {
      'post:name': { run: inTown, to: { known: { exit: 'done' }, new: 'age' } },
      'post:age': { form: ageForm, to: { exit: 'done' } },
    },
    states: { name: { allow: ['post:name'] }, age: { allow: ['post:age'] } },
  });
  const app = await start(
    fairConfig({ tasks: { local: { call: local } }, actions: { 'post:adult': { run: pick, to: 'tasks' } } }),
  );
  const list = await go(
    app.visitor().open('/fair'),
    ['adult', { town: 'Here' }],
    task('local'),
    ['name', { name: 'Ada' }],
    ...owner(),
  );
  assert.is(statuses(list).local, 'completed');
  const moved = await go(list, 'back', ['adult', { town: 'There' }]);
  assert.equal(
    [statuses(moved).local, statuses(moved).owner, (await go(moved, task('local'))).state],
    ['in-progress', 'completed', 'age'],
  );
});

test('a deploy reopens just the task that it affects, and `renamed` and `upgrade` reach tasks and items', async () => {
  const app = await start(fairConfig());
  const review = await toReview(app.visitor(), ...seller('Bob'));
  const strict = {
    ...person,
    actions: {
      ...person.actions,
      'post:age': { form: form({ age: field.integer({ min: 40 }) }), to: { exit: 'done' } },
    },
  };
  await app.restart(fairConfig({ tasks: { owner: { call: strict }, extra: { call: person } } }));
  const reopened = await review.click('post:submit');
  assert.equal(statuses(reopened), {
    owner: 'in-progress',
    stall: 'cannot-start',
    bar: 'cannot-start',
    staff: 'completed',
    extra: 'not-started',
  });
  assert.match(reopened.text, /has been updated since you began/);
  assert.is(statuses(await go(reopened, task('owner'), ['age', { age: 41 }])).stall, 'completed');

  const upgrade = ({ answers, items }) => {
    answers['owner/name'].name += ' L.';
    for (const each of items.crew) each.answers['crew/name'].name += ' M.';
  };
  const { staff } = tasks;
  const show = { ...fairConfig().flows.fair.states.review.show, answers: { owner: nameForm, crew: [nameForm] } };
  await app.restart(
    fairConfig({
      runs: { version: 2, upgrade },
      renamed: { staff: 'crew' },
      tasks: { staff: undefined, crew: staff },
      actions: { 'post:submit': { to: 'assess' } },
      states: { review: { show, allow: ['post:submit'] }, granted: {} },
    }),
  );
  const upgraded = await go(listOf(review), 'continue');
  assert.equal(seen(upgraded, 'answers'), {
    owner: { name: 'Ada L.', age: 41 },
    crew: [{ name: 'Bob M.', role: 'seller' }],
  });
});

test('a deploy that makes a task of a subflow keeps its answers, or starts again if the run began there', async () => {
  const linear = (first) => ({
    tasks: { owner: undefined, stall: undefined, bar: undefined },
    actions: {
      'get:init': { to: first },
      'post:adult': { form: adultForm, to: 'owner' },
      'post:submit': { to: 'assess' },
    },
    states: { owner: { call: person, to: { done: 'tasks' } }, review: { allow: ['post:submit'] }, granted: {} },
  });
  const app = await start(fairConfig(linear('adult')));
  const later = await go(app.visitor().open('/fair'), ['adult', { adult: 'yes' }], ['name', { name: 'Ada' }]);
  await app.restart(fairConfig(linear('owner')));
  const first = await go(app.visitor().open('/fair'), ['name', { name: 'Eve' }]);
  await app.restart(fairConfig());
  assert.is((await go(later.duplicate(), ['adult', {}], task('owner'))).field('name'), 'Ada');
  assert.match((await first.duplicate()).text, /has to start again/);
});

test('a program is given the tasks and the items, with their addresses', async () => {
  const app = await start(fairConfig());
  const visitor = app.visitor();
  const staff = await go(toTasks(visitor), task('staff'), ...seller('Bob'));
  const read = async (address) =>
    JSON.parse((await visitor.send({ method: 'GET', address, headers: { accept: 'application/json' } })).html);
  const list = await read(staff.address.replace('_state=staff', '_state=tasks'));
  assert.equal(
    list.tasks.map(({ name, status, address }) => [name, status, Boolean(address)]),
    [
      ['owner', 'not-started', true],
      ['stall', 'cannot-start', false],
      ['bar', 'cannot-start', false],
      ['staff', 'in-progress', true],
    ],
  );
  assert.not.ok(list.actions.some(({ name }) => name === 'post:continue'));
  const { items, actions } = await read(list.tasks[3].address);
  assert.equal(
    items.map(({ key, label, status }) => [key, label, status]),
    [[1, 'Bob', 'completed']],
  );
  assert.equal(
    actions.map(({ name }) => name),
    ['post:done', 'post:add', 'post:remove', 'get:init', 'post:back'],
  );
});

test.run();
