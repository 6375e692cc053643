// A breadth-first search over kinds of page. Each attempt starts from fresh data, so the steps to a failure repeat it.

import { basename } from 'node:path';
import { passwordAuth } from '../../auth/password-auth.ts';
import { StartError } from '../../common/start-error.ts';
import { suggest } from '../../common/suggest.ts';
import { own } from '../../forms/field.ts';
import { NO_FORM } from '../../forms/form.ts';
import type { AnyAction } from '../../machine/action.ts';
import { Addresses } from '../../machine/addresses.ts';
import { type ActionNode, type FlowNode, SAVE, type StateNode } from '../../machine/nodes.ts';
import { allowedAction, isBuiltIn, isEntry } from '../../machine/sequence.ts';
import type { Selection } from '../document.ts';
import { controlsOf, formOf, type Typing, type Where } from '../requests.ts';
import type { Page } from '../visitor.ts';
import type { Coverage, Exploration, ExploreOptions, Failure } from './exploration.ts';
import { fill } from './filling.ts';
import { type Fail, lastCause, PageChecks } from './page-checks.ts';
import { describeStep, EXPLORER, locate, type Step, type World } from './world.ts';

interface Place {
  steps: Step[];
  state: StateNode;
}

interface Offer {
  action: ActionNode;
  where: Where;
  /** Those of its form. A link has none. */
  controls: Selection | undefined;
}

interface Move {
  action: ActionNode;
  step: Step;
  /** Tried only while one of the action's outcomes is still unseen. */
  isFallback?: boolean;
}

const stateName = ({ flow, id }: StateNode): string => `${flow?.name}/${id}`;
const transitionName = ({ flow, scope, name }: ActionNode, outcome: string): string =>
  `${flow.name}/${scope}${name} → ${outcome}`;

export class Explorer {
  readonly #world: World;
  readonly #options: ExploreOptions;
  readonly #checks: PageChecks;
  readonly #waiting: Place[] = [];
  readonly #seen = new Set<string>();
  readonly #covered = new Set<string>();
  readonly #failures = new Map<string, Failure>();
  readonly #blocked = new Map<string, Record<string, string> | undefined>();

  constructor(world: World, options: ExploreOptions) {
    this.#world = world;
    this.#options = options;
    this.#checks = new PageChecks(world);
  }

