// The parts of a flow that need no text of their own, since they can take another's.

import { memo } from '../common/memo.ts';
import { type ActionNode, isWait, postsOf, type StateNode, type TaskNode } from './nodes.ts';

/** The task that is nothing but this list. */
export const taskListedBy = ({ id, section }: StateNode): TaskNode | undefined =>
  section?.kind === 'task' && section.id === id ? section : undefined;

/** The task that an option of a holder's field `tasks` stands for. */
export function taskOffered(state: StateNode, field: string, value: unknown): TaskNode | undefined {
  if (!state.holder || field !== 'tasks') return undefined;
  return postsOf(state)
    .flatMap(({ to }) => [...to.values()])
    .flatMap((target) => (target.kind === 'state' && target.tasks) || [])
    .find(({ name }) => name === value);
}

/** A step's only action with a form, if it just goes on. One that submits the run should say so in its own words. */
export const onwardActionOf = memo((state: StateNode): ActionNode | false => {
  const [action, other] = postsOf(state).filter(({ form, builtIn }) => form && !builtIn);
  if (!state.flow?.runs || state.holder || !action || other || action.final.size > 0) return false;
  return [...action.to.values()].every((target) => target.kind === 'state' && !isWait(target)) && action;
});
