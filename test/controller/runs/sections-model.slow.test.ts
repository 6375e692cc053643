// Random work on tasks and items, from new and stale pages of two runs, with Back, replays, removals, Change and a deploy.
// The model knows only what was accepted. After every step, all that the run shows must agree with it.

import { strict as assert } from 'node:assert';
import fc from 'fast-check';
import { field, form } from 'koa-handrail';
import { test } from 'uvu';
import { appStarter, count, seen } from '../../support/apps.ts';
import { fairConfig, helper, person, tasks, toTasks } from '../../support/fair.ts';

const start = appStarter(test);
const LAST_STEPS = ['owner/age', 'stall/pitch', 'bar/cellar', 'staff'];
const READERS = { owner: ['owner', 'stall', 'bar'], stall: ['stall', 'bar'], bar: ['bar'], staff: ['staff'] };
const OPEN = ['not-started', 'in-progress', 'completed'];
const FIELDS = ['adult', 'name', 'age', 'goods', 'fridge', 'pitch', 'cellar', 'role', 'permit', 'van'];

// With no message, Node looks for one in the compiled source, which takes minutes.
const check = (holds, message = 'the model does not allow this') => assert.ok(holds, message);

const withForm = (subflow, name, fields) => ({
  ...subflow,
  actions: { ...subflow.actions, [name]: { ...subflow.actions[name], form: form(fields) } },
});

/** It refuses an owner under 20, and a member of staff whose name has a star. */
const stricter = () =>
  fairConfig({
    tasks: {
      owner: { call: withForm(person, 'post:age', { age: field.integer({ min: 20 }) }) },
      staff: { ...tasks.staff, each: withForm(helper, 'post:name', { name: field.text({ pattern: /^[^*]*$/ }) }) },
    },
  });

function stepOf({ address }) {
  const query = new URL(address, 'http://local.invalid').searchParams;
  const [state, items] = [query.get('_state'), query.get('_item') ?? ''];
  return { state, items, key: `${state}@${items}`, task: state.split('/')[0] };
}

class Run {
  /** By step and item: what was last accepted there, and what was left typed. */
  accepted = new Map();
  drafts = new Map();
  removed = [];
  changes = 0;
  sent = undefined;

  constructor(visitor, address) {
    this.visitor = visitor;
    this.address = address;
  }

  value = (state, items = '') => this.accepted.get(`${state}@${items}`);
  isRemoved = (items) => this.removed.some((gone) => `${items}.`.startsWith(`${gone}.`));

  member(id) {
    const [name, role] = [this.value('staff/name', id), this.value('staff/role', id)];
    if (role !== 'driver') return { name, role };
    const vans = [...this.accepted]
      .filter(([key]) => key.startsWith(`staff/vans/van@${id}.`) && !this.isRemoved(key.split('@')[1]))
      .map(([, van]) => ({ van }));
    return { name, role, permit: this.value('staff/permit', id), vans };
  }

  /** What a review must show, given which members of staff are listed as finished. */
  answers(ids) {
    const goods = this.value('stall/goods');
    return {
      owner: { name: this.value('owner/name'), age: this.value('owner/age') },
      stall: {
        goods,
        ...(goods === 'food' && { fridge: this.value('stall/fridge') }),
        pitch: this.value('stall/pitch'),
      },
      ...(goods === 'drink' && { bar: { cellar: this.value('bar/cellar') } }),
      staff: ids.map((id) => this.member(id)),
    };
  }

  async read(state) {
    const request = {
      method: 'GET',
      address: `${this.address}&_state=${state}`,
      headers: { accept: 'application/json' },
    };
    const { hops, html } = await this.visitor.send(request);
    return hops.length === 1 ? JSON.parse(html) : {};
  }

  /** The statuses of its tasks and its staff, unless its task list is off the path. */
  async look() {
    const { tasks: rows } = await this.read('tasks');
    if (!rows) return undefined;
    const { items } = await this.read('staff');
    return {
      tasks: Object.fromEntries(rows.map(({ name, status }) => [name, status])),
      staff: Object.fromEntries(items.map(({ key, status }) => [key, status])),
      finished: items.filter(({ status }) => status === 'completed').map(({ key }) => String(key)),
    };
  }
}

