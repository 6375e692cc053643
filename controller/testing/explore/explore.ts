import type { Config } from '../../machine/config.ts';
import type { Coverage, Exploration, ExploreOptions } from './exploration.ts';
import { Explorer } from './explorer.ts';
import { World } from './world.ts';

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
