// Random clicks, Back, Forward, refresh, new tabs and replays, compared after every step with a model that knows
// the promises but nothing of how they are kept.

import { strict as assert } from 'node:assert';
import fc from 'fast-check';
import { test } from 'uvu';
import { appStarter, signedIn } from '../support/apps.ts';
import { addArticle, addToCart, store } from '../support/store.ts';

const start = appStarter(test);
const FIELD = { contact: 'name', method: 'method', address: 'city' };

/** One run as the promises describe it. */
class Run {
  path = ['contact'];
  answers = {};
  drafts = {};
  revision = 0;
  changing = [];

  /** The state that asking for a state leads to. */
  locate(state) {
    return this.order ? 'receipt' : this.path.includes(state) ? state : this.path.at(-1);
  }

  shows(state) {
    return (state === this.path.at(-1) ? this.drafts[state] : undefined) ?? this.answers[state] ?? '';
  }

  get confirmed() {
    return {
      name: this.answers.contact,
      method: this.answers.method,
      city: this.path.includes('address') ? this.answers.address : null,
    };
  }

  answer(state, value, isChange) {
    const index = this.path.indexOf(state);
    if (isChange || this.changing.length > 0) this.changing.push('on', ...this.path.slice(index + 1, -1));
    this.isStored = true;
    this.answers[state] = value;
    this.drafts[state] = undefined;
    this.revision++;
    this.path.length = index + 1;
    do
      this.path.push(
        { contact: 'method', method: this.answers.method === 'deliver' ? 'address' : 'review', address: 'review' }[
          this.path.at(-1)
        ],
      );
    while (this.changing.includes(this.path.at(-1)));
    for (const passed of this.path.slice(index, -1)) this.drafts[passed] = undefined;
    if (this.path.at(-1) === 'review') this.changing = [];
    return this.path.at(-1);
  }
}

class World {
  /** Every page seen, with what was true when it was shown. */
  views = [];
  tabs = [];
  accepted = [];
  orders = [];
  quantity = 1;
  serial = 0;

  /** The other users' worlds, in the same application. */
  others = [];

  /** `tag` is in all that this visitor types. A signed-in one has a `login`. */
  constructor(app, seen, visitor, tag, login?) {
    Object.assign(this, { app, seen, visitor, tag, login });
  }

  /** Checks a page against the model, and enters it in its tab's history. */
  async arrive(tab, loading, run, wanted, { isChange = false, status = 200, index = tab.index + 1, cut = true } = {}) {
    const page = await loading;
    const state = run.locate(wanted);
    assert.deepEqual([page.status, page.state], [status, state]);
    assert.equal(page.values.user, this.login);
    for (const other of this.others) assert.ok(![other.tag, other.login].some((text) => page.html.includes(text)));
    if (status === 200 && FIELD[state])
      assert.deepEqual([page.field(FIELD[state]), page.errors], [run.shows(state), {}]);
    if (!FIELD[state]) {
      const { name, method, city = null, total } = page.values;
      assert.deepEqual({ name, method, city, total }, run.order ?? { ...run.confirmed, total: `${this.quantity}.00` });
    }
    const changing = isChange && state === wanted && run.path.includes('review') && !run.order;
    const view = {
      page,
      run,
      state,
      tab,
      isChange: status === 422 ? isChange : changing,
      revision: run.revision,
      quantity: this.quantity,
    };
    if (cut) tab.history.length = index;
    tab.history[index] = { run, state, isChange: isChange && state === wanted };
    Object.assign(tab, { index, view });
    this.views.push(view);
    this.seen.add(`${state} ${status}`);
    assert.deepEqual(
      await this.app.db.any('select name, method, city, total from orders where strpos(name, $1) > 0 order by number', [
        this.tag,
      ]),
      this.orders,
    );
  }

  newTab() {
    this.tabs.push({ history: [], index: -1 });
    return this.tabs.at(-1);
  }

