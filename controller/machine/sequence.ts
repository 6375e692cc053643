import { type ActionNode, BACK, type FlowNode, isWait, postsOf, SAVE, type StateNode } from './nodes.ts';

const NO_OUTCOMES: ActionNode['to'] = new Map();
const NONE = new Set<string>();

/**
 * The action that a name means on a page, if that page allows it. With no page, only entries are allowed.
 * Both the controller and the view helpers ask here, so a page never offers what would be refused.
 */
export function allowedAction(flow: FlowNode, name: string, from: StateNode | undefined): ActionNode | undefined {
  const key = name.toLowerCase();
  const entry = flow.entries.get(key);
  if (from?.flow !== flow) return entry ?? (from && flow.everywhere.get(key));
  return from.allowed.get(key) ?? entry ?? flow.everywhere.get(key) ?? builtInAction(flow, key, from);
}

export const isEntry = (action: ActionNode): boolean => action.flow.entries.get(action.name.toLowerCase()) === action;

export const isBuiltIn = ({ flow, name }: ActionNode): boolean =>
  Boolean(flow.runs) && (name === BACK || name === SAVE);

function builtInAction(flow: FlowNode, name: string, from: StateNode): ActionNode | undefined {
  if (!flow.runs || from.holder || (postsOf(from).length === 0 && !(name === BACK && (from.isEnd || isWait(from)))))
    return undefined;
  if (name !== BACK && (name !== SAVE || flow.runs.resumable === false)) return undefined;
  const rights = name === SAVE ? [...from.rights, 'signed-in'] : from.rights;
  const { scope, path } = from;
  return {
    kind: 'action',
    name,
    method: 'post',
    flow,
    scope,
    path,
    module: undefined,
    form: undefined,
    rights,
    to: NO_OUTCOMES,
    final: NONE,
    completes: NONE,
    reopens: NONE,
  };
}
