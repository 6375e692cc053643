// A breadth-first search over kinds of page. Each attempt starts from the data that its steps alone have left, so the
// steps to a failure repeat it.

import { StartError } from '../../common/start-error.ts';
import { suggest } from '../../common/suggest.ts';
import { type ActionNode, type FlowNode, SAVE, type StateNode } from '../../machine/nodes.ts';
import { isBuiltIn } from '../../machine/sequence.ts';
import type { Exploration, ExploreOptions } from './exploration.ts';
import { actionName, Findings, stateName } from './findings.ts';
import type { Journey } from './journey.ts';
import { type Lap, lapAfter, lapAt, looksOf, MAIN, progressAt } from './laps.ts';
import { type Move, Moves } from './moves.ts';
import { PageChecks } from './page-checks.ts';
import { describeStep, type Step } from './steps.ts';
import { isLong, type World } from './world.ts';

interface Todo {
  journey: Journey;
  /** With this, it comes after all that have none, and only if this still holds. */
  isNeeded: (() => boolean) | undefined;
  work(journey: Journey): Promise<unknown>;
}

interface Arrival {
  journey: Journey;
  state: StateNode | undefined;
  /** Exploring goes on from there. */
  isNew: boolean;
}

const REPEATING: Partial<Record<Step['kind'], string>> = {
  submit: 'send the same request again',
  event: 'deliver the same event again',
  wait: "run the deadline's job again",
};

export class Explorer {
  readonly #world: World;
  readonly #options: ExploreOptions;
  readonly #findings: Findings;
  readonly #checks: PageChecks;
  readonly #moves: Moves;
  readonly #todos: Todo[] = [];
  readonly #seen = new Set<string>();
  /** Where each accepted move in a long run has led, for later laps to go by. */
  readonly #ways = new Map<string, string>();

  constructor(world: World, options: ExploreOptions) {
    this.#world = world;
    this.#options = options;
    this.#findings = new Findings(world.app, world.machine);
    this.#checks = new PageChecks(world);
    this.#moves = new Moves(world, options, this.#findings);
  }

  async run(): Promise<Omit<Exploration, 'text'>> {
    const world = this.#world;
    const names = this.#findings.actions.map(actionName);
    const stray = Object.keys(this.#options.samples ?? {}).find((name) => !names.includes(name));
    if (stray) throw new StartError(`There is a sample for "${stray}", which is no action. ${suggest(stray, names)}`);

    await world.background.runScheduled();
    this.#findings.noteFailedJobs([]);
    for (const step of this.#moves.entries([...world.machine.flows.values()]))
      await this.#arrive(await world.replay([step]), MAIN);
    while (this.#todos.length > 0) {
      this.#todos.sort(
        (a, b) => Number(!b.isNeeded) - Number(!a.isNeeded) || a.journey.steps.length - b.journey.steps.length,
      );
      const { journey, isNeeded, work } = this.#todos.shift() as Todo;
      if (isNeeded?.() !== false) await work(await world.returnTo(journey));
    }
    return this.#findings.report();
  }

  #isNew(...parts: unknown[]): boolean {
    const { size } = this.#seen;
    return this.#seen.add(JSON.stringify(parts)).size > size;
  }

