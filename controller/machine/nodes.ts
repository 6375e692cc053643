// The compiled machine: subflows are laid out inside their callers, and every name is resolved to a node.

import { memo } from '../common/memo.ts';
import type { Form } from '../forms/form.ts';
import type { AnyAction } from './action.ts';
import type { Condition } from './condition.ts';
import type { BuiltInPage, MenuOptions } from './config.ts';
import type { RunOptions } from './declarations.ts';
import type { Screen } from './state.ts';

/** A state of the same flow, or an entry of any flow. */
export type Target = StateNode | ActionNode;

export interface ActionNode {
  readonly kind: 'action';
  /** With its method: `post:update`. */
  readonly name: string;
  readonly method: 'get' | 'post' | 'event';
  readonly flow: FlowNode;
  /** The ids of the calling states, each with a slash after it, when it belongs to a subflow. */
  readonly scope: string;
  readonly path: string;
  readonly module: AnyAction | undefined;
  readonly form: Form | undefined;
  readonly keeps?: Form | undefined;
  /** Its own, its callers' and its flow's. */
  readonly rights: readonly string[];
  readonly to: Map<string, Target>;
  /** The outcomes after which a run cannot go back. */
  readonly final: ReadonlySet<string>;
  /** The outcomes that complete a task or an item. They lead to the state that lists it. */
  readonly completes: Set<string>;
  /** The outcomes that send the run back to a state behind a final action. */
  readonly reopens: Set<string>;
  /** Set on the actions that a task list or a list of items has without declaring them. */
  readonly builtIn?: 'continue' | 'add' | 'remove' | 'done' | undefined;
  readonly firedByCode?: boolean | undefined;
}

interface SectionBase {
  /** The ids of its steps start with this. A list's is that of its state. */
  readonly id: string;
  /** The state that lists it. */
  readonly hub: StateNode;
  start: StateNode;
  /** Its first step gets the parameters of its hub. */
  readonly takesParams: boolean;
}

export interface TaskNode extends SectionBase {
  readonly kind: 'task';
  readonly name: string;
  readonly path: string;
  readonly needs: TaskNode[];
  readonly when: Condition | undefined;
}

export interface ListNode extends SectionBase {
  readonly kind: 'list';
  readonly min: number;
  readonly max: number;
}

/** A subflow with a path of its own: one for a task, and one for each item of a list. */
export type Section = TaskNode | ListNode;

export interface Deadline {
  /** As it was declared: `14 days`. */
  readonly text: string;
  readonly seconds: number;
  readonly event: ActionNode;
}

export interface StateNode {
  readonly kind: 'state';
  /** Unique in its flow: the scope, then the name. */
  readonly id: string;
  readonly name: string;
  /** Absent for a built-in page. */
  readonly flow: FlowNode | undefined;
  readonly scope: string;
  /** Where its texts are looked for, the most specific first. */
  readonly messageScopes: readonly string[];
  readonly path: string;
  readonly screen: Screen;
  readonly rights: readonly string[];
  /** By lower-case name, as are all the maps that a request looks into. */
  readonly allowed: Map<string, ActionNode>;
  readonly to: Map<string, Target>;
  /** An entry that leads straight here, and so gives the state an address that can be shared. */
  entry?: ActionNode;
  /** The innermost task or list that it is a step of. */
  readonly section: Section | undefined;
  /** On a task list. */
  tasks?: readonly TaskNode[] | undefined;
  /** On a list of items. */
  list?: ListNode | undefined;
  /** It ends a run on purpose, and offers Back. */
  readonly isEnd: boolean;
  /** The right of those who act here, instead of the run's owner. */
  readonly holder: string | undefined;
  /** The events that it allows, with those of its deadlines. They are not among `allowed`, since no page fires them. */
  readonly events: Map<string, ActionNode>;
  /** The earliest first. */
  readonly deadlines: Deadline[];
}

export interface FlowNode {
  readonly name: string;
  readonly runs: RunOptions | undefined;
  readonly rights: readonly string[];
  journal: boolean;
  /** One of its states has a holder or an event. */
  waits: boolean;
  /** By id. */
  readonly tasks: Map<string, TaskNode>;
  /** It has tasks or lists. */
  hasSections: boolean;
  readonly json: boolean;
  readonly messageScopes: readonly string[];
  readonly entries: Map<string, ActionNode>;
  readonly everywhere: Map<string, ActionNode>;
  /** Every action that a page of it may fire, wherever that is allowed. */
  readonly actionNames: Set<string>;
  readonly states: Map<string, StateNode>;
  readonly renamed: ReadonlyMap<string, string>;
  readonly menu: readonly { action: string; label?: string; confirm?: string }[];
}

export interface Machine {
  readonly flows: ReadonlyMap<string, FlowNode>;
  readonly home: ActionNode;
  readonly hasApi: boolean;
  readonly signIn: ActionNode | undefined;
  readonly menu: readonly (MenuOptions & { entry: ActionNode })[];
  readonly pages: Readonly<Record<BuiltInPage, StateNode>>;
}

/** What every step of a run offers without declaring it. */
export const BACK = 'post:back';
export const SAVE = 'post:save-for-later';

export const findFlow = ({ flows }: Machine, name: string): FlowNode | undefined => flows.get(name.toLowerCase());

/** A state by an id that may date from before a deploy. */
export function findState(flow: FlowNode, id: string): StateNode | undefined {
  return flow.states.get(currentId(flow, id));
}

export function currentId({ renamed, states }: FlowNode, id: string): string {
  if (states.has(id)) return id;
  // Renaming a calling state renames everything below it.
  return renamed.get(id) ?? id.replace(/^[^/]+/, (caller) => renamed.get(caller) ?? caller);
}

export const postsOf = memo((state: StateNode): readonly ActionNode[] =>
  [...state.allowed.values()].filter(({ method }) => method === 'post'),
);

/** Whether a run there waits for someone other than its owner, or for an event. */
export const isWait = ({ holder, events }: StateNode): boolean => holder !== undefined || events.size > 0;

/** The tasks and lists that a state lies in, from the outermost. */
export const sectionsOf = memo(({ section }: StateNode): readonly Section[] =>
  section ? [...sectionsOf(section.hub), section] : [],
);

/** Whether a state's answer belongs under a name: it is that state, or a step of the subflow that the state calls. */
export const answersTo = (id: string, name: string): boolean =>
  id.startsWith(name) && (id.length === name.length || id[name.length] === '/');

/** One of a state's own actions, by the name that a run has stored. */
export const actionOf = (state: StateNode, name = ''): ActionNode | undefined => state.allowed.get(name.toLowerCase());