/** A file is known by its name. */
const plain = (answers) => ({
  ...answers,
  staff: answers.staff.map((member) => (member.permit ? { ...member, permit: member.permit.name } : member)),
});

class World {
  runs = [];
  /** Every page that was shown, and every request that was accepted. */
  pages = [];
  requests = [];
  typed = 0;

  constructor(app, met) {
    this.app = app;
    this.met = met;
    this.visitor = app.visitor();
  }

  async begin() {
    const page = await toTasks(this.visitor);
    const run = new Run(this.visitor, page.address.replace(/&_state.*/, ''));
    run.accepted.set('adult@', 'yes');
    run.seen = await run.look();
    this.runs.push(run);
    this.keep(run, page);
  }

  stored = () => this.app.db.any('select id, revision, data::text from handrail.runs order by id');
  journal = () => count(this.app, 'handrail.journal');

  /** Promises 4 and 5: a page holds what was last accepted at its own step, in its own item and run, or a draft of it. */
  keep(run, page) {
    check(page.status === 200 || page.status === 422, `${page.status} at ${page.address}`);
    check(page.address.startsWith(run.address));
    const { key, items, task } = stepOf(page);
    if (READERS[task]) check(OPEN.includes(run.seen?.tasks[task]), `promise 1: ${task} is closed, but shown`);
    check(!run.isRemoved(items), `a removed item is shown at ${page.address}`);
    if (page.status === 200 && FIELDS.includes(page.state)) {
      const shown = page.state === 'permit' ? page.$('[data-file]').text().trim() : (page.field(page.state) ?? '');
      const known = [run.accepted.get(key) ?? '', run.drafts.get(key)].map(String);
      check(known.includes(String(shown)), `${key} shows "${shown}", not ${known}`);
    }
    if (page.state === 'review') assert.deepEqual(plain(seen(page, 'answers')), run.answers(run.seen.finished));
    this.pages.push({ run, page, changes: run.changes });
  }

  valueFor(state, n) {
    const text = `t${++this.typed}`;
    const choices = {
      adult: ['yes', 'yes', 'no'],
      age: [30, 19, 25, 20, 40, 22, 35],
      goods: ['drink', 'toys', 'drink', 'food', 'drink'],
      role: ['seller', 'driver'],
    };
    if (state === 'name' && n % 4 === 0) return `${text}*`;
    return choices[state]?.[n % choices[state].length] ?? text;
  }

  /** Sends a POST, and tells whether it was accepted. One that was not must have changed nothing. */
  async post({ run, page }, action, typing, onAccepted) {
    const request = page.prepare(action, typing);
    const [before, journal, was] = [await this.stored(), await this.journal(), run.seen];
    const answer = await page.tab.go(request);
    const isAccepted = (await this.journal()) > journal;
    const step = stepOf(page);
    const after = await this.stored();
    const others = (rows) => rows.filter(({ id }) => !run.address.endsWith(id));
    assert.deepEqual(others(after), others(before), 'promise 5: the other run is untouched');
    if (isAccepted) {
      check(!run.sent, 'promise 4: nothing is accepted after the final action');
      check(!run.isRemoved(step.items), 'a removed item stays removed');
      if (READERS[step.task]) check(OPEN.includes(was?.tasks[step.task]), `promise 1: ${step.task} was closed`);
      onAccepted?.(step);
      this.requests.push({ run, request, location: answer.hops[0] });
      run.seen = await run.look();
      this.checkOthersKept(step, was, run.seen);
    } else assert.deepEqual(after, before, 'a refusal changes nothing');
    this.met.add(`${isAccepted ? 'accepted' : answer.status === 422 ? 'invalid' : 'refused'} ${action}`);
    if (run.isRemoved(step.items)) this.met.add('page of a removed item');
    await this.checkRun(run);
    this.keep(run, answer);
    return { isAccepted, answer, was };
  }

  /** Promise 10. */
  checkOthersKept({ task, items }, was, now) {
    if (!was || !now) return;
    for (const name of Object.keys(READERS).filter((each) => !READERS[task]?.includes(each)))
      assert.equal(now.tasks[name], was.tasks[name], `a step of ${task} disturbed ${name}`);
    for (const id of Object.keys(was.staff).filter((each) => each !== items.split('.')[0] && each in now.staff))
      assert.equal(now.staff[id], was.staff[id], `a step of ${task} disturbed member ${id}`);
  }