  /** The world must be as the journey has left it, and will be so again for `work`. */
  async #later(journey: Journey, work: Todo['work'], isNeeded?: () => boolean): Promise<void> {
    await this.#world.keep(journey);
    this.#todos.push({ journey, work, isNeeded });
  }

  /** Checks the page that a journey has ended on, if it is of a new kind, and plans to go on from it. */
  async #arrive(journey: Journey, arriving: Lap): Promise<Arrival> {
    const state = await this.#findings.note(journey);
    if (!state) return { journey, state, isNew: false };
    const { page, steps } = journey;
    const isRefused = page.status === 422;
    const kind = [
      stateName(state),
      isRefused || page.zone('content').actions.sort(),
      isRefused || page.$('[name=_edit]').closest('.field').find('option').length > 1,
      !this.#world.nextRole(journey, state),
    ];
    if (this.#isNew('page', kind, isLong(state.flow) && looksOf(page))) {
      await this.#checks.html(page, this.#findings.failer(steps));
      await this.#options.onPage?.(page, this.#world.app);
    }
    const lap = lapAt(state, arriving);
    const isNew = !isRefused && this.#isNew('place', kind, isLong(state.flow) && progressAt(page, state, lap));
    if (isNew) await this.#later(journey, (here) => this.#expand(here, state, lap));
    return { journey, state, isNew };
  }

  async #expand(here: Journey, state: StateNode, lap: Lap): Promise<void> {
    const world = this.#world;
    const fail = this.#findings.failer(here.steps);
    const role = world.nextRole(here, state);
    if (!role && this.#isNew('refusals', stateName(state))) await this.#checks.refusals(here.page, state, fail);
    await this.#checks.links(here.page, fail);
    const turn = role ? (await this.#arrive(await world.take(here, { kind: 'view', role }), lap)).journey : here;
    if (state.holder && this.#isNew('outsiders', stateName(state)))
      await this.#later(turn, (held) => this.#checks.outsiders(held, state, fail));
    if (role) return;

    const changes: Move[] = [];
    for (const move of await this.#moves.from(here, state, lap)) {
      if (move.isNeeded) await this.#later(here, (again) => this.#make(again, move), move.isNeeded);
      else if (move.action && move.action.method !== 'get') changes.push(move);
      // Looking changes nothing, so all of that can be done from this one page.
      else await this.#arrive(await world.take(here, move.step), move.lap);
    }
    await this.#makeThoseOfUse(here, state, changes);
  }

  /** Each move is made once. It is made again while its action has an unseen outcome, and to take each way on in a lap. */
  async #makeThoseOfUse(here: Journey, from: StateNode, moves: readonly Move[]): Promise<void> {
    const taken = new Set<string>();
    for (const move of moves) {
      const action = move.action as ActionNode;
      const isGeneral = action.flow.everywhere.has(action.name.toLowerCase()) || action.name === SAVE;
      const name = `${isGeneral ? action.flow.name : stateName(from)} ${action.name} ${describeStep(move.step)}`;
      const isUntried = this.#isNew(name) && !move.isFallback;
      const way = this.#ways.get(name);
      const leadsOn = way ? !taken.has(way) : move.step.kind === 'edit' && isLong(from.flow);
      if (!isUntried && !leadsOn && !this.#findings.hasUnseenOutcome(action)) continue;

      const arrival = await this.#make(await this.#world.returnTo(here), move);
      const { journey, state } = arrival;
      if (journey.again && state && isLong(from.flow) && !isGeneral && !isBuiltIn(action)) {
        this.#ways.set(name, `${action.name} ${stateName(state)}`);
        taken.add(this.#ways.get(name) as string);
        if (isUntried && move.isAnswer && !arrival.isNew) await this.#setAside(journey, state);
      }
      await this.#race(here, move, arrival);
    }
  }

  /** Other answers have led to a known page, but may matter further on, as they do to a task's `when`. */
  #setAside(journey: Journey, state: StateNode): Promise<void> {
    const { states } = state.flow as FlowNode;
    const lap = { name: journey.steps.map(describeStep).join(), isBare: true };
    return this.#later(
      journey,
      (here) => this.#expand(here, state, lap),
      () => [...states.values()].some((each) => !this.#findings.hasSeen(each)),
    );
  }

  /** Makes a move that may change something, checks that it counts once, and looks at what it has set off. */
  async #make(here: Journey, { step, action, lap }: Move): Promise<Arrival & { isShared: boolean }> {
    const [world, findings] = [this.#world, this.#findings];
    const [earlier, covered] = [await world.digests(), findings.count];
    const journey = await world.take(here, step);
    const arrival = await this.#arrive(journey, lap);
    if (action) findings.noteResult(action, journey);
    // An event that is refused is kept, and a job's work is done, so those change something too.
    if (!journey.again && !(step.kind === 'event' && journey.errors) && step.kind !== 'wait')
      return { ...arrival, isShared: false };

    await world.keep(journey);
    await this.#planSequels(arrival, lap);
    const once = await world.digests();
    await journey.again?.();
    if (journey.again && JSON.stringify(await world.digests()) !== JSON.stringify(once)) {
      const name = action ? actionName(action) : `${here.run?.flow.name}/${step.kind === 'wait' && step.event}`;
      findings.failer(journey.steps)('repeated', `"${name}" changed more when it was sent again`, REPEATING[step.kind]);
    }
    // What it has changed, such as a cart or an order, may open pages that were not there before.
    const isNews = findings.count > covered || (journey.errors && this.#isNew('kept event'));
    if (isNews && !(action && isBuiltIn(action)) && JSON.stringify(earlier) !== JSON.stringify(once))
      for (const entry of this.#moves.entries(
        [...world.machine.flows.values()].filter((flow) => !findings.isCovered(flow)),
      ))
        await this.#arrive(await world.take(journey, entry), MAIN);
    return { ...arrival, isShared: earlier.shared !== once.shared };
  }

  /** Plans to follow the links that have been mailed, and to wait for the next job or deadline. */
  async #planSequels({ journey, state }: Arrival, lap: Lap): Promise<void> {
    const { background } = this.#world;
    const opened = journey.steps.at(-2);
    for (const [mail, links] of await background.mailedLinks())
      for (const index of links.keys()) {
        // A link that has just been used may now say something else.
        const isUsed = opened?.kind === 'mail' && opened.mail === mail && opened.index === index;
        if (this.#isNew('link', mail, index, isUsed))
          await this.#later(journey, (here) => this.#openMail(here, { kind: 'mail', mail, index }, lap));
      }
    for (const { name, deadline } of await background.waitingJobs()) {
      const waitsAt = state?.events.size ? stateName(state) : undefined;
      if ((deadline && !waitsAt) || !this.#isNew('job', name, waitsAt, deadline?.fired)) continue;
      const step = { kind: 'wait', job: name, event: deadline?.event } as const;
      const next = lapAfter([...(state?.events.values() ?? [])], lap);
      return this.#later(journey, (here) => this.#make(here, { step, lap: next }));
    }
  }

  /** Another browser may well be refused, so only a link that leads nowhere is broken. */
  async #openMail(here: Journey, step: Step, lap: Lap): Promise<void> {
    const journey = await this.#world.take(here, step);
    if (journey.page.status === 404) this.#findings.failer(journey.steps)('broken-link', 'A mailed link gives 404');
    await this.#arrive(journey, lap);
  }

  async #race(here: Journey, { step, action, lap }: Move, { isShared }: { isShared: boolean }): Promise<void> {
    if (step.kind !== 'submit' || !action || !isShared || !this.#findings.hasUnseenOutcome(action)) return;
    if (!this.#isNew('race', actionName(action), describeStep(step))) return;
    const world = this.#world;
    // The other visitor may be unable to take the same steps, as when they add a row that must be unique.
    const journey = await world.take(await world.returnTo(here), { ...step, raced: true }).catch(() => undefined);
    if (journey) await this.#arrive(journey, lap);
  }
}
