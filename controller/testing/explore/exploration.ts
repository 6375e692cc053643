// What exploring is given, and what it finds.

import type { TestApp, TestOptions } from '../app.ts';
import type { Typing } from '../requests.ts';
import type { Page, Visitor } from '../visitor.ts';

export interface ExploreOptions extends Omit<TestOptions, 'production'> {
  /** What to type, or an event's input, where the declarations are not enough, by `FLOW/ACTION`. Each item of a list is tried. */
  samples?: Readonly<Record<string, Typing | readonly Typing[]>>;
  /** Typed into every field that accepts it. */
  text?: string;
  /** Adds the rows that exploring begins with, after `db/sample.sql`. */
  arrange?(app: TestApp): unknown;
  /** A signed-in browser. It defaults to an administrator's, if the application has users. */
  visitor?(app: TestApp): Promise<Visitor>;
  /** The browser of a user who has a held state's right. It is needed only with an `auth.users` of your own. */
  holder?(app: TestApp, right: string): Promise<Visitor>;
  /** Called with each kind of page, for checks of your own. */
  onPage?(page: Page, app: TestApp): unknown;
}

export interface Failure {
  kind: 'error' | 'broken-link' | 'not-refused' | 'repeated' | 'invalid-html';
  message: string;
  /** The shortest way to it that was found. */
  steps: string[];
}

export interface Coverage {
  covered: string[];
  missed: string[];
}

export interface Exploration {
  states: Coverage;
  transitions: Coverage;
  failures: Failure[];
  /** The forms and events that no generated input or sample got past, with their errors. */
  blocked: Record<string, Record<string, string>>;
  /** All of the above, for people. */
  text: string;
}
