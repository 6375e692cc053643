// What `flow()` and `subflow()` accept. The tables are inferred as they are written, and each name in them is then
// judged where it stands, so that the error is on its line. A sound name is expected to be itself. For a faulty one,
// the expected type is the names that exist, or a sentence, which the compiler prints in its message's first line.

import type { Duration } from '../common/duration.ts';
import type { Flat, ValueOf } from '../common/typed.ts';
import type { Form } from '../forms/form.ts';
import type { AnswerFaults, OpenReads, ReadsOf, StepsOf } from './answer-types.ts';
import type { Destination, Rights } from './declarations.ts';
import type {
  ActionGives,
  ActionNeeds,
  AllowedBy,
  Carried,
  Member,
  Over,
  ParameterFaults,
  StateGives,
  StateHolds,
  StateNeeds,
  TasksOf,
} from './parameter-types.ts';
import type { GivesOf, IfSurely } from './signature.ts';

/** Lets the compiler infer `Written` from a value, and then holds the value to `Expected` alone. */
export type Judged<Written, Expected> = [Written] extends [never] ? Written : NoInfer<Expected>;

/** A flow or subflow as it is written. Only a subflow has exits, and callers to ask for answers. */
interface Written {
  actions: unknown;
  states: unknown;
  entry: unknown;
  exits: unknown;
  hasCallers: boolean;
}

type Unless<Faults, Sound> = [Faults] extends [never] ? Sound : Faults;

/** Each fault as a member that the value lacks, since the compiler names a missing member before anything else. */
type Lacking<Faults> = [Faults] extends [never] ? unknown : { [Fault in Faults & string]: never };

/** One of `Names`, whose parameters are at hand. */
export type ActionName<Name, Has, Actions, Names = keyof Actions> = Unless<
  Name extends keyof Actions & Names ? ParameterFaults<Has, ActionNeeds<Actions[Name]>, Name> : OrNone<Names>,
  Names
>;

export type ActionNames<List, Has, Actions, Names = keyof Actions> = {
  readonly [Index in keyof List]: ActionName<List[Index], Has, Actions, Names>;
};

export type StateName<Name, Has, States> = Unless<
  Name extends keyof States ? ParameterFaults<Has, StateNeeds<States[Name]>, Name> : OrNone<keyof States>,
  keyof States
>;

type ExitName<Name, Has, Exits> = Unless<
  Name extends keyof Exits ? ParameterFaults<Has, ValueOf<Exits[Name]>, Name> : OrNone<keyof Exits>,
  keyof Exits
>;

// Conditional, so that an error lists the names. Against `never`, the compiler would not repeat the wrong word.
type OrNone<Names> = [Names] extends [never] ? 'there is none to name' : Names extends unknown ? Names : never;

type Target<To, Has, Graph extends Written> = [To] extends [string]
  ? StateName<To, Has, Graph['states']>
  :
      | StateName<Extract<To, string>, Has, Graph['states']>
      | (To extends { exit: infer Name }
          ? { exit: ExitName<Name, Has, Graph['exits']> }
          : To extends { reopen: infer Name }
            ? { reopen: StateName<Name, Has, Graph['states']> }
            : To extends string
              ? never
              : Destination);

type Unmapped<Outcomes> = `the outcome '${Outcomes & string}' needs a target in 'to'`;

type TargetTable<To, Has, Gives, Graph extends Written> = [To] extends [string]
  ? Unmapped<keyof Gives>
  : [To] extends [Record<keyof Gives, unknown>]
    ? { [Name in keyof Gives]: Target<To[Name], Over<Has, Gives[Name]>, Graph> }
    : Flat<{ [Name in keyof To]: unknown } & Lacking<Unmapped<Unlisted<keyof Gives, To>>>>;

type Unlisted<Outcomes, To> = Outcomes extends string
  ? [To] extends [Record<Outcomes, unknown>]
    ? never
    : Outcomes
  : never;

/** The `to` of a declaration: absent if there are no outcomes, and otherwise required. */
type Transitions<Declared, Outcomes, Expected> = [Outcomes] extends [never]
  ? { to?: never }
  : [Member<Declared, 'to'>] extends [never]
    ? Lacking<Unmapped<Outcomes>>
    : { to: Expected };

/** Any module whose answers fit. A subflow judges the names that it has, and leaves the rest to its callers. */
type Reader<
  Part,
  Graph extends Written,
  Reads = ReadsOf<Part>,
  Steps = StepsOf<Graph['states']>,
  Faults = AnswerFaults<Graph['hasCallers'] extends true ? Exclude<Reads, OpenReads<Reads, Steps>> : Reads, Steps>,
> = IfSurely<[Faults] extends [never] ? false : true, Part, Lacking<Faults>, unknown>;

