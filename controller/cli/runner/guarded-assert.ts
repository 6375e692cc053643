import { throws as realThrows } from 'uvu/assert';

export * from 'uvu/assert';

export function throws(
  block: () => unknown,
  expected?: RegExp | string | ((error: unknown) => boolean),
  message?: string,
): void {
  // uvu takes a string here for the failure's message, and so accepts any error at all.
  if (typeof expected === 'string') throw new Error('assert.throws() needs a RegExp or a function, not a string');
  realThrows(block, expected, message);
}
