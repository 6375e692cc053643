// What exploring has covered so far, and what has gone wrong.

import type { Cause } from '../../common/describe-error.ts';
import type { ActionNode, FlowNode, Machine, StateNode } from '../../machine/nodes.ts';
import { outsidesAt } from '../../machine/outside.ts';
import { allowedAction } from '../../machine/sequence.ts';
import type { TestApp } from '../app.ts';
import type { Result } from './background.ts';
import type { Coverage, Exploration, Failure } from './exploration.ts';
import type { Journey } from './journey.ts';
import { describeStep, type Step } from './steps.ts';

export type Fail = (kind: Failure['kind'], message: string, step?: string) => void;

export const stateName = ({ flow, id }: StateNode): string => `${flow?.name}/${id}`;
export const actionName = ({ flow, name }: ActionNode): string => `${flow.name}/${name}`;
const transitionName = ({ flow, scope, name }: ActionNode, outcome: string): string =>
  `${flow.name}/${scope}${name} → ${outcome}`;
const transitionsOf = (action: ActionNode): string[] =>
  [...action.to.keys()].map((outcome) => transitionName(action, outcome));

/** The states that only another site can lead to, such as a provider of sign-ins, with the transitions into and out of them. */
function outOfReach(states: readonly StateNode[], actions: readonly ActionNode[]): Set<string> {
  const returns = states.filter((state) => outsidesAt(state).some(({ followsReturn }) => followsReturn));
  const into = actions.flatMap((action) =>
    [...action.to].filter(([, to]) => returns.includes(to as StateNode)).map(([name]) => transitionName(action, name)),
  );
  const outOf = returns.flatMap(({ allowed }) => [...allowed.values()].flatMap(transitionsOf));
  return new Set([...returns.map(stateName), ...into, ...outOf]);
}

const causeIn = (line: Record<string, unknown> | undefined): string =>
  (line?.causes as Cause[] | undefined)?.[0]?.message ?? 'nothing was logged';

export const lastCause = ({ logs }: TestApp): string => causeIn(logs.findLast((line) => line.causes));

export class Findings {
  /** Every action that something may fire, events included. */
  readonly actions: readonly ActionNode[];
  readonly #app: TestApp;
  readonly #machine: Machine;
  readonly #covered = new Set<string>();
  readonly #failures = new Map<string, Failure>();
  readonly #blocked = new Map<ActionNode, Record<string, string> | undefined>();

  constructor(app: TestApp, machine: Machine) {
    this.#app = app;
    this.#machine = machine;
    const maps = [...machine.flows.values()].flatMap(({ entries, everywhere, states }) => [
      entries,
      everywhere,
      ...[...states.values()].flatMap(({ allowed, events }) => [allowed, events]),
    ]);
    this.actions = [...new Set(maps.flatMap((map) => [...map.values()]))];
  }

  /** Of the states and transitions that are covered. */
  get count(): number {
    return this.#covered.size;
  }

  hasSeen(state: StateNode): boolean {
    return this.#covered.has(stateName(state));
  }

  hasUnseenOutcome(action: ActionNode): boolean {
    return transitionsOf(action).some((name) => !this.#covered.has(name));
  }

  /** Each of its states has been seen, and each of its actions has had an outcome. */
  isCovered({ states }: FlowNode): boolean {
    const wasUsed = (action: ActionNode): boolean =>
      action.to.size === 0 || transitionsOf(action).some((name) => this.#covered.has(name));
    return [...states.values()].every((state) => this.hasSeen(state) && [...state.allowed.values()].every(wasUsed));
  }

  failer(steps: readonly Step[]): Fail {
    return (kind, message, last) => {
      const told = [...steps.map(describeStep), ...(last ? [last] : [])];
      const known = this.#failures.get(kind + message);
      if (!known || known.steps.length > told.length)
        this.#failures.set(kind + message, { kind, message, steps: told });
    };
  }

  noteResult(action: ActionNode, { again, errors }: Result): void {
    if (again || (errors && action.form && !this.#blocked.has(action))) this.#blocked.set(action, errors);
  }

  noteFailedJobs(steps: readonly Step[]): void {
    for (const line of this.#app.logs.filter(({ job, causes }) => job && causes))
      this.failer(steps)('error', `The job "${line.job}" failed: ${causeIn(line)}`);
  }

  /** Takes note of what the latest step covered and broke. Gives the state that it ended in, if its page is one. */
  async note({ page, steps, run, thrown }: Journey): Promise<StateNode | undefined> {
    const fail = this.failer(steps);
    if (page.status >= 500) fail('error', `${page.status}: ${lastCause(this.#app)}`);
    if (thrown) fail('error', `An event failed: ${thrown.message}`);
    this.noteFailedJobs(steps);
    if (run) await this.#noteEvents();
    const state = this.#noteRequests();
    if (!state || !page.flow || state.name !== page.state) return undefined;
    this.#covered.add(stateName(state));
    return state;
  }

  report(): Omit<Exploration, 'text'> {
    const states = [...this.#machine.flows.values()].flatMap((flow) => [...flow.states.values()]);
    const excused = outOfReach(states, this.actions);
    const coverage = (all: string[]): Coverage => ({
      covered: all.filter((name) => this.#covered.has(name)),
      missed: all.filter((name) => !this.#covered.has(name) && !excused.has(name)),
    });
    return {
      states: coverage(states.map(stateName)),
      transitions: coverage(this.actions.flatMap(transitionsOf)),
      failures: [...this.#failures.values()],
      blocked: Object.fromEntries(
        [...this.#blocked].flatMap(([action, errors]) => (errors ? [[actionName(action), errors]] : [])),
      ),
    };
  }

  /** Empties the log, and gives the state of its last request. */
  #noteRequests(): StateNode | undefined {
    const { flows, pages } = this.#machine;
    const lines = this.#app.logs.splice(0).filter(({ msg }) => msg === 'request');
    let state: StateNode | undefined;
    for (const line of lines as Record<string, string | undefined>[]) {
      const flow = flows.get(line.flow?.toLowerCase() ?? '');
      const action = flow && allowedAction(flow, line.action ?? '', flow.states.get(line.from ?? '') ?? pages.error);
      if (action && line.outcome) this.#covered.add(transitionName(action, line.outcome));
      state = flow?.states.get(line.state ?? '');
    }
    return state;
  }

  /** An event is no request, but its flow keeps a journal. */
  async #noteEvents(): Promise<void> {
    const entries = await this.#app.db.any<Record<'flow' | 'state' | 'action' | 'outcome', string>>(
      `select lower(flow) as flow, from_state as state, lower(action) as action, outcome
       from handrail.journal where action like 'event:%'`,
    );
    for (const { flow, state, action, outcome } of entries) {
      const event = this.#machine.flows.get(flow)?.states.get(state)?.events.get(action);
      if (event) this.#covered.add(transitionName(event, outcome));
    }
  }
}
