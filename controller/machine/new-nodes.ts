// Nodes as they are before their targets are linked.

import { type ActionDeclaration, listOf, outcomesOf, type StateDeclaration } from './declarations.ts';
import { type ActionNode, type FlowNode, isWait, postsOf, type Section, type StateNode } from './nodes.ts';
import { type Screen, state } from './state.ts';

/** What the nodes of one flow or subflow have in common. */
export interface Scope {
  flow: FlowNode;
  id: string;
  path: string;
  messageScopes: readonly string[];
  rights: readonly string[];
  section: Section | undefined;
}

export function actionNode(name: string, declared: ActionDeclaration, scope: Scope): ActionNode {
  return {
    kind: 'action',
    name,
    method: name.slice(0, name.indexOf(':')) as ActionNode['method'],
    flow: scope.flow,
    scope: scope.id,
    path: `${scope.path}.actions.${name}`,
    module: declared.run,
    form: declared.run?.form ?? declared.form,
    keeps: declared.keeps,
    rights: [...scope.rights, ...listOf(declared.right)],
    to: new Map(),
    final: new Set(declared.final === true ? outcomesOf(declared) : listOf(declared.final || undefined)),
    completes: new Set(),
    reopens: new Set(),
    firedByCode: declared.firedByCode,
  };
}

export function stateNode(
  name: string,
  path: string,
  declared: StateDeclaration,
  { flow, id, messageScopes, rights, section }: Omit<Scope, 'flow'> & Pick<StateNode, 'flow'>,
  stockView = stockViewOf(declared),
): StateNode {
  const { show } = declared;
  const screen: Screen = typeof show === 'object' ? show : state(show ? { view: show } : {});
  return {
    kind: 'state',
    id: id + name,
    name,
    flow,
    scope: id,
    messageScopes,
    path,
    screen: { ...screen, view: screen.view ?? stockView },
    rights: [...rights, ...listOf(declared.right)],
    allowed: new Map(),
    to: new Map(),
    section,
    isEnd: declared.end === true,
    holder: declared.by,
    events: new Map(),
    deadlines: [],
  };
}

function stockViewOf({ tasks, each, end, by, allow = [], after }: StateDeclaration): string {
  if (tasks) return 'handrail/tasks';
  if (each) return 'handrail/items';
  if (end) return 'handrail/end';
  if (by) return 'handrail/decide';
  const onlyWaits = allow !== 'any' && (allow.length > 0 || after) && allow.every((name) => name.startsWith('event:'));
  return onlyWaits ? 'handrail/waiting' : 'handrail/step';
}

/** Once the targets are linked: a state with no view, in which a holder's decision or an event ends the run, says so. */
export function giveClosingViews({ states }: FlowNode): void {
  if (![...states.values()].some(({ holder }) => holder)) return;
  const waits = [...states.values()].filter(isWait);
  for (const action of waits.flatMap((wait) => [...(wait.holder ? postsOf(wait) : []), ...wait.events.values()]))
    for (const end of action.to.values())
      if (end.kind === 'state' && end.screen.view === 'handrail/step' && postsOf(end).length === 0)
        Object.assign(end.screen, { view: 'handrail/closed' });
}