  async checkRun(run) {
    const now = run.seen;
    if (!now) return;
    const { owner, stall, bar } = now.tasks;
    const all = run.answers(now.finished);
    const isWhole = (values) => Object.values(values).every((value) => value !== undefined);
    const listed = [...run.accepted.keys()]
      .flatMap((key) => (key.startsWith('staff/name@') ? key.split('@')[1] : []))
      .filter((id) => !run.isRemoved(id));
    assert.deepEqual(
      listed.filter((id) => !(id in now.staff)),
      [],
      'no item is lost',
    );
    assert.deepEqual(
      run.removed.filter((id) => id in now.staff),
      [],
    );
    check(listed.length <= 3, 'the list is within its max');
    assert.equal(stall === 'cannot-start', owner !== 'completed');
    assert.equal(bar === undefined, stall === 'completed' && all.stall.goods !== 'drink');
    if (owner === 'completed') check(isWhole(all.owner) && !(this.isStrict && all.owner.age < 20));
    if (stall === 'completed')
      check(
        isWhole(all.stall) && !(all.stall.goods === 'drink' && all.owner.age < 21),
        'a task rests on an old answer',
      );
    for (const member of all.staff) {
      check(isWhole(member) && !(this.isStrict && member.name.includes('*')));
      if (member.vans) check(member.vans.length >= 1 && member.vans.length <= 2);
    }
    if (now.tasks.staff === 'completed')
      assert.deepEqual(
        run.agreed.filter((id) => !run.isRemoved(id) && !now.finished.includes(id)),
        [],
        'an item dropped out unseen',
      );
    if (now.tasks.staff === 'completed')
      assert.deepEqual(
        listed.filter((id) => !run.known.includes(id)),
        [],
        'an item came after "no more"',
      );
    const files = await this.app.db.any('select name from handrail.uploads');
    for (const { permit } of all.staff) check(!permit || files.some(({ name }) => name === permit), 'a file is lost');
    const review = await run.visitor.open(`${run.address}&_state=review`);
    if (review.state !== 'review') return;
    assert.deepEqual(new Set(Object.values(now.tasks)), new Set(['completed']));
    assert.deepEqual(plain(seen(review, 'answers')), all);
  }

  async answer(tab, n) {
    const { run, page } = tab;
    const value = this.valueFor(page.state, n);
    const typing = { [page.state]: page.state === 'permit' ? new File([value], value) : value };
    let before;
    const { isAccepted, was } = await this.post(tab, `post:${page.state}`, typing, ({ key }) => {
      before = run.accepted.get(key);
      run.accepted.set(key, value);
      run.drafts.delete(key);
      run.changes++;
    });
    const { state, task, items } = stepOf(page);
    if (!isAccepted || !was || !run.seen) return;
    const keepsBranch = before === value || !['goods', 'role'].includes(page.state);
    if (LAST_STEPS.includes(state) || (keepsBranch && was.tasks[task] === 'completed' && !items))
      assert.equal(run.seen.tasks[task], 'completed');
    if (value === 'seller' || (keepsBranch && state !== 'staff/vans/van' && was.staff[items] === 'completed'))
      assert.equal(run.seen.staff[items], 'completed');
    if (state === 'owner/age' && was.tasks.stall === 'completed') {
      const isRefused = run.value('stall/goods') === 'drink' && value < 21;
      assert.equal(
        run.seen.tasks.stall,
        isRefused ? 'in-progress' : 'completed',
        'a change reopens just what it affects',
      );
      if (isRefused) this.met.add('reopened by another task');
    }
  }

  /** Promise 6: only a review of the run as it is can submit, and what it showed is what is stored. */
  async submit(tab) {
    const { run, page, changes } = tab;
    const isCurrent = changes === run.changes && !run.sent;
    const { isAccepted } = await this.post(tab, 'post:submit', {}, () => {
      run.sent = true;
    });
    if (!isCurrent) check(!isAccepted, 'a stale review was submitted');
    else if (!this.isStrict) check(isAccepted);
    if (isAccepted)
      assert.deepEqual(
        JSON.parse((await this.app.db.one('select title from notes order by id desc limit 1')).title),
        seen(page, 'answers'),
      );
  }

