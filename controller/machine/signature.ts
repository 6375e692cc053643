// The types that let `flow()` check a machine. Nothing here exists at run time.

import type { Flat, Nothing, ValueOf } from '../common/typed.ts';
import type { Form } from '../forms/form.ts';
import type { Outcome } from './results.ts';

declare const signature: unique symbol;

/** The parameters that a part needs, those it adds for its page's actions, and those that each outcome gives. */
export interface Signed<Needs = unknown, Remembers = unknown, Gives = unknown> {
  readonly [signature]?: { needs: Needs; remembers: Remembers; gives: Gives };
}

export type NeedsOf<Part> = Part extends Signed<infer Needs> ? (unknown extends Needs ? Nothing : Needs) : Nothing;
export type HoldsOf<Part> = NeedsOf<Part> & (Part extends Signed<unknown, infer Remembers> ? Remembers : Nothing);
export type GivesOf<Part> = Part extends Signed<unknown, unknown, infer Gives> ? Gives : Nothing;

type ParamsOf<Returned, Name> =
  Returned extends Outcome<infer Names, infer Params>
    ? Name extends Names
      ? Params
      : never
    : Returned extends string
      ? Name extends Returned
        ? Nothing
        : never
      : undefined extends Returned
        ? Nothing
        : never;

export type Gives<Names extends string, Returned> = { [Name in Names]: ParamsOf<Awaited<Returned>, Name> };

/** A step's form, a table of a subflow's steps, or either of them in an array, for the items of a list. */
export type AnswerForm = Form | AnswerForms | readonly (Form | AnswerForms)[];

/** By the name of an earlier state or task. A name that ends in `?` may be off the path. */
export interface AnswerForms {
  readonly [name: string]: AnswerForm;
}

export type AnswersOf<Forms> = Flat<
  { [Key in keyof Forms as Key extends `${string}?` ? never : Key]: ValueOf<Forms[Key]> } & {
    [Key in keyof Forms as Key extends `${infer Name}?` ? Name : never]?: ValueOf<Forms[Key]>;
  }
>;
