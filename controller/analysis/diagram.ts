import { type ActionNode, type FlowNode, isWait, postsOf, type Section, type StateNode } from '../machine/nodes.ts';
import { actionsAt, firstStates, reachableFrom, sectionsAt } from './reach.ts';

export interface DiagramNode {
  id: string;
  kind: 'start' | 'state' | 'end' | 'elsewhere' | 'tasks' | 'list' | 'wait';
  /** The id of the group that it is drawn in. */
  group?: string;
  holder?: string;
}

export interface DiagramEdge {
  from: string;
  to: string;
  label: string;
  /** A `task` leads from a task list to a task's first step. */
  kind: 'get' | 'post' | 'final' | 'load' | 'task' | 'event' | 'deadline' | 'reopen';
}

/** A frame around the steps of a task or of a list's item. */
export interface DiagramGroup {
  id: string;
  label: string;
  /** The id of the group around it. */
  group?: string;
  /** The ids of the groups whose tasks must be completed first. */
  needs: string[];
}

export interface Diagram {
  nodes: DiagramNode[];
  edges: DiagramEdge[];
  groups: DiagramGroup[];
}

const START = '(start)';

// A task with `each` and its list have one id.
const groupId = ({ kind, id }: Section): string => `${kind}:${id}`;
const placeOf = ({ section }: StateNode): { group?: string } => (section ? { group: groupId(section) } : {});

function groupOf(section: Section): DiagramGroup {
  const place = { id: groupId(section), ...placeOf(section.hub) };
  if (section.kind === 'task') {
    const label = `task ${section.name}${section.when ? `, depending on ${Object.keys(section.when.answers).join(', ')}` : ''}`;
    return { ...place, label, needs: section.needs.map(groupId) };
  }
  const { min, max } = section;
  return { ...place, label: `each item, ${min} ${Number.isFinite(max) ? `to ${max}` : 'or more'}`, needs: [] };
}

function nodeOf(state: StateNode): DiagramNode {
  const { id, flow, tasks, list, holder } = state;
  const isEnd = state.isEnd || (Boolean(flow?.runs) && postsOf(state).length === 0);
  const kind = (tasks && 'tasks') ?? (list && 'list') ?? (isWait(state) ? 'wait' : isEnd ? 'end' : 'state');
  return { id, kind, ...placeOf(state), ...(holder && { holder }) };
}

function kindOf(action: ActionNode | undefined, outcome: string, isTimed: boolean): DiagramEdge['kind'] {
  if (!action) return 'load';
  if (action.reopens.has(outcome)) return 'reopen';
  if (action.method === 'event') return isTimed ? 'deadline' : 'event';
  return action.final.has(outcome) ? 'final' : action.method;
}

/** A flow's states, with an arrow for each outcome. Outcomes that share both ends share their arrow. */
export function diagramOf(flow: FlowNode): Diagram {
  const states = [...new Set([...reachableFrom(firstStates(flow)), ...flow.states.values()])];
  const nodes: DiagramNode[] = [{ id: START, kind: 'start' }, ...states.map(nodeOf)];
  const edges: DiagramEdge[] = [];

  function connect(from: string, { to }: ActionNode | StateNode, action?: ActionNode, times: string[] = []): void {
    const arrows = new Map<string, Pick<DiagramEdge, 'to' | 'kind'> & { outcomes: string[] }>();
    for (const [outcome, target] of to) {
      const id =
        target.kind === 'state'
          ? target.id
          : `/${target.flow.name}${target.name === 'get:init' ? '' : ` ${target.name}`}`;
      if (!nodes.some((node) => node.id === id)) nodes.push({ id, kind: 'elsewhere' });
      const kind = kindOf(action, outcome, times.length > 0);
      arrows.set(id + kind, { to: id, kind, outcomes: [...(arrows.get(id + kind)?.outcomes ?? []), outcome] });
    }
    for (const { outcomes, ...arrow } of arrows.values()) {
      const which = outcomes.join(', ');
      const label = [
        action ? `${action.name}${which === 'done' ? '' : ` → ${which}`}` : which,
        ...(times.length > 0 ? [`after ${times.join(', ')}`] : []),
        ...(arrow.kind === 'reopen' ? ['(reopens)'] : []),
      ];
      edges.push({ from, ...arrow, label: label.join('\n') });
    }
  }

  for (const action of [...flow.entries.values(), ...flow.everywhere.values()]) connect(START, action, action);
  for (const state of states) {
    for (const { start } of state.tasks ?? []) edges.push({ from: state.id, to: start.id, kind: 'task', label: '' });
    for (const action of actionsAt(state)) {
      const times = state.deadlines.filter(({ event }) => event === action).map(({ text }) => text);
      connect(state.id, action, action, times);
    }
    connect(state.id, state);
  }
  return { nodes, edges, groups: states.flatMap(sectionsAt).map(groupOf) };
}

/** A node's name, and under it who holds it. */
export const linesOf = ({ id, holder }: DiagramNode): string[] => (holder ? [id, `by ${holder}`] : [id]);