  async follow({ run, page }, selector, n) {
    const links = page.$(selector);
    if (links.length > 0) this.keep(run, await page.tab.open(links.eq(n % links.length).attr('href')));
    return links.length > 0;
  }

  async expectRefusal(page, name, status) {
    const before = await this.stored();
    const { statuses } = await page.force(`post:${name}`, { [name]: 'forced' });
    // Since the deploy, a page may be off the path with no change of the visitor's.
    check(statuses[0] === status || (this.isStrict && statuses[0] === 303), `post:${name} got ${statuses}`);
    assert.deepEqual(await this.stored(), before);
  }

  async finishList(tab) {
    const { run } = tab;
    await this.post(tab, 'post:done', {}, ({ state }) => {
      run.changes++;
      if (state === 'staff') [run.agreed, run.known] = [run.seen.finished, Object.keys(run.seen.staff)];
    });
  }
}

const offers = ({ page }, action) => page.actions.includes(action);

const MOVES = {
  /** What someone who wants to finish would do. */
  async onward(world, tab, n) {
    const { run, page } = tab;
    if (FIELDS.includes(page.state)) return world.answer(tab, n);
    if (page.state === 'review') return n % 5 === 0 ? world.submit(tab) : world.follow(tab, '[data-change]', n);
    if (offers(tab, 'post:remove')) {
      const gone = [stepOf(page).items, page.$('[name=item]').attr('value')].filter(Boolean).join('.');
      return world.post(tab, 'post:remove', {}, () => run.removed.push(gone) && run.changes++);
    }
    if (page.state === 'vans' && page.$('li[data-key]').length === 0 && tab.changes === run.changes && !run.sent)
      await world.expectRefusal(page, 'done', 422);
    if (
      page.state === 'tasks' &&
      !offers(tab, 'post:continue') &&
      tab.changes === run.changes &&
      page.$('[data-task]').length > 0
    )
      await world.expectRefusal(page, 'continue', 303);
    if (offers(tab, 'post:continue')) return world.post(tab, 'post:continue', {}, () => run.changes++);
    if (page.state === 'tasks') return world.follow(tab, '[data-task]:not([data-status=completed]) a', n);
    if (offers(tab, 'post:add') && (n % 2 === 0 || !offers(tab, 'post:done'))) return world.post(tab, 'post:add');
    if (offers(tab, 'post:done')) return world.finishList(tab);
    if (offers(tab, 'post:back')) return world.post(tab, 'post:back');
    if (run.sent) return world.begin();
  },
  link: (world, tab, n) => world.follow(tab, 'main a[href*="_state="]', n),
  /** Then a page that was left open on the item is sent. */
  async remove(world, { run }, n) {
    const page = await run.visitor.open(`${run.address}&_state=staff`);
    if (await world.follow({ run, page }, '[data-item=remove]', n)) await MOVES.onward(world, world.pages.at(-1), n);
    const left = world.pages.findLast(
      (tab) => tab.run === run && FIELDS.includes(tab.page.state) && run.isRemoved(stepOf(tab.page).items),
    );
    if (left) await world.answer(left, n);
  },
  async back(world, tab, n) {
    if (!offers(tab, 'post:back')) return;
    const { state } = tab.page;
    const draft = FIELDS.includes(state) && state !== 'permit' ? world.valueFor(state, n) : undefined;
    await world.post(
      tab,
      'post:back',
      draft ? { [state]: draft } : {},
      ({ key }) => draft && tab.run.drafts.set(key, draft),
    );
  },
  /** As the browser's Back or a refresh does. */
  async reload(world, { run, page }) {
    const before = await world.stored();
    world.keep(run, await page.duplicate());
    assert.deepEqual(await world.stored(), before);
  },
  /** Promise 3. */
  async replay(world, _, n) {
    const { run, request, location } = world.requests.at(-1 - (n % world.requests.length)) ?? {};
    if (!request) return;
    const before = [await world.stored(), await world.journal(), await count(world.app, 'notes')];
    const answer = await run.visitor.send(request);
    assert.deepEqual([await world.stored(), await world.journal(), await count(world.app, 'notes')], before);
    assert.deepEqual(answer.hops[0], location);
    world.keep(run, answer);
  },
  /** Promise 1. */
  async force(world, { page }, n) {
    const name = ['submit', 'pitch', 'approve', 'name'][n % 4];
    if (page.token && !page.actions.includes(`post:${name}`)) await world.expectRefusal(page, name, 409);
  },
  /** Any step of any task, by its address. */
  async peek(world, { run }, n) {
    const state = ['owner/name', 'stall/goods', 'bar/cellar', 'staff/name&_item=1', 'staff/name&_item=2', 'adult'][
      n % 6
    ];
    world.keep(run, await run.visitor.open(`${run.address}&_state=${state}`));
  },
  /** Changes the answer that another task has read. */
  async younger(world, { run }) {
    const page = await run.visitor.open(`${run.address}&_state=owner/age`);
    if (page.state === 'age') await world.answer({ run, page }, 3);
  },
  /** Two tabs add an item each, before either has typed anything. */
  async addTwice(world, { run }, n) {
    const blanks = [];
    for (let tab = 0; tab < 2; tab++) {
      const page = await run.visitor.open(`${run.address}&_state=staff`);
      if (offers({ page }, 'post:add') && (await world.post({ run, page }, 'post:add')).isAccepted)
        blanks.push(world.pages.at(-1));
    }
    for (const blank of blanks) await world.answer(blank, n);
  },
  async oldReview(world, _, n) {
    const reviews = world.pages.filter(({ page }) => page.state === 'review');
    if (reviews.length > 1) await world.submit(reviews[n % (reviews.length - 1)]);
  },
  async deploy(world) {
    const isAffected = (run) =>
      run.value('owner/age') < 20 || run.seen?.finished.some((id) => run.value('staff/name', id).includes('*'));
    if (world.isStrict || !world.runs.some(isAffected)) return;
    await world.app.restart(stricter());
    world.isStrict = true;
    for (const run of world.runs) {
      const was = run.seen;
      run.seen = await run.look();
      await world.checkRun(run);
      if (!was) continue;
      const isSpared = (id) => !run.value('staff/name', id)?.includes('*');
      for (const id of Object.keys(was.staff).filter(isSpared)) assert.equal(run.seen.staff[id], was.staff[id]);
      if (!(run.value('owner/age') < 20))
        assert.deepEqual({ ...run.seen.tasks, staff: '' }, { ...was.tasks, staff: '' });
      if (JSON.stringify(was) !== JSON.stringify(run.seen)) world.met.add('reopened by the deploy');
    }
  },
};

