// What `flow()` and `subflow()` accept. Each name is checked where it is written, so that the error is on its line.

import type { Nothing, ValueOf } from '../common/typed.ts';
import type { Form } from '../forms/form.ts';
import type { Destination, Rights } from './declarations.ts';
import type { GivesOf, HoldsOf, NeedsOf } from './signature.ts';

type Over<Base, Top> = Top extends unknown ? (Base extends unknown ? Omit<Base, keyof Top> & Top : never) : never;

// With `object`, because a type whose members are all optional otherwise refuses any that shares none of them.
type Satisfies<Has, Needs> = [Has] extends [Needs & object] ? true : false;

/** The names of the states or actions whose parameters are all at hand. */
export type Fitting<Has, Parts, Name extends keyof Parts = keyof Parts> = Name extends unknown
  ? Satisfies<Has, NeedsOf<Parts[Name]>> extends true
    ? Name
    : never
  : never;

type ExitFor<Has, Exits> = {
  [Name in keyof Exits]: Satisfies<Has, ValueOf<Exits[Name]>> extends true ? Name : never;
}[keyof Exits];

// Conditional throughout, so that an error lists the names rather than this alias.
type Target<Has, Screens, Exits> = [keyof Exits] extends [never]
  ? Fitting<Has, Screens> | Destination
  : Fitting<Has, Screens> | Destination | { exit: ExitFor<Has, Exits> };

type TargetTable<Has, Gives, Screens, Exits> = {
  [Name in keyof Gives]: Target<Over<Has, Gives[Name]>, Screens, Exits>;
};

/** With no module, a GET's input becomes parameters. */
type OutcomesOf<Name, Part> = Part extends { kind: 'action' }
  ? GivesOf<Part>
  : { done: Name extends `get:${string}` ? (Part extends Form<infer Input> ? Input : Nothing) : Nothing };

/** What an action passes on: what every state that allows it holds. An entry starts from nothing. */
type Carried<Name, Screens, Allowed, Entry> = Name extends Entry
  ? Nothing
  : OrNothing<
      {
        [State in keyof Allowed & keyof Screens]: Allowed[State] extends readonly (infer Names)[]
          ? Name extends Names
            ? HoldsOf<Screens[State]>
            : never
          : never;
      }[keyof Allowed & keyof Screens]
    >;
type OrNothing<Has> = [Has] extends [never] ? Nothing : Has;

type Transitions<Has, Gives, Screens, Exits> = [keyof Gives] extends [never]
  ? { to?: never }
  : {
      to: [keyof Gives] extends ['done']
        ? TargetTable<Has, Gives, Screens, Exits>[keyof Gives]
        : TargetTable<Has, Gives, Screens, Exits>;
    };

export type ActionTable<Parts, Screens, Allowed, Entry, Exits> = {
  [Name in keyof Parts]: {
    /** The action's module. */
    run?: Parts[Name];
    /** The form of an action that needs no module. */
    form?: Parts[Name];
    /** Another action's form on the same page. What is typed in it, unchecked, is there again when it is next shown. */
    keeps?: Form;
    right?: Rights;
    /** The point of no return of a run: for every outcome, or for those named. */
    final?: boolean | NoInfer<keyof GivesOf<Parts[Name]> | readonly (keyof GivesOf<Parts[Name]>)[]>;
  } & NoInfer<
    Transitions<
      Carried<Name, Screens, Allowed, Entry> & NeedsOf<Parts[Name]>,
      OutcomesOf<Name, Parts[Name]>,
      Screens,
      Exits
    >
  >;
};

export type StateTable<Parts, Screens, Exits> = {
  [Name in keyof Screens]: {
    /** A `state()`, or just a view's name. With neither, the page shows the forms that the state allows. */
    show?: Screens[Name];
    /** A subflow to pass through instead of showing a page. */
    call?: Screens[Name];
    allow?: readonly NoInfer<Fitting<HoldsOf<Screens[Name]>, Parts>>[] | 'any';
    right?: Rights;
  } & NoInfer<
    [keyof GivesOf<Screens[Name]>] extends [never]
      ? { to?: never }
      : { to: TargetTable<NeedsOf<Screens[Name]>, GivesOf<Screens[Name]>, Screens, Exits> }
  >;
};

export type AllowTable<Allowed> = { [Name in keyof Allowed]: { allow?: Allowed[Name] } };