/** The actions that can run in a state. One that no state allows reads no answers. */
type UsedActions<Actions, States> =
  'any' extends Member<States[keyof States], 'allow'> ? keyof Actions : AllowedBy<States[keyof States]> & keyof Actions;

/** Every answer that a graph's modules read. */
export type GraphReads<Actions, States> = ReadsOf<
  | Member<Actions[UsedActions<Actions, States>], 'run'>
  | Member<States[keyof States] | TasksOf<States[keyof States]>, 'show' | 'call' | 'each' | 'when'>
>;

type ActionEntry<
  Name,
  Declared,
  Graph extends Written,
  Has = Carried<Name, Graph['states'], Graph['entry']> & ActionNeeds<Declared>,
  Gives = ActionGives<Name, Declared>,
  Module = Member<Declared, 'run'>,
> = Flat<
  {
    /** The action's module. */
    run?: Name extends UsedActions<Graph['actions'], Graph['states']> ? Reader<Module, Graph> : unknown;
    /** The form of an action that needs no module. */
    form?: unknown;
    /** Another action's form on the same page. What is typed in it, unchecked, is there again when it is next shown. */
    keeps?: Form;
    right?: Rights;
    /** The point of no return of a run: for every outcome, or for those named. */
    final?: boolean | keyof GivesOf<Module> | readonly (keyof GivesOf<Module>)[];
    /** Tells `check` that the application fires this event itself, so no deadline or webhook has to. */
    firedByCode?: Name extends `event:${string}` ? boolean : 'only an event is fired by code';
  } & Transitions<
    Declared,
    keyof Gives,
    [keyof Gives] extends ['done']
      ? Target<Member<Declared, 'to'>, Over<Has, Gives[keyof Gives]>, Graph>
      : TargetTable<Member<Declared, 'to'>, Has, Gives, Graph>
  >
>;

export type ActionTable<Graph extends Written, Actions = Graph['actions']> = {
  [Name in keyof Actions]: ActionEntry<Name, Actions[Name], Graph>;
};

type ListLimit<Declared> = [Member<Declared, 'each'>] extends [never]
  ? 'only a list, made with each, has this'
  : number;

/** What a state and a task both may have. */
interface Section<Declared, Graph extends Written> {
  /** A `state()`, or just a view's name. With neither, the page shows the forms that the state allows, or its list. */
  show?: Reader<Member<Declared, 'show'>, Graph>;
  /** A subflow to pass through instead of showing a page. */
  call?: Reader<Member<Declared, 'call'>, Graph>;
  /** A subflow to pass through once for each item of a list. */
  each?: Reader<Member<Declared, 'each'>, Graph>;
  /** The fewest items that complete the list. */
  min?: ListLimit<Declared>;
  /** The most items that the list takes. */
  max?: ListLimit<Declared>;
}

interface TaskEntry<Declared, Others, Graph extends Written> extends Section<Declared, Graph> {
  /** The tasks of the same list that must be completed first. */
  needs?: readonly OrNone<Others>[];
  /** A `condition()`. The task is left out unless it holds. */
  when?: Flat<{ readonly kind: 'condition' } & Reader<Member<Declared, 'when'>, Graph>>;
}

type TaskTable<Tasks, Graph extends Written> = {
  [Name in keyof Tasks]: TaskEntry<Tasks[Name], Exclude<keyof Tasks, Name>, Graph>;
};

type Deadlines<After, Has, Actions> = {
  [Time in keyof After]: Time extends Duration
    ? ActionName<After[Time], Has, Actions, Extract<keyof Actions, `event:${string}`>>
    : `'${Time & (string | number)}' is not a length of time, such as '3 days'`;
};

type Allow<List, Has, Actions> = List extends readonly unknown[]
  ? ActionNames<List, Has, Actions>
  : readonly (keyof Actions)[] | 'any';

type StateEntry<Declared, Graph extends Written, Gives = StateGives<Declared>> = Flat<
  Section<Declared, Graph> & {
    /** Subflows that are done in any order, from a task list. Its outcome is `done`. */
    tasks?: TaskTable<Member<Declared, 'tasks'>, Graph>;
    allow?: Allow<Member<Declared, 'allow'>, StateHolds<Declared>, Graph['actions']>;
    /** The events that fire when a run has stayed here for a time, as in `{ '3 days': 'event:remind' }`. */
    after?: Deadlines<Member<Declared, 'after'>, StateHolds<Declared>, Graph['actions']>;
    /** The right of those who act here. The run's owner sees it waiting. */
    by?: string;
    /** Ends the run on purpose, so `check` does not call it a dead end. */
    end?: boolean;
    right?: Rights;
  } & Transitions<Declared, keyof Gives, TargetTable<Member<Declared, 'to'>, StateNeeds<Declared>, Gives, Graph>>
>;

export type StateTable<Graph extends Written, States = Graph['states']> = {
  [Name in keyof States]: StateEntry<States[Name], Graph>;
};
