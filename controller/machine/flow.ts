import type { Nothing, Typed, ValueOf } from '../common/typed.ts';
import type { Flow, FlowOptions, Subflow } from './declarations.ts';
import type { ActionTable, AllowTable, Fitting, StateTable } from './graph-types.ts';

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
export function flow<Parts, Screens, const Allowed, const Entry extends Fitting<Nothing, Parts> & `get:${string}`>(
  declaration: FlowOptions & {
    /** GET actions that need no earlier page. */
    entry: readonly Entry[];
    /** POST actions that every page of the application allows, such as signing out. */
    everywhere?: NoInfer<readonly (Fitting<Nothing, Parts> & `post:${string}`)[]>;
    /** Shown in the menu zone, wherever the state allows them. `confirm` is the key of a warning to agree to first. */
    menu?: NoInfer<readonly { action: keyof Parts; label?: string; confirm?: string }[]>;
    /** Former names of states, so that pages and runs from before a deploy go on. */
    renamed?: NoInfer<Readonly<Record<string, keyof Screens | `${keyof Screens & string}/${string}`>>>;
    actions: ActionTable<Parts, Screens, Allowed, Entry, Nothing>;
    states: StateTable<Parts, Screens, Nothing> & AllowTable<Allowed>;
  },
): Flow<NoInfer<Entry>> {
  return { ...declaration, kind: 'flow' } as unknown as Flow<Entry>;
}

/**
 * Declares steps that the states of several flows can `call`.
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
  Parts,
  Screens,
  const Allowed,
  Exits extends Record<string, Typed<object>>,
  Input = Nothing,
>(declaration: {
  /** The parameters that a caller must have. */
  input?: Typed<Input>;
  start: NoInfer<Fitting<Input, Screens>>;
  /** The outcomes that a caller maps, each with the parameters that it gives back. */
  exits: Exits;
  actions: ActionTable<Parts, Screens, Allowed, never, Exits>;
  states: StateTable<Parts, Screens, Exits> & AllowTable<Allowed>;
}): NoInfer<Subflow<Input, { [Name in keyof Exits]: ValueOf<Exits[Name]> }>> {
  return { ...declaration, kind: 'subflow' } as unknown as Subflow<Input, never>;
}