  async post(view, action, typing, decide, copies = 1) {
    const { page, run, state, tab } = view;
    const request = page.prepare(action, typing);
    const earlier = this.accepted.find(
      (each) =>
        each.view === view && each.request.address === request.address && `${each.request.body}` === `${request.body}`,
    );
    const isOpen = !run.order && run.path.includes(state);
    const ordersBefore = this.orders.length;
    const result = earlier ?? (isOpen ? decide() : undefined) ?? { wanted: 'nowhere', refused: true };
    if (!earlier && !result.refused && !result.status) this.accepted.push({ view, request, wanted: result.wanted });
    if (result.refused) this.seen.add(`refused ${action}`);

    const others = Array.from({ length: copies - 1 }, () => this.visitor.send(request));
    await this.arrive(tab, page.tab.go(request), run, result.wanted, result);
    for (const other of await Promise.all(others)) assert.equal(other.state, tab.view.state);
    if (this.orders.length === ordersBefore) return;
    // The same cart as at first, so that only the run's own guards stand between an old review and an order.
    await addToCart(this.visitor, 'A');
    this.quantity = 1;
  }

  submit(view, deliver, copies) {
    const { run, state } = view;
    if (state === 'receipt') return undefined;
    if (state === 'review') return this.post(view, 'post:place', {}, () => this.place(view), copies);
    const value = state === 'method' ? (deliver ? 'deliver' : 'collect') : `${state} ${this.tag} ${++this.serial}`;
    const rest = { contact: { email: 'a@example.com' }, address: { street: 's', postcode: 'p' } }[state];
    return this.post(
      view,
      `post:${state}`,
      { ...rest, [FIELD[state]]: value },
      () => ({ wanted: run.answer(state, value, view.isChange) }),
      copies,
    );
  }

  place({ run, revision, quantity }) {
    if (revision !== run.revision) return undefined;
    run.revision++;
    if (quantity === this.quantity) {
      run.order = { ...run.confirmed, total: `${quantity}.00` };
      this.orders.push(run.order);
    }
    return { wanted: 'review' };
  }

  travel(tab, offset, move) {
    const entry = tab.history[tab.index + offset];
    return (
      entry &&
      this.arrive(tab, tab.view.page[move](), entry.run, entry.state, {
        ...entry,
        index: tab.index + offset,
        cut: false,
      })
    );
  }
}

const pick = (list, number) => list[number % list.length];

const MOVES = {
  submit: (world, { view }, n) => world.submit(view, n % 2, 1),
  doubleClick: (world, { view }, n) => world.submit(view, n % 2, 3),
  submitOldPage: (world, _, n) => world.submit(pick(world.views, n), n % 3, 1),
  submitOldReview(world, _, n) {
    const reviews = world.views.filter(({ state }) => state === 'review');
    return reviews.length > 0 && world.submit(pick(reviews, n));
  },
  mistake: (world, { view }) =>
    FIELD[view.state] &&
    world.post(view, `post:${view.state}`, { [FIELD[view.state]]: '' }, () => ({
      wanted: view.state,
      status: 422,
      isChange: view.isChange,
    })),
  async backLink(world, tab, n) {
    const { view } = tab;
    const { run, state } = view;
    if (state !== 'method' && state !== 'address') return;
    const draft = state === 'method' ? pick(['collect', 'deliver'], n) : `draft ${world.tag} ${++world.serial}`;
    await world.post(view, 'post:back', { [FIELD[state]]: draft }, () => {
      run.drafts[state] = draft;
      return {
        wanted: view.isChange && run.path.includes('review') ? 'review' : run.path[run.path.indexOf(state) - 1],
      };
    });
    if (n % 3 === 0) await world.travel(tab, -1, 'back');
  },
  change(world, tab, n) {
    const { page, run, state } = tab.view;
    const step = pick(page.values.city ? ['contact', 'method', 'address'] : ['contact', 'method'], n);
    return state === 'review' && world.arrive(tab, page.change(FIELD[step]), run, step, { isChange: true });
  },
  typeAddress(world, tab, n) {
    const state = pick(['contact', 'method', 'address', 'review', 'receipt'], n);
    return world.arrive(
      tab,
      tab.view.page.tab.open(tab.view.page.address.replace(/_state=.*/, `_state=${state}`)),
      tab.view.run,
      state,
    );
  },
  back: (world, tab) => world.travel(tab, -1, 'back'),
  forward: (world, tab) => world.travel(tab, 1, 'forward'),
  refresh: (world, tab) => world.travel(tab, 0, 'refresh'),
  newCheckout: (world) => world.arrive(world.newTab(), world.visitor.open('/checkout'), new Run(), 'contact'),
  duplicateTab(world, tab) {
    const { run, state, isChange } = tab.history[tab.index];
    return world.arrive(world.newTab(), tab.view.page.duplicate(), run, state, { isChange });
  },
  replay(world, _, n) {
    const { view, request, wanted } = pick(world.accepted, n) ?? {};
    return view && world.arrive(world.newTab(), world.visitor.send(request), view.run, wanted);
  },
  async addToCart(world) {
    await addToCart(world.visitor, 'A');
    world.quantity++;
  },
  async placeOutOfTurn(world, { view }) {
    if (!FIELD[view.state]) return;
    const body = new URLSearchParams({ _page: view.page.token });
    assert.equal((await world.visitor.send({ method: 'POST', address: '/checkout?action=place', body })).status, 409);
  },
  async stranger(world, { view }) {
    const stranger = world.others[0]?.visitor ?? world.app.visitor();
    if (!world.login) await addToCart(stranger, 'A');
    const article = await world.visitor.open('/shop?action=article&code=A');
    assert.equal((await stranger.send(article.prepare('post:add'))).status, 409);
    // A first page that nobody has answered leads to a run of the stranger's own.
    const opened = await stranger.open(view.page.address);
    if (view.run.isStored) assert.equal(opened.status, world.login ? 403 : 409);
    // Another user may have ordered all that was in their cart.
    else if (!world.login || !['cart', 'empty-cart'].includes(opened.state))
      assert.deepEqual(
        [opened.state, opened.field('name'), opened.address === view.page.address],
        ['contact', '', false],
      );
    if (view.state === 'review') assert.equal((await stranger.send(view.page.prepare('post:place'))).status, 409);
  },
};

