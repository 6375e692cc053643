// Which parameters each state and action of a declared graph needs, holds and gives.

import type { Nothing } from '../common/typed.ts';
import type { Form } from '../forms/form.ts';
import type { GivesOf, HoldsOf, NeedsOf } from './signature.ts';

/** A member that a declaration may not have. */
export type Member<Declared, Key extends string> = Declared extends unknown
  ? Key extends keyof Declared
    ? Exclude<Declared[Key], undefined>
    : never
  : never;

export type OrNothing<Has> = [Has] extends [never] ? Nothing : Has;

export type Over<Base, Top> = Top extends unknown
  ? Base extends unknown
    ? Omit<Base, keyof Top> & Top
    : never
  : never;

// With `object`, because a type whose members are all optional otherwise refuses any that shares none of them.
export type Satisfies<Has, Needs> = [Has] extends [Needs & object] ? true : false;

/** A sentence for each parameter that is missing or of another type. */
export type ParameterFaults<Has, Needs, Name> =
  Satisfies<Has, Needs> extends true
    ? never
    : Unmet<Has, Needs, Name & string> extends infer Faults
      ? [Faults] extends [never]
        ? `'${Name & string}' needs other parameters`
        : Faults
      : never;

type Unmet<Has, Needs, Name extends string, Key extends keyof Needs = keyof Needs> = Key extends string
  ? Satisfies<Has, Pick<Needs, Key>> extends true
    ? never
    : [Has] extends [Record<Key, unknown>]
      ? `'${Name}' needs the parameter '${Key}' to have another type`
      : `'${Name}' needs the parameter '${Key}'`
  : never;

export type ActionNeeds<Declared> = NeedsOf<OrNothing<Member<Declared, 'run'>>>;

/** With no module, a GET's input becomes parameters. */
export type ActionGives<Name, Declared, Part = OrNothing<Member<Declared, 'run' | 'form'>>> = Part extends {
  kind: 'action';
}
  ? GivesOf<Part>
  : { done: Name extends `get:${string}` ? (Part extends Form<infer Input> ? Input : Nothing) : Nothing };

export type TasksOf<Declared> =
  Member<Declared, 'tasks'> extends infer Tasks ? (Tasks extends unknown ? Tasks[keyof Tasks] : never) : never;

type ScreenOf<Declared> = OrNothing<Member<Declared, 'show' | 'call'>>;

/** The subflows of tasks and items all start with the parameters of their list. */
type SectionNeeds<Called> = [Called] extends [never]
  ? unknown
  : (Called extends unknown ? (needs: NeedsOf<Called>) => void : never) extends (needs: infer All) => void
    ? All
    : never;

export type StateNeeds<Declared> = NeedsOf<ScreenOf<Declared>> &
  SectionNeeds<Member<Declared, 'each'> | Member<TasksOf<Declared>, 'call' | 'each'>>;

export type StateHolds<Declared> = StateNeeds<Declared> & HoldsOf<ScreenOf<Declared>>;

export type StateGives<Declared> = GivesOf<ScreenOf<Declared>> &
  ([Member<Declared, 'tasks' | 'each'>] extends [never] ? unknown : { done: Nothing });

/** The actions that a state names, under `allow` or `after`. */
export type AllowedBy<Declared> =
  | Extract<Member<Declared, 'allow'>, readonly unknown[]>[number]
  | (Member<Declared, 'after'> extends infer After ? (After extends unknown ? After[keyof After] : never) : never);

/** What an action passes on: what every state that allows it holds. An entry starts from nothing. */
export type Carried<Name, States, Entry> = Name extends Entry
  ? Nothing
  : OrNothing<
      {
        [State in keyof States]-?: Name extends AllowedBy<States[State]> ? StateHolds<States[State]> : never;
      }[keyof States]
    >;
