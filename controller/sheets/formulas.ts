// A spreadsheet runs a CSV cell that starts like a formula, and makes a number of one that looks like it. An
// apostrophe before either keeps it text.

import type { Cell } from './grid.ts';

// Apostrophes count too, or a text that really starts with one would come back without it.
const FORMULA = /^['\s]*[=+\-@＝＋－＠]/;
const KEPT_AS_TEXT = /^'+(\d[\d\s.,:/-]*(e\+?\d+)?|\d\d?-\p{L}{3,5}\.?|\p{L}{3,5}\.?-\d\d)$/iu;

const isGuarded = (text: string): boolean => FORMULA.test(text) || KEPT_AS_TEXT.test(text);

export const guard = (text: string): string => (isGuarded(text) ? `'${text}` : text);

export const withoutApostrophe = (text: string): Cell =>
  text.startsWith("'") && isGuarded(text) ? { kind: 'text', text: text.slice(1).trim() } : text;

/** Undoes `guard`, and the other way of keeping text as it is: `="007"`. */
export function unguard(text: string): Cell {
  const quoted = text.startsWith('="') ? /^="([^"]*)"$/.exec(text)?.[1] : undefined;
  return quoted === undefined ? withoutApostrophe(text) : { kind: 'text', text: quoted.trim() };
}
