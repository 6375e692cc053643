// Lays a flow's states and actions out as nodes, with those of its subflows, tasks and lists among them.

import { secondsOf } from '../common/duration.ts';
import { form } from '../forms/form.ts';
import { integer } from '../forms/number-fields.ts';
import {
  completingExit,
  type Destination,
  type Graph,
  isDestination,
  isExit,
  isReopening,
  type ListDeclaration,
  listOf,
  type StateDeclaration,
  type Subflow,
  type TargetDeclaration,
  type TaskDeclaration,
  targetsOf,
} from './declarations.ts';
import { actionNode, type Scope, stateNode } from './new-nodes.ts';
import type { ActionNode, ListNode, Section, StateNode, Target, TaskNode } from './nodes.ts';

export interface Linker {
  entryOf(destination: Destination): ActionNode;
  /** Targets are resolved once every node exists. */
  later: (() => void)[];
}

/** Where an outcome leads, and what else it does on the way. */
interface Lead {
  target: Target;
  also?: 'completes' | 'reopens' | undefined;
}

type GraphScope = Scope & { exit(name: string): Lead };

interface Compiled {
  resolve(to: TargetDeclaration): Lead;
  pick(names: readonly string[], into: Map<string, ActionNode>): void;
}

const removalForm = form({ item: integer({ min: 1 }) });

function compileSubflow(subflow: Subflow, scope: GraphScope, linker: Linker): Compiled {
  const messageScopes = [...scope.messageScopes, ...(subflow.stockTexts ?? [])];
  return compileGraph(subflow, { ...scope, messageScopes }, linker);
}

export function compileGraph(graph: Graph, scope: GraphScope, linker: Linker): Compiled {
  const actions = new Map<string, ActionNode>();
  const states = new Map<string, () => Lead>();
  const resolve = (to: TargetDeclaration): Lead => {
    if (isDestination(to)) return { target: linker.entryOf(to) };
    if (isReopening(to)) return { target: resolve(to.reopen).target, also: 'reopens' };
    return isExit(to) ? scope.exit(to.exit) : (states.get(to) as () => Lead)();
  };
  const pick = (names: readonly string[], into: Map<string, ActionNode>): void => {
    for (const name of names) into.set(name.toLowerCase(), actions.get(name) as ActionNode);
  };

  for (const [name, declared] of Object.entries(graph.actions)) {
    const node = actionNode(name, declared, scope);
    actions.set(name, node);
    if (node.method !== 'event') scope.flow.actionNames.add(name.toLowerCase());
    for (const [outcome, to] of Object.entries(targetsOf(declared))) link(linker, node, outcome, () => resolve(to));
  }
  for (const [name, declared] of Object.entries(graph.states)) {
    const { call, to = {}, after = {}, allow = [] } = declared;
    const path = `${scope.path}.states.${name}`;
    const exit = (outcome: string): Lead => resolve(to[outcome] as TargetDeclaration);
    if (call) {
      const rights = [...scope.rights, ...listOf(declared.right)];
      const inner = compileSubflow(call, { ...innerScope(scope, name, `${path}.call`), rights, exit }, linker);
      states.set(name, () => inner.resolve(call.start));
      continue;
    }
    const node = addState(name, path, declared, scope);
    states.set(name, () => ({ target: node }));
    if (declared.tasks) addTasks(node, declared.tasks, scope, linker, () => exit('done'));
    if (declared.each) addList(node, declared, scope, linker, () => exit('done'));
    for (const outcome of node.screen.outcomes) linker.later.push(() => node.to.set(outcome, exit(outcome).target));

    for (const each of [...(allow === 'any' ? actions.keys() : allow), ...Object.values(after)])
      pick([each], each.startsWith('event:') ? node.events : node.allowed);
    for (const [text, event] of Object.entries(after))
      node.deadlines.push({ text, seconds: secondsOf(text) as number, event: actions.get(event) as ActionNode });
    node.deadlines.sort((one, other) => one.seconds - other.seconds);
  }
  return { resolve, pick };
}

