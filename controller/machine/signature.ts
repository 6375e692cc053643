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

/**
 * A conditional that gives `Else`, rather than stay undecided, when `Test` hangs on a type parameter of the
 * application's own generic function. The compiler does so for a test inside an object. It waits for `Known` first.
 */
export type IfSurely<Test, Known, Then, Else> = { test: Test } extends (
  [Known] extends [unknown]
    ? { test: true }
    : never
)
  ? Then
  : Else;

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

/**
 * By the name of an earlier state or task. A name that ends in `?` may be off the path.
 * `_Written` carries the table's own type to `flow()`. No member uses it, so one module can still stand in for another.
 */
export interface AnswerForms<_Written = unknown> {
  readonly [name: string]: AnswerForm;
}

export type AnswersOf<Forms> = Flat<
  { [Key in keyof Forms as Key extends `${string}?` ? never : Key]: AnswerAt<Forms, Key> } & {
    [Key in keyof Forms as Key extends `${infer Name}?` ? Name : never]?: AnswerAt<Forms, Key>;
  }
>;

type AnswerAt<Forms, Key extends keyof Forms> = IfSurely<
  [Forms[Key]] extends [Form] ? false : true,
  Key,
  AnswerOf<Forms[Key]>,
  ValueOf<Forms[Key]>
>;

type AnswerOf<Part> = Part extends Form
  ? ValueOf<Part>
  : Part extends readonly (infer Item)[]
    ? AnswerOf<Item>[]
    : Merged<Part>;

/** Inside a table, the fields of its forms stand together, while a list or a further table keeps its name. */
type Merged<Table> = Flat<
  FieldsOf<Table> & AnswersOf<{ [Key in keyof Table as Table[Key] extends Form ? never : Key]: Table[Key] }>
>;

// As the parameters of a union of functions, which is how the compiler is made to intersect them.
type FieldsOf<Table> = {
  [Key in keyof Table]: (
    fields: Table[Key] extends Form
      ? Key extends `${string}?`
        ? Partial<ValueOf<Table[Key]>>
        : ValueOf<Table[Key]>
      : unknown,
  ) => void;
}[keyof Table] extends (fields: infer All) => void
  ? All
  : never;
