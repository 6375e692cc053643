// A run that comes back to a step on its path drops the answers after that step. That suits a correction, but not a
// hub page or an "add another" that is made by hand.

import type { Finding } from '../common/finding.ts';
import { memo } from '../common/memo.ts';
import { idOfAnswer, nameOf } from '../machine/answer-names.ts';
import { type ActionNode, answersTo, type FlowNode, type Machine, postsOf, type StateNode } from '../machine/nodes.ts';
import { actionsAt, closesPath, firstStates, movesRun, type Transition, transitionsFrom } from './reach.ts';

/** A step, with the action that gives its answer. */
type Answer = Transition & { action: ActionNode };

/** The steps of one path: the run's own, a task's or an item's. */
interface Path {
  starts: StateNode[];
  /** The transitions that stay on it. */
  links: (Transition & { to: StateNode })[];
  /** The steps from which it is finished, with its answers. */
  ends: StateNode[];
}

// Asking for another and asking to correct the last have one shape, so only their names tell them apart.
const ANOTHER = /\b(add|another|more|extra|additional|further|repeat)\b/i;

function pathsOf(flow: FlowNode): Path[] {
  const states = [...flow.states.values()];
  return [...new Set(states.map(({ section }) => section))].map((section) => {
    const steps = states.filter((state) => state.section === section);
    const moves = steps.flatMap(transitionsFrom).filter(movesRun);
    const links = moves.filter(
      (move): move is Path['links'][number] => move.to.kind === 'state' && move.to.section === section,
    );
    // An action that leaves the flow and runs no code gives the run up.
    const finishes = (move: Transition): boolean =>
      move.to.kind === 'action'
        ? move.action?.module !== undefined
        : closesPath(move) || Boolean(move.action?.completes.has(move.outcome));
    const last = moves.filter(finishes).map(({ from }) => from);
    const redirects = steps.filter((step) => postsOf(step).some(({ to }) => to.size === 0));
    const pages = links.map(({ to }) => to).filter((step) => postsOf(step).length === 0);
    return {
      starts: section ? [section.start] : firstStates(flow).filter((target) => target.kind === 'state'),
      links,
      ends: [...last, ...redirects, ...(last.length > 0 ? [] : pages)],
    };
  });
}

const neighboursIn = memo(({ links }: Path) => {
  const [on, back] = [new Map<StateNode, StateNode[]>(), new Map<StateNode, StateNode[]>()];
  for (const { from, to } of links) {
    on.set(from, [...(on.get(from) ?? []), to]);
    back.set(to, [...(back.get(to) ?? []), from]);
  }
  return { on, back };
});

/** Follows links forwards or backwards, never through `avoided`. */
function spread(path: Path, starts: StateNode[], way: 'on' | 'back', avoided?: StateNode): Set<StateNode> {
  const neighbours = neighboursIn(path)[way];
  const states = new Set(starts.filter((state) => state !== avoided));
  for (const state of states) for (const next of neighbours.get(state) ?? []) if (next !== avoided) states.add(next);
  return states;
}

function reads(reader: StateNode, step: StateNode): boolean {
  const tables = [
    reader.screen.answers,
    ...actionsAt(reader).map(({ module }) => module?.answers),
    ...(reader.tasks ?? []).map(({ when }) => when?.answers),
  ];
  const names = tables.flatMap((table) => Object.keys(table ?? {}));
  return names.some((name) => answersTo(step.id, idOfAnswer(reader, nameOf(name))));
}

/** Code inside the loop may store an answer elsewhere. It is missed if code outside reads it, or if no code sees it. */
function isMissed({ from, action }: Answer, loop: ReadonlySet<StateNode>): boolean {
  const readers = [...(from.flow as FlowNode).states.values()].filter((state) => reads(state, from));
  return readers.some((reader) => !loop.has(reader)) || (readers.length === 0 && !action.module);
}

const asksForAnother = ({ from, action, outcome }: Transition): boolean =>
  [from.name, action?.name, outcome, ...Object.keys(action?.form?.fields ?? {})].some((name) =>
    ANOTHER.test(name?.replace(/([a-z])_?([A-Z])|_/g, '$1 $2') ?? ''),
  );

const stepsOf = (answers: readonly Answer[]): string =>
  [...new Set(answers.map(({ from }) => `"${from.id}"`))].join(', ');

/** `head` is the step that the loop comes back to. */
function checkLoop(path: Path, head: StateNode): Finding | undefined {
  const without = spread(path, path.starts, 'on', head);
  const behind = new Set([...spread(path, [head], 'on')].filter((state) => !without.has(state)));
  const returns = path.links.filter((link) => link.to === head && behind.has(link.from) && !closesPath(link));
  if (returns.length === 0) return undefined;
  const loopThrough = (links: Transition[]): Set<StateNode> =>
    spread(
      path,
      links.map(({ from }) => from),
      'back',
      head,
    );
  const missedIn = (steps: ReadonlySet<StateNode>, inside = steps): Answer[] =>
    path.links
      .filter((link): link is typeof link & Answer => Boolean(link.action?.form) && !link.action?.builtIn)
      .filter((answer) => steps.has(answer.from) && isMissed(answer, inside));

  const again = returns.filter(asksForAnother);
  const finishing = spread(path, path.ends, 'back', head);
  const loop = loopThrough(returns);
  const trapped = new Set([...loop].filter((state) => !finishing.has(state)));
  const neverCounts = ({ action }: Answer): boolean =>
    action.final.size + action.completes.size === 0 &&
    [...action.to.values()].every((to) => to === head || trapped.has(to as StateNode));
  const canFinish = spread(path, path.ends, 'back').has(head);
  const lost = canFinish ? missedIn(loop).filter(neverCounts) : [];
  if (lost.length > 0)
    return {
      id: 'dropped-answers',
      path: head.path,
      problem: `coming back to "${head.id}" drops the answers to ${stepsOf(lost)}`,
      hint: 'For sections that keep their answers, use "tasks", or "each" for a list. See docs/tasks.md.',
    };

  const replaced = again.length > 0 ? missedIn(loopThrough(again).add(head)) : [];
  if (replaced.length === 0) return undefined;
  return {
    id: 'dropped-answers',
    path: head.path,
    problem: `each time that "${again[0]?.action?.name ?? again[0]?.from.id}" leads back to "${head.id}", the earlier answers to ${stepsOf(replaced)} are dropped`,
    hint: 'To collect several, put these steps in a subflow and repeat it with "each". See docs/tasks.md.',
  };
}

export function checkLoops({ flows }: Machine): Finding[] {
  return [...flows.values()]
    .flatMap((flow) => (flow.runs ? pathsOf(flow) : []))
    .flatMap((path) => [...spread(path, path.starts, 'on')].flatMap((head) => checkLoop(path, head) ?? []));
}
