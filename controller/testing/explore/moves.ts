// What can be done from a page.

import { basename } from 'node:path';
import { passwordAuth } from '../../auth/password-auth.ts';
import { own } from '../../forms/field.ts';
import { NO_FORM } from '../../forms/form.ts';
import type { AnyAction } from '../../machine/action.ts';
import { Addresses } from '../../machine/addresses.ts';
import type { ActionNode, FlowNode, StateNode } from '../../machine/nodes.ts';
import { allowedAction, isEntry } from '../../machine/sequence.ts';
import { type Selection, taskLink } from '../document.ts';
import { controlsOf, formOf, type Typing, type Where } from '../requests.ts';
import type { Page } from '../visitor.ts';
import { EXPLORER } from './cast.ts';
import { inputsFor } from './event-inputs.ts';
import type { ExploreOptions } from './exploration.ts';
import { fill } from './filling.ts';
import type { Findings } from './findings.ts';
import type { Journey } from './journey.ts';
import { BARE, countItems, itemsWanted, type Lap, lapAfter, MAIN } from './laps.ts';
import { describeStep, type Step } from './steps.ts';
import type { World } from './world.ts';

interface Offer {
  action: ActionNode;
  where: Where;
  /** Those of its form. A link has none. */
  controls: Selection | undefined;
}

export interface Move {
  step: Step;
  lap: Lap;
  /** A plain link has none. */
  action?: ActionNode | undefined;
  /** Tried only while one of the action's outcomes is still unseen. */
  isFallback?: boolean;
  /** It gives an answer that later steps may depend on. */
  isAnswer?: boolean;
  /** It is put off until all else has been tried, and is then made only if this holds. */
  isNeeded?: (() => boolean) | undefined;
}

const needsInput = ({ form }: ActionNode): boolean =>
  Object.values(form?.fields ?? {}).some(({ required }) => required);

function distinct(moves: Move[]): Move[] {
  const told = moves.map(({ step }) => describeStep(step));
  return moves.filter((_, index) => told.indexOf(told[index] as string) === index);
}

export class Moves {
  readonly #world: World;
  readonly #options: ExploreOptions;
  readonly #findings: Findings;
  readonly #edited = new Set<StateNode>();

  constructor(world: World, options: ExploreOptions, findings: Findings) {
    this.#world = world;
    this.#options = options;
    this.#findings = findings;
  }

  /** The addresses that could be bookmarks. */
  entries(flows: readonly FlowNode[]): Step[] {
    const addresses = new Addresses();
    return flows.flatMap((flow) =>
      [...flow.entries.values()].flatMap((entry) =>
        [...(needsInput(entry) ? [] : [{}]), ...this.#samplesFor(entry)].map(
          (values): Step => ({
            kind: 'open',
            address: addresses.ofAction(entry, values),
            role: this.#world.cast.visitorOf(flow),
          }),
        ),
      ),
    );
  }

  async from(journey: Journey, state: StateNode, lap: Lap): Promise<Move[]> {
    const { page } = journey;
    const moves = [...this.#intoTasks(page, state, lap), ...this.#intoItems(page, state, lap)];
    const lacksItems = state.list && countItems(page) < itemsWanted(state.list, lap);
    for (const offer of this.#offersOf(page, state)) {
      const { action } = offer;
      if (action.builtIn === 'add' && !lacksItems) continue;
      const next = action.builtIn === 'done' && lacksItems ? BARE : lapAfter([action], lap);
      moves.push(...(await this.#forOffer(journey, offer, next)));
    }
    for (const event of state.events.values()) moves.push(...(await this.#forEvent(event, state, lap)));
    return moves;
  }

  #samplesFor({ flow, name, module }: ActionNode): Typing[] {
    const given = [own(this.#options.samples ?? {}, `${flow.name}/${name}`) ?? []].flat();
    return module === (passwordAuth.signIn as AnyAction) ? [...given, EXPLORER] : given;
  }

  /** One order is enough: the first task that is left and can be opened. The others count if it cannot be completed. */
  #intoTasks(page: Page, { tasks = [] }: StateNode, lap: Lap): Move[] {
    return tasks
      .filter(({ name }) => page.tasks[name] !== 'completed' && page.$(taskLink(name)).length > 0)
      .map(({ name, start }, index) => ({
        step: { kind: 'follow', selector: taskLink(name), purpose: `open the task "${name}"` },
        lap,
        isNeeded: index === 0 ? undefined : () => !this.#findings.hasSeen(start),
      }));
  }

  /** One item of each list is changed, and one is removed. */
  #intoItems(page: Page, state: StateNode, lap: Lap): Move[] {
    const { list } = state;
    if (!list || countItems(page) < itemsWanted(list, MAIN) || this.#edited.has(state)) return [];
    this.#edited.add(state);
    const follow = (control: string, next: Lap): Move[] => {
      const selector = `[data-status="completed"] a[data-item="${control}"]`;
      const step = { kind: 'follow', selector, purpose: `${control} the first item` } as const;
      return page.$(selector).length > 0 ? [{ step, lap: next }] : [];
    };
    const changing = { name: `changing ${state.path}`, detour: { list, from: lap } };
    return [...follow('change', changing), ...follow('remove', lap)];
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
      if (!action || (isEntry(action) && !form && !needsInput(action))) continue;
      const where = { key: control.closest('[data-key]').attr('data-key') ?? null, flow: flowName };
      if (!offers.has(action) && ![...offers.keys()].some((other) => other.name === name && other.flow === flow))
        offers.set(action, { action, where, controls: form && controlsOf(page, form) });
    }
    return [...offers.values()];
  }

  async #forOffer({ page, steps }: Journey, { action, where, controls }: Offer, lap: Lap): Promise<Move[]> {
    if (!controls) return [{ action, lap, step: { kind: 'click', action: action.name, where } }];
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
    const submit = (typing: Typing, code?: string): Move => ({
      action,
      lap,
      step: { kind: 'submit', action: action.name, where, typing, code },
      isFallback: fallbacks.includes(typing),
      isAnswer: typing !== nonsense && Object.keys(typing).length > 0,
    });
    const box = action.form && controls.filter('[autocomplete="one-time-code"], [name="code"]').attr('name');
    const withCode = box && (await this.#world.background.mailedCode()) ? [submit(full, box)] : [];
    const refresh: Move[] =
      isWaiting && steps.at(-1)?.kind !== 'edit' ? [{ action, lap, step: { kind: 'edit', typing: full } }] : [];
    const all = [
      ...samples.map((sample) => ({ ...full, ...sample })),
      ...typings,
      ...(Object.keys(nonsense).length > 0 ? [nonsense] : []),
      ...fallbacks,
    ];
    return distinct([...refresh, ...withCode, ...all.map((typing) => submit(typing))]);
  }

  /** A deadline comes by waiting for it, unless a job always takes the run away before then. */
  async #forEvent(action: ActionNode, { deadlines }: StateNode, lap: Lap): Promise<Move[]> {
    const inputs = await inputsFor(action.form ?? NO_FORM, this.#world.app.context(), this.#options.text);
    const samples = this.#samplesFor(action).map((sample) => ({ ...inputs[0], ...sample }));
    const isDeadline = deadlines.some(({ event }) => event === action);
    return distinct(
      [...samples, ...inputs].map((typing) => ({
        action,
        lap: lapAfter([action], lap),
        step: { kind: 'event', action: action.name, typing },
        isNeeded: isDeadline ? () => this.#findings.hasUnseenOutcome(action) : undefined,
      })),
    );
  }
}
