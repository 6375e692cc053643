import type { Nothing, Typed, ValueOf } from '../common/typed.ts';
import type { OpenReads, OutlinedSubflow, StepsOf } from './answer-types.ts';
import type { Flow, FlowOptions } from './declarations.ts';
import type { ActionNames, ActionTable, GraphReads, Judged, StateName, StateTable } from './graph-types.ts';

type Named<Actions, Method extends string> = Extract<keyof Actions, `${Method}:${string}`>;
type StepId<States, Name = keyof StepsOf<States>> = Name extends string ? Name | `${Name}/${string}` : never;

type WrittenFlow<Actions, States, Entries extends readonly unknown[]> = {
  actions: Actions;
  states: States;
  entry: Entries[number];
  exits: Nothing;
  hasCallers: false;
};
type WrittenSubflow<Actions, States, Exits> = {
  actions: Actions;
  states: States;
  entry: never;
  exits: Exits;
  hasCallers: true;
};

/**
 * Declares one state machine.
 *
 * @example
 * flow({
 *   entry: ['get:init'],
 *   actions: { 'get:init': { to: 'form' }, 'post:send': { run: send, to: 'thanks' } },
 *   states: { form: { allow: ['post:send'] }, thanks: { show: 'contact/thanks' } },
 * })
 */
export function flow<const Actions, const States, const Entries extends readonly string[], const Everywhere = []>(
  declaration: FlowOptions & {
    /** GET actions that need no earlier page. */
    entry: Judged<Entries, ActionNames<Entries, Nothing, Actions, Named<Actions, 'get'>>>;
    /** POST actions that every page of the application allows, such as signing out. */
    everywhere?: Judged<Everywhere, ActionNames<Everywhere, Nothing, Actions, Named<Actions, 'post'>>>;
    /** Shown in the menu zone, wherever the state allows them. `confirm` is the key of a warning to agree to first. */
    menu?: NoInfer<readonly { action: Exclude<keyof Actions, `event:${string}`>; label?: string; confirm?: string }[]>;
    /** Former names of states and tasks, so that pages and runs from before a deploy go on. */
    renamed?: NoInfer<Readonly<Record<string, StepId<States>>>>;
    actions: Judged<Actions, ActionTable<WrittenFlow<Actions, States, Entries>>>;
    states: Judged<States, StateTable<WrittenFlow<Actions, States, Entries>>>;
  },
): Flow<NoInfer<Entries[number]>> {
  return { ...declaration, kind: 'flow' } as unknown as Flow<Entries[number]>;
}

/**
 * Declares steps that a state or a task can `call`, or repeat with `each`.
 *
 * @example
 * subflow({
 *   start: 'address',
 *   exits: { done: typed() },
 *   actions: { 'post:address': { form: addressForm, to: { exit: 'done' } } },
 *   states: { address: { allow: ['post:address'] } },
 * })
 */
export function subflow<
  const Actions,
  const States,
  const Start extends string,
  Exits extends Record<string, Typed<object>>,
  Input = Nothing,
>(declaration: {
  /** The parameters that a caller must have. */
  input?: Typed<Input>;
  start: Judged<Start, StateName<Start, Input, States>>;
  /** The outcomes that a caller maps, each with the parameters that it gives back. */
  exits: Exits;
  actions: Judged<Actions, ActionTable<WrittenSubflow<Actions, States, Exits>>>;
  states: Judged<States, StateTable<WrittenSubflow<Actions, States, Exits>>>;
}): NoInfer<
  OutlinedSubflow<
    Input,
    { [Name in keyof Exits]: ValueOf<Exits[Name]> },
    StepsOf<States>,
    OpenReads<GraphReads<Actions, States>, StepsOf<States>>
  >
> {
  return { ...declaration, kind: 'subflow' } as unknown as OutlinedSubflow<Input, never, never, never>;
}
