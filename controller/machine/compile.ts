import { BUILT_IN_PAGES, type Config } from './config.ts';
import {
  type ActionDeclaration,
  type Destination,
  type Flow,
  type Graph,
  isDestination,
  isExit,
  listOf,
  outcomesOf,
  type StateDeclaration,
  type TargetDeclaration,
  targetsOf,
} from './declarations.ts';
import { type ActionNode, BACK, type FlowNode, type Machine, SAVE, type StateNode, type Target } from './nodes.ts';
import { type Screen, state } from './state.ts';

interface Scope {
  flow: FlowNode;
  id: string;
  path: string;
  messageScopes: readonly string[];
  rights: readonly string[];
  exit(name: string): Target;
}

interface Linker {
  entryOf(destination: Destination): ActionNode;
  /** Targets are resolved once every node exists. */
  later: (() => void)[];
}

/** Builds the machine of a config that has passed its checks. */
export function compile(config: Config): Machine {
  const flows = new Map<string, FlowNode>();
  const entryOf = ({ flow, action = 'get:init' }: Destination): ActionNode =>
    flows.get(flow.toLowerCase())?.entries.get(action.toLowerCase()) as ActionNode;
  const linker: Linker = { entryOf, later: [] };
  for (const [name, flow] of Object.entries(config.flows))
    flows.set(name.toLowerCase(), compileFlow(name, flow, linker));
  for (const link of linker.later) link();

  for (const entry of [...flows.values()].flatMap((flow) => [...flow.entries.values()])) {
    const target = entry.to.get('done');
    if (!entry.module && target?.kind === 'state') target.entry ??= entry;
  }
  const pages = BUILT_IN_PAGES.map((name) => {
    const scope = { flow: undefined, id: '', path: 'pages', messageScopes: [], rights: [] };
    return [name, stateNode(name, screenOf(config.pages?.[name], 'handrail/problem'), scope)];
  });
  return {
    flows,
    hasApi: config.api !== undefined,
    home: entryOf({ flow: config.home ?? (Object.keys(config.flows)[0] as string) }),
    signIn: config.auth?.signIn ? entryOf({ flow: config.auth.signIn }) : undefined,
    menu: (config.menu ?? []).map((item) => ({ ...item, entry: entryOf(item) })),
    pages: Object.fromEntries(pages),
  };
}

function compileFlow(name: string, declared: Flow, linker: Linker): FlowNode {
  const flow: FlowNode = {
    name,
    runs: declared.runs === true ? {} : declared.runs || undefined,
    journal: declared.journal ?? false,
    json: declared.json ?? false,
    messageScopes: [name, ...listOf(declared.stockTexts)],
    entries: new Map(),
    everywhere: new Map(),
    actionNames: new Set(declared.runs ? [BACK, SAVE] : []),
    states: new Map(),
    renamed: new Map(Object.entries(declared.renamed ?? {})),
    menu: declared.menu ?? [],
  };
  const exit = (): never => {
    throw new Error('Only a subflow has exits');
  };
  const scope = {
    flow,
    id: '',
    path: `flows.${name}`,
    messageScopes: flow.messageScopes,
    rights: listOf(declared.right),
    exit,
  };
  const { pick } = compileGraph(declared, scope, linker);
  pick(declared.entry, flow.entries);
  pick(declared.everywhere ?? [], flow.everywhere);
  return flow;
}

function compileGraph(
  graph: Graph,
  scope: Scope,
  linker: Linker,
): { resolve(to: TargetDeclaration): Target; pick(names: readonly string[], into: Map<string, ActionNode>): void } {
  const actions = new Map<string, ActionNode>();
  const states = new Map<string, () => Target>();
  const resolve = (to: TargetDeclaration): Target => {
    if (isDestination(to)) return linker.entryOf(to);
    return isExit(to) ? scope.exit(to.exit) : (states.get(to) as () => Target)();
  };
  const link = (targets: Readonly<Record<string, TargetDeclaration>>, into: Map<string, Target>): void => {
    for (const [name, to] of Object.entries(targets)) linker.later.push(() => into.set(name, resolve(to)));
  };
  const pick = (names: readonly string[], into: Map<string, ActionNode>): void => {
    for (const name of names) into.set(name.toLowerCase(), actions.get(name) as ActionNode);
  };

  for (const [name, declared] of Object.entries(graph.actions)) {
    const node = actionNode(name, declared, scope);
    actions.set(name, node);
    scope.flow.actionNames.add(name.toLowerCase());
    link(targetsOf(declared), node.to);
  }
  for (const [name, declared] of Object.entries(graph.states)) {
    const { call, to = {} } = declared;
    if (call) {
      const exit = (outcome: string): Target => resolve(to[outcome] as TargetDeclaration);
      const inner = compileGraph(call, calledScope(scope, name, declared, exit), linker);
      states.set(name, () => inner.resolve(call.start));
      continue;
    }
    const own = { ...scope, path: `${scope.path}.states`, rights: [...scope.rights, ...listOf(declared.right)] };
    const node = stateNode(name, screenOf(declared.show, 'handrail/step'), own);
    scope.flow.states.set(node.id, node);
    states.set(name, () => node);
    pick(declared.allow === 'any' ? [...actions.keys()] : (declared.allow ?? []), node.allowed);
    link(to, node.to);
  }
  return { resolve, pick };
}

function calledScope(caller: Scope, name: string, declared: StateDeclaration, exit: Scope['exit']): Scope {
  return {
    flow: caller.flow,
    id: `${caller.id}${name}/`,
    path: `${caller.path}.states.${name}.call`,
    messageScopes: [`${caller.messageScopes[0]}.${name}`, ...caller.messageScopes],
    rights: [...caller.rights, ...listOf(declared.right)],
    exit,
  };
}

function actionNode(name: string, declared: ActionDeclaration, scope: Scope): ActionNode {
  return {
    kind: 'action',
    name,
    method: name.startsWith('get:') ? 'get' : 'post',
    flow: scope.flow,
    scope: scope.id,
    path: `${scope.path}.actions.${name}`,
    module: declared.run,
    form: declared.run?.form ?? declared.form,
    keeps: declared.keeps,
    rights: [...scope.rights, ...listOf(declared.right)],
    to: new Map(),
    final: new Set(declared.final === true ? outcomesOf(declared) : listOf(declared.final || undefined)),
  };
}

function stateNode(
  name: string,
  screen: Screen,
  scope: Omit<Scope, 'flow' | 'exit'> & Pick<StateNode, 'flow'>,
): StateNode {
  const { flow, id, path, messageScopes, rights } = scope;
  return {
    kind: 'state',
    id: id + name,
    name,
    flow,
    scope: id,
    messageScopes,
    path: `${path}.${name}`,
    screen,
    rights,
    allowed: new Map(),
    to: new Map(),
  };
}

function screenOf(show: Screen | string | undefined, stockView: string): Screen {
  const screen: Screen = typeof show === 'object' ? show : state(show ? { view: show } : {});
  return { ...screen, view: screen.view ?? stockView };
}
