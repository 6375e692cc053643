import { memo } from '../common/memo.ts';
import { own } from '../forms/field.ts';
import { checkValues } from '../forms/schema.ts';
import { type ActionNode, actionOf, type FlowNode, type StateNode } from '../machine/nodes.ts';
import { holds, noteUncounted } from './hubs.ts';
import { unpack } from './packing.ts';
import {
  beginning,
  enterItem,
  enterTask,
  isClosed,
  listIn,
  type Place,
  rootOf,
  storedTask,
  withTrail,
} from './places.ts';
import { applyHook, rename } from './rewrite.ts';
import { cutAt, lastStep, type RunData, type Step } from './run.ts';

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
  const renamed = flow.renamed.size > 0 ? rename(flow, unpack(stored)) : unpack(stored);
  const data = renamed.version === (flow.runs?.version ?? 1) ? renamed : applyHook(flow, renamed);
  const start = data && rootOf({ flow, data });
  const fitted = start && fit(start);
  return fitted && { data: closedIfHeld(fitted), reopened: fitted !== start };
}

/** A deploy may have given its state a holder, who must not be able to change the steps before it. */
function closedIfHeld(root: Place): RunData {
  const { path, floor = 0 } = root.trail;
  const isOpen = root.flow.waits && floor < path.length - 1 && root.flow.states.get(lastStep(root.trail).state)?.holder;
  return (isOpen ? { ...noteUncounted(root).trail, floor: path.length - 1 } : root.trail) as RunData;
}

/** Cuts a trail at its first step that no longer holds, having done so for its tasks and items. Gives the same place if all hold. */
function fit(stored: Place): Place | undefined {
  const place = stored.trail.tasks || stored.trail.lists ? fitSections(stored) : stored;
  const { trail, section, outer } = place;
  const { path, floor = 0 } = trail;
  // What a final action has closed stays as it was; only its answers are still read.
  const broken = path.findIndex((step, index) => index >= floor && !stillHolds(place, step, path[index + 1]));
  const isLost = broken >= 0 && !stateIn(place, path[broken] as Step);
  if (section && outer && (isLost || path[0]?.state !== section.start.id))
    return withTrail(place, {
      ...trail,
      ...beginning(outer, section),
      change: undefined,
    });
  if (broken < 0) return place;
  return isLost ? undefined : withTrail(place, { ...cutAt(trail, broken), change: undefined });
}

const hubsOf = memo(({ states }: FlowNode) => [...states.values()].filter(({ tasks, list }) => tasks || list));

/** Those of a hub that is off the path too, since the next POST may bring it back. */
function fitSections(stored: Place): Place {
  let place = stored;
  for (const { tasks = [], list } of hubsOf(place.flow).filter(
    (hub) => hub.section === place.section && !isClosed(stored, hub),
  )) {
    for (const task of tasks) if (storedTask(place.trail, task)) place = fit(enterTask(place, task))?.outer as Place;
    if (list)
      for (const item of listIn(place.trail, list).items) place = fit(enterItem(place, list, item))?.outer as Place;
  }
  return place;
}

const targetsOfAction = memo(
  ({ to }: ActionNode) => new Set([...to.values()].flatMap((target) => (target.kind === 'state' ? target.id : []))),
);

/** A deploy may have moved the state into a task, or out of one. */
function stateIn({ flow, section }: Place, step: Step): StateNode | undefined {
  const state = flow.states.get(step.state);
  return state?.section === section ? state : undefined;
}

/** The state exists and, if it was passed, its action still accepts the answer and can still lead where it did. */
function stillHolds(place: Place, step: Step, next: Step | undefined): boolean {
  const state = stateIn(place, step);
  if (!state || !step.action) return state !== undefined;
  const action = actionOf(state, step.action);
  if (!action || (next ? !targetsOfAction(action).has(next.state) : action.completes.size === 0)) return false;
  if (action.builtIn) return holds(place, state);
  if (!action.form) return true;
  const { fields } = action.form;
  const faults = checkValues(action.form, own(place.trail.answers, step.state)?.values ?? {});
  return faults.size === 0 || [...faults.keys()].every((name) => fields[name]?.secret);
}
