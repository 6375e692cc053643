let gathering: Promise<void> | undefined;

/**
 * Waits for the other requests that have arrived by now. They then take each step one after the other, while its code
 * is in the processor's cache, and their answers leave together. An idle server waits for nothing.
 */
export function gather(): Promise<void> {
  gathering ??= new Promise((resolve) => {
    const start = (): void => {
      gathering = undefined;
      resolve();
    };
    // A second turn of the event loop takes in those that came while the first ones were being parsed.
    setImmediate(() => setImmediate(start));
  });
  return gathering;
}