const WEIGHTS = {
  onward: 60,
  link: 8,
  remove: 3,
  back: 5,
  reload: 4,
  replay: 4,
  force: 2,
  peek: 5,
  addTwice: 2,
  younger: 2,
  oldReview: 3,
  deploy: 2,
};
const move = fc.record({
  name: fc.oneof(...Object.entries(WEIGHTS).map(([name, weight]) => ({ arbitrary: fc.constant(name), weight }))),
  isStale: fc.nat(6).map((n) => n === 0),
  page: fc.nat(999),
  n: fc.nat(999),
});

test('promises 1, 3 to 6 and 10 hold after every step of random work on tasks and items', async () => {
  const met = new Set();
  const { MODEL_SEED = 1, MODEL_RUNS = 6 } = process.env;
  const property = fc.asyncProperty(fc.array(move, { minLength: 130, maxLength: 130 }), async (moves) => {
    const world = new World(await start(fairConfig()), met);
    await world.begin();
    await world.begin();
    let newest = world.pages.at(-1);
    for (const { name, isStale, page, n } of moves) {
      const shown = world.pages.length;
      await MOVES[name](world, isStale ? world.pages[page % shown] : newest, n);
      // A stale page is another tab, which mostly is left again.
      if (world.pages.length > shown && (n % 4 === 0 || !(isStale || ['replay', 'oldReview'].includes(name))))
        newest = world.pages.at(-1);
    }
  });
  await fc.assert(property, {
    seed: Number(MODEL_SEED),
    numRuns: Number(MODEL_RUNS),
    unbiased: true,
    endOnFailure: true,
    includeErrorInReport: true,
  });
  const wanted = [
    'accepted post:submit',
    'refused post:submit',
    'accepted post:remove',
    'accepted post:van',
    'page of a removed item',
    'reopened by another task',
    'reopened by the deploy',
  ];
  assert.deepEqual(
    wanted.filter((situation) => !met.has(situation)),
    [],
    'the sessions reach the hard cases',
  );
});

test.run();
