import { compileGraph, type Linker } from './compile-graph.ts';
import { BUILT_IN_PAGES, type Config } from './config.ts';
import { type Destination, type Flow, listOf } from './declarations.ts';
import { giveClosingViews, stateNode } from './new-nodes.ts';
import { type ActionNode, BACK, type FlowNode, isWait, type Machine, SAVE } from './nodes.ts';

/** Builds the machine of a config that has passed its checks. */
export function compile(config: Config): Machine {
  const flows = new Map<string, FlowNode>();
  const entryOf = ({ flow, action = 'get:init' }: Destination): ActionNode =>
    flows.get(flow.toLowerCase())?.entries.get(action.toLowerCase()) as ActionNode;
  const linker: Linker = { entryOf, later: [] };
  for (const [name, flow] of Object.entries(config.flows))
    flows.set(name.toLowerCase(), compileFlow(name, flow, linker));
  for (const link of linker.later) link();
  for (const flow of flows.values()) giveClosingViews(flow);

  for (const entry of [...flows.values()].flatMap((flow) => [...flow.entries.values()])) {
    const target = entry.to.get('done');
    if (!entry.module && target?.kind === 'state') target.entry ??= entry;
  }
  const pages = BUILT_IN_PAGES.map((name) => {
    const scope = { flow: undefined, id: '', path: 'pages', messageScopes: [], rights: [], section: undefined };
    const show = config.pages?.[name];
    return [name, stateNode(name, `pages.${name}`, show ? { show } : {}, scope, 'handrail/problem')];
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
    rights: listOf(declared.right),
    journal: declared.journal ?? false,
    waits: false,
    tasks: new Map(),
    hasSections: false,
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
    rights: flow.rights,
    section: undefined,
    exit,
  };
  const { pick } = compileGraph(declared, scope, linker);
  pick(declared.entry, flow.entries);
  pick(declared.everywhere ?? [], flow.everywhere);
  flow.waits = [...flow.states.values()].some(isWait);
  // The journal is a waiting run's history.
  flow.journal ||= flow.waits;
  return flow;
}
