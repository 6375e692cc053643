// Checks the names under a module's `answers` against the steps of the flow that uses it.

import type { Form } from '../forms/form.ts';
import type { Subflow } from './declarations.ts';
import type { AnswerForms } from './signature.ts';

/**
 * Tells a subflow's callers its steps, and the answers that it reads but does not have. No member uses the two, so one
 * subflow can still stand in for another.
 */
export interface OutlinedSubflow<Input, Exits, _Steps, _Reads> extends Subflow<Input, Exits> {}

/** A step is a page, or a subflow that is passed once or for each item. */
type StepOf<Declared> = Declared extends { each: infer Called }
  ? { isList: true; steps: StepsIn<Called> }
  : Declared extends { call: infer Called }
    ? { isList: false; steps: StepsIn<Called> }
    : { isList: false; steps: Record<never, never> };

type StepsIn<Called> =
  Called extends OutlinedSubflow<unknown, unknown, infer Steps, unknown>
    ? unknown extends Steps
      ? AnySteps
      : Steps
    : AnySteps;

/** Stands for the steps of a subflow whose type does not tell them. */
interface AnySteps {
  [name: string]: { isList: boolean; steps: AnySteps };
}

type TaskSteps<States, Declared = States[keyof States]> = Declared extends { tasks: infer Tasks }
  ? { [Name in keyof Tasks]: [Name, StepOf<Tasks[Name]>] }[keyof Tasks]
  : never;

/** The states and, beside them, their tasks. */
export type StepsOf<States> = { [Name in keyof States]-?: StepOf<States[Name]> } & {
  [Task in TaskSteps<States> as Task[0]]: Task[1];
};

/** A table of answers as a union of `[name, forms]`. Names that are only known as `string` cannot be judged. */
type Entries<Table> = string extends keyof Table
  ? never
  : { [Key in keyof Table]-?: [Key extends `${infer Name}?` ? Name : Key, Table[Key]] }[keyof Table];

/** The answers that an action, a state, a condition or a subflow reads. */
export type ReadsOf<Part> =
  Part extends OutlinedSubflow<unknown, unknown, unknown, infer Reads>
    ? Extract<Reads, [string, unknown]>
    : Part extends { answers?: AnswerForms<infer Table> | undefined }
      ? Entries<Table>
      : never;

type Head<Name> = Name extends `${infer First}/${string}` ? First : Name;

/** The reads that a subflow leaves to its callers. */
export type OpenReads<Reads, Steps> = Reads extends [infer Name, unknown]
  ? Head<Name> extends keyof Steps
    ? never
    : Reads
  : never;

/** A sentence for each read that does not fit the steps. */
export type AnswerFaults<Reads, Steps, Above extends string = ''> = Reads extends [
  infer Name extends string,
  infer Forms,
]
  ? Head<Name> extends infer First extends keyof Steps & string
    ? StepFaults<Name extends `${string}/${infer Rest}` ? Rest : undefined, Forms, Steps[First], `${Above}${First}`>
    : `answers: no step or task is named '${Above}${Head<Name>}'`
  : never;

type StepFaults<Rest, Forms, Step, Id extends string> = Step extends { isList: infer IsList; steps: infer Steps }
  ? Rest extends string
    ? [IsList] extends [true]
      ? `answers: '${Id}' is a list, so name '${Rest}' in a table inside [ ]`
      : AnswerFaults<[Rest, Forms], Steps, `${Id}/`>
    : Forms extends readonly (infer Item)[]
      ? true extends IsList
        ? TableFaults<Item, Steps, Id>
        : `answers: '${Id}' is not a list, so take it out of [ ]`
      : false extends IsList
        ? TableFaults<Forms, Steps, Id>
        : `answers: '${Id}' is a list, so put its forms in [ ]`
  : never;

type TableFaults<Forms, Steps, Id extends string> = Forms extends Form
  ? never
  : Forms extends readonly unknown[]
    ? `answers: '${Id}' has one [ ] too many`
    : AnswerFaults<Entries<Forms>, Steps, `${Id}/`>;
