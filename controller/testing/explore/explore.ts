import type { Config } from '../../machine/config.ts';
import type { TestApp, TestOptions } from '../app.ts';
import type { Page } from '../page.ts';
import type { Typing } from '../requests.ts';
import type { Visitor } from '../visitor.ts';
import { Explorer } from './explorer.ts';
import { World } from './world.ts';

export interface ExploreOptions extends Omit<TestOptions, 'production'> {
  /** What to type where the declarations are not enough, by `FLOW/ACTION`. Each item of a list is tried. */
  samples?: Readonly<Record<string, Typing | readonly Typing[]>>;
  /** Typed into every field that accepts it. */
  text?: string;
  /** Adds the rows that exploring begins with, after `db/sample.sql`. */
  arrange?(app: TestApp): unknown;
  /** A signed-in browser. It defaults to an administrator's, if the application has users. */
  visitor?(app: TestApp): Promise<Visitor>;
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
  /** The forms that no generated input or sample got past, with their errors. */
  blocked: Record<string, Record<string, string>>;
  /** All of the above, for people. */
  text: string;
}

function describe({ states, transitions, failures, blocked }: Omit<Exploration, 'text'>): string {
  const coverage = (name: string, { covered, missed }: Coverage): string =>
    [
      `${name}: ${covered.length} of ${covered.length + missed.length} covered`,
      ...missed.map((each) => `  missed ${each}`),
    ].join('\n');
  const stuck = Object.entries(blocked).map(
    ([action, errors]) => `Give a sample for "${action}", which refused: ${JSON.stringify(errors)}`,
  );
  const told = failures.map(({ kind, message, steps }) =>
    [`${kind}: ${message}`, ...steps.map((step, index) => `  ${index + 1}. ${step}`)].join('\n'),
  );
  return [
    coverage('States', states),
    coverage('Transitions', transitions),
    ...stuck,
    ...told,
    `Failures: ${failures.length}`,
  ].join('\n\n');
}

/**
 * Walks an application over HTTP, on a scratch database, and checks every state that it reaches.
 *
 * @example
 * const { failures, states, text } = await explore(config, { samples: { 'shop/post:add': { quantity: 2 } } });
 * assert.equal([failures, states.missed], [[], []], text);
 */
export async function explore(config: Config, options: ExploreOptions = {}): Promise<Exploration> {
  const world = await World.open(config, options);
  try {
    const found = await new Explorer(world, options).run();
    return { ...found, text: describe(found) };
  } finally {
    await world.app.close();
  }
}
