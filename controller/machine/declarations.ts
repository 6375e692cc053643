// A config as the checks and the compiler read it, without the names that `flow()` infers.

import type { Finding } from '../common/finding.ts';
import type { Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { Editor } from '../repository/saving.ts';
import type { AnyTable, ListQuery, Related } from '../repository/types.ts';
import type { AnyAction } from './action.ts';
import type { Condition } from './condition.ts';
import type { Description } from './description.ts';
import type { Signed } from './signature.ts';
import type { Screen } from './state.ts';

/** One right, or several that are all needed. `signed-in` and `administrator` need no declaring. */
export type Rights = string | readonly string[];

/** An entry of a flow; `get:init` unless another is named. */
export interface Destination {
  flow: string;
  action?: string;
}

export type TargetDeclaration = string | Destination | { exit: string } | { reopen: string };
export type Targets = TargetDeclaration | Readonly<Record<string, TargetDeclaration>>;

export interface ActionDeclaration {
  run?: AnyAction;
  form?: Form;
  keeps?: Form;
  to?: Targets;
  right?: Rights;
  final?: boolean | string | readonly string[];
  firedByCode?: boolean;
}

/** A page that lists items, each a passage through a subflow. */
export interface ListDeclaration {
  show?: Screen | string;
  each?: Subflow;
  min?: number;
  max?: number;
}

export interface TaskDeclaration extends ListDeclaration {
  call?: Subflow;
  needs?: readonly string[];
  when?: Condition;
}

export interface StateDeclaration extends ListDeclaration {
  call?: Subflow;
  tasks?: Readonly<Record<string, TaskDeclaration>>;
  end?: boolean;
  by?: string;
  /** Events, by how long a run must have stayed here. */
  after?: Readonly<Record<string, string>>;
  allow?: readonly string[] | 'any';
  to?: Readonly<Record<string, TargetDeclaration>>;
  right?: Rights;
}

export interface Graph {
  readonly actions: Readonly<Record<string, ActionDeclaration>>;
  readonly states: Readonly<Record<string, StateDeclaration>>;
}

/** The steps of a run or of an item, with those of its tasks. */
export interface StoredSteps {
  /** By state, under the new names where `renamed` gives any. */
  answers: Record<string, Record<string, unknown>>;
  /** The parameters of each step on the path, by state. */
  params: Record<string, Record<string, unknown>>;
  /** By the state that lists them. Absent if there is no list. */
  items?: Readonly<Record<string, readonly StoredSteps[]>>;
}

/** A run's data as an `upgrade` hook sees it. */
export interface StoredRun extends StoredSteps {
  /** The `version` that the run was stored under. */
  version: number;
}

export interface RunOptions {
  /** Whether a signed-in user's unfinished runs outlast the session. They do unless this is `false`. */
  resumable?: boolean;
  /** Raise it when stored answers no longer mean the same. It starts at 1. */
  version?: number;
  /** Changes an older run's data in place. Without it, or if it returns `false`, such a run starts again. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook with no `return` gives void
  upgrade?(run: StoredRun): boolean | void;
  /** What a run is about, for lists of runs and for its holders. A plain function gets every answer, by its step's id. */
  describe?: Description | Description['text'];
}

export interface FlowOptions {
  right?: Rights;
  /** Keeps answers from step to step, with Back, Change, a review and final actions. */
  runs?: boolean | RunOptions;
  /** Records each accepted POST in `handrail.journal`, without its input. */
  journal?: boolean;
  /** Answers `Accept: application/json` with the state, its declared `data` and its actions. */
  json?: boolean;
}

export interface ServedTable {
  table: AnyTable;
  related: Related;
  /** The forms of its pages, and what holds a program's rows to them. */
  forms: Readonly<Record<'new' | 'edit', Form>>;
  editor: Editor;
  /** The list's parameters, and the query that they stand for. */
  search: Form;
  queryOf(values: Readonly<Values>): ListQuery;
}

export interface Flow<Entry extends string = string> extends Graph, Readonly<FlowOptions> {
  readonly kind: 'flow';
  readonly entry: readonly Entry[];
  readonly everywhere?: readonly string[];
  readonly menu?: readonly { action: string; label?: string; confirm?: string }[];
  readonly renamed?: Readonly<Record<string, string>>;
  /** In a flow that the framework makes: where the texts are that the application does not give. */
  readonly stockTexts?: readonly string[];
  /** In a flow that the framework makes: what `check` should warn of, with paths from the flow. */
  readonly warnings?: readonly Finding[];
  /** In a console: the source that it runs on, which must declare its tables. */
  readonly restrictedSource?: string;
  /** In a resource that opts in: what the JSON API serves of it. */
  readonly api?: ServedTable | undefined;
}

export interface Subflow<Input = unknown, Exits = unknown> extends Graph, Signed<Input, unknown, Exits> {
  readonly kind: 'subflow';
  readonly start: string;
  /** In a subflow that the framework makes: where the texts are that the application does not give. */
  readonly stockTexts?: readonly string[];
  readonly exits: Readonly<Record<string, unknown>>;
}

export const isDestination = (to: unknown): to is Destination =>
  typeof to === 'object' && to !== null && typeof (to as Destination).flow === 'string';

export const isExit = (to: unknown): to is { exit: string } =>
  typeof to === 'object' && to !== null && typeof (to as { exit: unknown }).exit === 'string';

export const isReopening = (to: unknown): to is { reopen: string } =>
  typeof to === 'object' && to !== null && typeof (to as { reopen: unknown }).reopen === 'string';

/** The exit that completes a task or an item. */
export function completingExit({ exits }: Subflow): string {
  const names = Object.keys(exits);
  return names.length === 1 ? (names[0] as string) : 'done';
}

/** The subflows that a graph's states and tasks pass through, each with its name and its path from the graph. */
export function subflowsOf({ states }: Graph): { name: string; path: string; subflow: Subflow }[] {
  const of = (name: string, path: string, declared: TaskDeclaration | undefined) =>
    (['call', 'each'] as const).flatMap((key) =>
      declared?.[key] ? [{ name, path: `${path}.${key}`, subflow: declared[key] }] : [],
    );
  return Object.entries(states ?? {}).flatMap(([name, declared]) => [
    ...of(name, `states.${name}`, declared),
    ...Object.entries(declared?.tasks ?? {}).flatMap(([task, its]) => of(task, `states.${name}.tasks.${task}`, its)),
  ]);
}

/** The outcomes that a `to` must map. */
export const outcomesOf = ({ run }: ActionDeclaration): readonly string[] => run?.outcomes ?? ['done'];

/** `to` as a table by outcome. An action whose one outcome is `done` names its target directly. */
export function targetsOf(declaration: ActionDeclaration): Readonly<Record<string, TargetDeclaration>> {
  const { to = {} } = declaration;
  return hasOneTarget(declaration) ? { done: to as TargetDeclaration } : (to as Record<string, TargetDeclaration>);
}

export function hasOneTarget(declaration: ActionDeclaration): boolean {
  return declaration.to !== undefined && outcomesOf(declaration).join() === 'done';
}

export const listOf = (names: string | readonly string[] | undefined): readonly string[] =>
  typeof names === 'string' ? [names] : (names ?? []);