const WEIGHTS = {
  submit: 8,
  mistake: 2,
  backLink: 3,
  change: 3,
  back: 3,
  submitOldPage: 2,
  submitOldReview: 2,
  replay: 2,
};
const move = fc.record({
  name: fc.oneof(...Object.keys(MOVES).map((name) => ({ arbitrary: fc.constant(name), weight: WEIGHTS[name] ?? 1 }))),
  tab: fc.nat(3),
  n: fc.nat(59),
  who: fc.nat(5),
});

async function worldsOf(app, seen, users) {
  if (users === 0) return [new World(app, seen, app.visitor(), '(anyone)')];
  const worlds = [];
  for (let index = 0; index < users; index++) {
    const login = `(login ${++logins})`;
    worlds.push(new World(app, seen, await signedIn(app, { login }), `(typed by ${index})`, login));
  }
  for (const world of worlds) world.others = worlds.filter((other) => other !== world);
  return worlds;
}
let logins = 0;

async function checkPromises(options, users, runs) {
  const app = await start(store, options);
  await addArticle(app, 'A', { price: 1, stock: 1_000_000 });
  const seen = new Set();
  const property = fc.asyncProperty(fc.array(move, { maxLength: users ? 120 : 70, size: 'max' }), async (moves) => {
    await app.db.run('delete from orders');
    const worlds = await worldsOf(app, seen, users);
    for (const world of worlds) {
      await addToCart(world.visitor, 'A');
      await MOVES.newCheckout(world);
    }
    // Each user's moves are in order, and the users move at the same time.
    const play = async (world) => {
      for (const { name, tab, n } of moves.filter(({ who }) => pick(worlds, who) === world)) {
        // Mostly the newest tab, so that runs get far enough to be interesting.
        const newest = world.tabs.findLast(({ view }) => view.state !== 'receipt') ?? world.tabs.at(-1);
        await MOVES[name](world, tab === 3 ? pick(world.tabs, n) : newest, n);
      }
    };
    await Promise.all(worlds.map(play));
  });
  const { MODEL_SEED = 1, MODEL_RUNS = runs } = process.env;
  await fc.assert(property, {
    seed: Number(MODEL_SEED),
    numRuns: Number(MODEL_RUNS),
    unbiased: true,
    endOnFailure: !process.env.MODEL_SHRINK,
    includeErrorInReport: true,
  });
  const wanted = ['receipt 200', 'address 422', 'refused post:place', 'refused post:address', 'refused post:contact'];
  assert.deepEqual(
    wanted.filter((situation) => !seen.has(situation)),
    [],
    'the sessions reach the hard cases',
  );
}

for (const [mode, shortcuts] of [
  ['on', undefined],
  ['off', []],
]) {
  test(`the promises hold after every step of random sessions, with shortcuts ${mode}`, () =>
    checkPromises({ shortcuts }, 0, shortcuts ? 30 : 60));

  test(`they hold for three users at once, who never see each other's data, with shortcuts ${mode}`, () =>
    checkPromises({ shortcuts, production: true }, 3, 20));
}

test.run();