  async run(): Promise<Omit<Exploration, 'text'>> {
    const flows = [...this.#world.machine.flows.values()];
    const actions = new Set(
      flows.flatMap((flow) =>
        [flow.entries, flow.everywhere, ...[...flow.states.values()].map(({ allowed }) => allowed)].flatMap((map) => [
          ...map.values(),
        ]),
      ),
    );
    const names = [...actions].map(({ flow, name }) => `${flow.name}/${name}`);
    const stray = Object.keys(this.#options.samples ?? {}).find((name) => !names.includes(name));
    if (stray) throw new StartError(`There is a sample for "${stray}", which is no action. ${suggest(stray, names)}`);

    for (const step of this.#entries()) await this.#arrive(await this.#world.replay([step]), [step]);
    while (this.#waiting.length > 0) {
      this.#waiting.sort((a, b) => a.steps.length - b.steps.length);
      await this.#expand(this.#waiting.shift() as Place);
    }

    const coverage = (all: string[]): Coverage => ({
      covered: all.filter((name) => this.#covered.has(name)),
      missed: all.filter((name) => !this.#covered.has(name)),
    });
    return {
      states: coverage(flows.flatMap((flow) => [...flow.states.values()].map(stateName))),
      transitions: coverage(
        [...actions].flatMap((action) => [...action.to.keys()].map((outcome) => transitionName(action, outcome))),
      ),
      failures: [...this.#failures.values()],
      blocked: Object.fromEntries(
        [...this.#blocked].filter((entry): entry is [string, Record<string, string>] => entry[1] !== undefined),
      ),
    };
  }

  #isNew(...parts: unknown[]): boolean {
    const { size } = this.#seen;
    return this.#seen.add(JSON.stringify(parts)).size > size;
  }

  #samplesFor({ flow, name, module }: ActionNode): Typing[] {
    const given = [own(this.#options.samples ?? {}, `${flow.name}/${name}`) ?? []].flat();
    return module === (passwordAuth.signIn as AnyAction) ? [...given, EXPLORER] : given;
  }

  /** The addresses that could be bookmarks. */
  #entries(isWanted: (flow: FlowNode) => boolean = () => true): Step[] {
    const addresses = new Addresses();
    return [...this.#world.machine.flows.values()].filter(isWanted).flatMap(({ entries }) =>
      [...entries.values()].flatMap((entry) => {
        const needsInput = Object.values(entry.form?.fields ?? {}).some(({ required }) => required);
        return [...(needsInput ? [] : [{}]), ...this.#samplesFor(entry)].map(
          (values): Step => ({ kind: 'open', address: addresses.ofAction(entry, values) }),
        );
      }),
    );
  }

  #failer(steps: readonly Step[]): Fail {
    return (kind, message, last) => {
      const told = [...steps.map(describeStep), ...(last ? [last] : [])];
      const known = this.#failures.get(kind + message);
      if (!known || known.steps.length > told.length)
        this.#failures.set(kind + message, { kind, message, steps: told });
    };
  }

  /** Takes note of what the latest requests covered, and of the page that they ended on. Tells whether it is a new kind. */
  async #arrive(page: Page, steps: Step[]): Promise<boolean> {
    const { app, machine } = this.#world;
    const fail = this.#failer(steps);
    if (page.status >= 500) fail('error', `${page.status}: ${lastCause(app)}`);
    let state: StateNode | undefined;
    for (const line of app.logs.splice(0).filter(({ msg }) => msg === 'request') as Record<
      string,
      string | undefined
    >[]) {
      const flow = machine.flows.get(line.flow?.toLowerCase() ?? '');
      const action =
        flow && allowedAction(flow, line.action ?? '', flow.states.get(line.from ?? '') ?? machine.pages.error);
      if (action && line.outcome) this.#covered.add(transitionName(action, line.outcome));
      state = flow?.states.get(line.state ?? '');
    }
    if (!state || !page.flow || state.name !== page.state) return false;
    this.#covered.add(stateName(state));
    const offered = page.zone('content').actions.sort();
    const isRefused = page.status === 422;
    if (
      !this.#isNew(
        stateName(state),
        isRefused || offered,
        isRefused || page.$('[name=_edit]').closest('.field').find('option').length > 1,
      )
    )
      return false;
    await this.#checks.html(page, fail);
    await this.#options.onPage?.(page, app);
    if (!isRefused) this.#waiting.push({ steps, state });
    return !isRefused;
  }

  #offersOf(page: Page, state: StateNode): Offer[] {
    const offers = new Map<ActionNode, Offer>();
    for (const element of page.$('[data-action]')) {
      const control = page.$(element);
      const name = element.attribs['data-action'] as string;
      const form = control.is('a') ? undefined : formOf(page, control);
      const flowName = basename(
        (control.attr('href') ?? control.attr('formaction') ?? form?.attr('action') ?? '').replace(/\?.*/, ''),
      );
      const flow = this.#world.machine.flows.get(flowName.toLowerCase());
      const action = flow && allowedAction(flow, name, state);
      // A bare link to an entry leads where its bookmark does.
      if (
        !action ||
        (isEntry(action) && !form && !Object.values(action.form?.fields ?? {}).some(({ required }) => required))
      )
        continue;
      const where = { key: control.closest('[data-key]').attr('data-key') ?? null, flow: flowName };
      if (!offers.has(action) && ![...offers.keys()].some((other) => other.name === name && other.flow === flow))
        offers.set(action, { action, where, controls: form && controlsOf(page, form) });
    }
    return [...offers.values()];
  }

  async #expand({ steps, state }: Place): Promise<void> {
    const world = this.#world;
    const page = await world.replay(steps);
    const fail = this.#failer(steps);
    if (this.#isNew('refusals', stateName(state))) await this.#checks.refusals(page, state, fail);
    await this.#checks.links(page, fail);

    const moves: Move[] = [];
    for (const offer of this.#offersOf(page, state)) moves.push(...(await this.#movesFor(page, offer, steps)));
    // Looking changes nothing, so all of that can be done from this one page.
    for (const { step } of moves.filter(({ action }) => action.method === 'get'))
      await this.#arrive(await world.take(page, step, steps), [...steps, step]);
    for (const { action, step, isFallback } of moves.filter((move) => move.action.method === 'post')) {
      const isGeneral = action.flow.everywhere.has(action.name.toLowerCase()) || action.name === SAVE;
      const isUntried =
        this.#isNew(isGeneral ? action.flow.name : stateName(state), action.name, describeStep(step)) && !isFallback;
      if (isUntried || this.#hasUnseenOutcome(action)) await this.#post(steps, action, step);
    }
  }

  /** Each of its states has been seen, and each of its actions has had an outcome. */
  #isCovered({ states }: FlowNode): boolean {
    const wasUsed = (action: ActionNode): boolean =>
      action.to.size === 0 ||
      [...action.to.keys()].some((outcome) => this.#covered.has(transitionName(action, outcome)));
    return [...states.values()].every(
      (state) => this.#covered.has(stateName(state)) && [...state.allowed.values()].every(wasUsed),
    );
  }

  #hasUnseenOutcome(action: ActionNode): boolean {
    return [...action.to.keys()].some((outcome) => !this.#covered.has(transitionName(action, outcome)));
  }

  async #movesFor(page: Page, { action, where, controls }: Offer, before: readonly Step[]): Promise<Move[]> {
    if (!controls) return [{ action, step: { kind: 'click', action: action.name, where } }];
    const { typings, fallbacks, nonsense, isWaiting } = await fill(
      page,
      controls,
      action.form ?? NO_FORM,
      this.#world.app.context(),
      this.#options.text,
    );
    const [full = {}] = typings;
    const names = controls.toArray().map(({ attribs }) => attribs.name);
    const samples = this.#samplesFor(action).filter((sample) =>
      Object.keys(sample).every((name) => names.includes(name)),
    );
    const all = [
      ...samples.map((sample) => ({ ...full, ...sample })),
      ...typings,
      ...(Object.keys(nonsense).length > 0 ? [nonsense] : []),
      ...fallbacks,
    ];
    const submits = all.map(
      (typing): Move => ({
        action,
        step: { kind: 'submit', action: action.name, where, typing },
        isFallback: fallbacks.includes(typing),
      }),
    );
    const told = submits.map(({ step }) => describeStep(step));
    const refresh: Move[] =
      isWaiting && before.at(-1)?.kind !== 'edit' ? [{ action, step: { kind: 'edit', typing: full } }] : [];
    return [...refresh, ...submits.filter((_, index) => told.indexOf(told[index] as string) === index)];
  }

  async #post(before: Step[], action: ActionNode, step: Step): Promise<void> {
    const world = this.#world;
    const steps = [...before, step];
    const page = await world.replay(before);
    if (step.kind !== 'submit') return void (await this.#arrive(await world.take(page, step, before), steps));
    const request = page.prepare(step.action, step.typing, locate(page, step));
    const earlier = await world.digests();
    const next = await page.tab.go(request);
    const covered = this.#covered.size;
    await this.#arrive(next, steps);
    const name = `${action.flow.name}/${action.name}`;
    if (next.statuses[0] === 422 && !this.#blocked.has(name) && action.form) this.#blocked.set(name, next.errors);
    if (next.statuses[0] !== 303) return;
    this.#blocked.set(name, undefined);

    const once = await world.digests();
    await page.tab.visitor.fetch(request);
    if (JSON.stringify(await world.digests()) !== JSON.stringify(once))
      this.#failer(steps)('repeated', `"${name}" changed more when it was sent again`, 'send the same request again');
    // What it has changed, such as a cart or an order, may open pages that were not there before.
    if (this.#covered.size > covered && !isBuiltIn(action) && JSON.stringify(earlier) !== JSON.stringify(once))
      for (const entry of this.#entries((flow) => !this.#isCovered(flow)))
        await this.#arrive(await world.take(next, entry, steps), [...steps, entry]);

    if (
      this.#hasUnseenOutcome(action) &&
      earlier.shared !== once.shared &&
      this.#isNew('race', name, describeStep(step))
    ) {
      const raced = { ...step, raced: true };
      // The other visitor may be unable to take the same steps, as when they add a row that must be unique.
      const last = await world.take(await world.replay(before), raced, before).catch(() => undefined);
      if (last) await this.#arrive(last, [...before, raced]);
    }
  }
}
