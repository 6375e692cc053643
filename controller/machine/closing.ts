// Which outcomes close the path behind them, so that Back cannot undo what led to them.

import type { ActionNode, StateNode } from './nodes.ts';

/** Besides those declared final: whatever hands a run to a holder, and whatever a holder or an event does to move it on. */
export function closes(from: StateNode, action: ActionNode, outcome: string): boolean {
  const target = action.to.get(outcome);
  if (action.final.has(outcome)) return true;
  if (action.method === 'get' || target?.kind !== 'state' || target === from) return false;
  return action.method === 'event' || from.holder !== undefined || target.holder !== undefined;
}

/** Such an action must confirm the run as its page showed it, and is never repeated unseen. */
export const isDecisive = (from: StateNode, action: ActionNode): boolean =>
  action.final.size + action.reopens.size > 0 ||
  (from.flow?.waits === true && [...action.to.keys()].some((outcome) => closes(from, action, outcome)));