function link(linker: Linker, action: ActionNode, outcome: string, lead: () => Lead): void {
  linker.later.push(() => {
    const { target, also } = lead();
    action.to.set(outcome, target);
    if (also) action[also].add(outcome);
  });
}

function addState(name: string, path: string, declared: StateDeclaration, scope: Scope): StateNode {
  // A list's texts stand with those of its items.
  const { messageScopes } = declared.each ? innerScope(scope, name, path) : scope;
  const node = stateNode(name, path, declared, { ...scope, messageScopes });
  scope.flow.states.set(node.id, node);
  return node;
}

const innerScope = (caller: Scope, name: string, path: string): Scope => ({
  ...caller,
  id: `${caller.id}${name}/`,
  path,
  messageScopes: [`${caller.messageScopes[0]}.${name}`, ...caller.messageScopes],
});

function addBuiltIn(state: StateNode, scope: Scope, builtIn: NonNullable<ActionNode['builtIn']>): ActionNode {
  const name = `post:${builtIn}`;
  const node = {
    ...actionNode(name, builtIn === 'remove' ? { form: removalForm } : {}, scope),
    path: state.path,
    builtIn,
  };
  state.allowed.set(name, node);
  scope.flow.actionNames.add(name);
  return node;
}

function addSteps(section: Section, subflow: Subflow, scope: Scope, linker: Linker): void {
  const { hub } = section;
  const exit = (name: string): Lead => ({
    target: hub,
    also: name === completingExit(subflow) ? 'completes' : undefined,
  });
  const inner = compileSubflow(subflow, { ...scope, rights: hub.rights, section, exit }, linker);
  linker.later.push(() => {
    section.start = inner.resolve(subflow.start).target as StateNode;
  });
  scope.flow.hasSections = true;
}

function addList(hub: StateNode, declared: ListDeclaration, scope: Scope, linker: Linker, done: () => Lead): void {
  const { min = 0, max = Number.POSITIVE_INFINITY } = declared;
  const each = declared.each as Subflow;
  const list: ListNode = { kind: 'list', id: hub.id, hub, start: hub, takesParams: 'input' in each, min, max };
  hub.list = list;
  addSteps(list, each, innerScope(scope, hub.name, `${hub.path}.each`), linker);
  link(linker, addBuiltIn(hub, scope, 'done'), 'done', done);
  link(linker, addBuiltIn(hub, scope, 'add'), 'done', () => ({ target: list.start }));
  link(linker, addBuiltIn(hub, scope, 'remove'), 'done', () => ({ target: hub }));
}

/** A task with `each` is a task whose one step is a list. */
function addTasks(
  hub: StateNode,
  declared: Readonly<Record<string, TaskDeclaration>>,
  scope: Scope,
  linker: Linker,
  done: () => Lead,
): void {
  const tasks = Object.entries(declared).map(([name, its]): TaskNode => {
    const { call, each, show, when } = its;
    const path = `${hub.path}.tasks.${name}`;
    const takesParams = 'input' in ((call ?? each) as Subflow) || typeof show === 'object';
    const task: TaskNode = {
      kind: 'task',
      id: scope.id + name,
      name,
      path,
      hub,
      start: hub,
      takesParams,
      needs: [],
      when,
    };
    scope.flow.tasks.set(task.id, task);
    if (call) addSteps(task, call, innerScope(scope, name, `${path}.call`), linker);
    else {
      const within = { ...scope, rights: hub.rights, section: task };
      task.start = addState(name, path, its, within);
      addList(task.start, its, within, linker, () => ({ target: hub, also: 'completes' }));
    }
    return task;
  });
  for (const task of tasks) task.needs.push(...tasks.filter(({ name }) => declared[task.name]?.needs?.includes(name)));
  hub.tasks = tasks;
  link(linker, addBuiltIn(hub, scope, 'continue'), 'done', done);
}
