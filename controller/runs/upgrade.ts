import { memo } from '../common/memo.ts';
import { own } from '../forms/field.ts';
import { checkValues } from '../forms/schema.ts';
import { type ActionNode, actionOf, currentId, type FlowNode } from '../machine/nodes.ts';
import type { RunData, Step } from './run.ts';

export interface Upgraded {
  data: RunData;
  /** Some step must be answered again. */
  reopened: boolean;
}

/**
 * Fits a stored run to the flow as it is now, or gives nothing if it cannot go on. It is done on every read and
 * stored by the next POST, so a GET still writes nothing.
 */
export function upgradeRun(flow: FlowNode, stored: RunData): Upgraded | undefined {
  const renamed = flow.renamed.size > 0 ? rename(flow, stored) : stored;
  const data = renamed.version === (flow.runs?.version ?? 1) ? renamed : applyHook(flow, renamed);
  if (!data) return undefined;

  const { path, floor } = data;
  // What a final action has closed stays as it was; only its answers are still read.
  const broken = path.findIndex((step, index) => index >= floor && !stillHolds(flow, data, step, path[index + 1]));
  if (broken < 0) return { data, reopened: false };
  const { state, params } = path[broken] as Step;
  if (!flow.states.has(state)) return undefined;
  return { data: { ...data, path: [...path.slice(0, broken), { state, params }], change: undefined }, reopened: true };
}

function rename(flow: FlowNode, data: RunData): RunData {
  const rekey = <Value>(table: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(Object.entries(table).map(([state, value]) => [currentId(flow, state), value]));
  return {
    ...data,
    path: data.path.map((step) => ({ ...step, state: currentId(flow, step.state) })),
    answers: rekey(data.answers),
    drafts: rekey(data.drafts),
    change: data.change && { until: currentId(flow, data.change.until), passed: rekey(data.change.passed) },
  };
}

function applyHook({ runs = {} }: FlowNode, data: RunData): RunData | undefined {
  const { version = 1, upgrade } = runs;
  // A newer run meets an older process during a rolling deploy, or after a roll-back.
  if (!upgrade || data.version > version) return undefined;
  const stored = structuredClone({
    version: data.version,
    answers: Object.fromEntries(Object.entries(data.answers).map(([state, { values }]) => [state, values])),
    params: Object.fromEntries(data.path.map(({ state, params }) => [state, params])),
  });
  if (upgrade(stored) === false) return undefined;
  const answers = Object.entries(stored.answers).map(([state, values]) => [
    state,
    { ...own(data.answers, state), values },
  ]);
  const path = data.path.map((step) => ({ ...step, params: own(stored.params, step.state) ?? {} }));
  return { ...data, version, path, answers: Object.fromEntries(answers) };
}

const targetsOfAction = memo(
  ({ to }: ActionNode) => new Set([...to.values()].flatMap((target) => (target.kind === 'state' ? target.id : []))),
);

/** The state exists and, if it was passed, its action still accepts the answer and can still lead to the next step. */
function stillHolds(flow: FlowNode, data: RunData, step: Step, next: Step | undefined): boolean {
  const state = flow.states.get(step.state);
  if (!state || !next) return state !== undefined;
  const action = actionOf(state, step.action);
  if (!action || !targetsOfAction(action).has(next.state)) return false;
  if (!action.form) return true;
  const { fields } = action.form;
  const faults = checkValues(action.form, own(data.answers, step.state)?.values ?? {});
  return faults.size === 0 || [...faults.keys()].every((name) => fields[name]?.secret);
}
