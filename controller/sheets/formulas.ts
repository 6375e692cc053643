// A spreadsheet runs a CSV cell that starts like a formula. An apostrophe before it keeps it text.

/** What is left of a long code once a spreadsheet has taken it for a number. */
export const SCIENTIFIC = /^\d(?:[.,]\d+)?E\+\d+$/;

// Apostrophes count too, or a text that really starts with one would come back without it.
const needsGuard = (text: string): boolean => /^['\s]*[=+\-@＝＋－＠]/.test(text);

export const guard = (text: string): string => (needsGuard(text) ? `'${text}` : text);

/** Undoes `guard`, and the other way of keeping text as it is: `="007"`. */
export function unguard(text: string): string {
  if (text.startsWith("'") && needsGuard(text)) return text.slice(1);
  return /^="([^"]*)"$/.exec(text)?.[1] ?? text;
}
