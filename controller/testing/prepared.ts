import { type Prepared, prepare } from '../application/prepare.ts';
import type { Config } from '../machine/config.ts';

const [development, production] = [new WeakMap<Config, Prepared>(), new WeakMap<Config, Prepared>()];

/** Compiles each config once, however many tests use it. */
export function prepareOnce(config: Config, forProduction = false): Prepared {
  const cache = forProduction ? production : development;
  if (!cache.has(config)) cache.set(config, prepare(config, forProduction));
  return cache.get(config) as Prepared;
}
