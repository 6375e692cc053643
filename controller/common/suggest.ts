import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 12;

/** A hint for a name that was not found: the nearest known name, or else the known ones. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known].map(String);
  const gap = (other: string): number => distance(name.toLowerCase(), other.toLowerCase());
  const nearest = names.toSorted((a, b) => gap(a) - gap(b))[0];
  if (nearest === undefined) return 'There is none to choose from.';
  if (gap(nearest) <= Math.max(2, name.length / 3)) return `Did you mean "${nearest}"?`;
  const listed = names.slice(0, MOST_LISTED).map((other) => `"${other}"`);
  return `Choose from ${listed.join(', ')}${names.length > MOST_LISTED ? ', …' : '.'}`;
}
