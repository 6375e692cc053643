import { setImmediate as nextTurn } from 'node:timers/promises';

let gathering: Promise<void> | undefined;

/**
 * Waits for the other requests that have arrived by now. They then take each step one after the other, while its code
 * is in the processor's cache, and their answers leave together. An idle server waits for nothing.
 */
export function gather(): Promise<void> {
  gathering ??= nextTurn().then(() => {
    gathering = undefined;
  });
  return gathering;
}
