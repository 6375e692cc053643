import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 12;

/** The known name that a name is probably a misspelling of. */
export function nearest(name: string, known: readonly string[]): string | undefined {
  const gap = (other: string): number => distance(name.toLowerCase(), other.toLowerCase());
  const [best] = known.toSorted((a, b) => gap(a) - gap(b));
  return best !== undefined && gap(best) <= Math.max(2, name.length / 3) ? best : undefined;
}

/** A hint for a name that was not found: the nearest known name, or else the known ones. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known].map(String);
  if (names.length === 0) return 'There is none to choose from.';
  const meant = nearest(name, names);
  if (meant !== undefined) return `Did you mean "${meant}"?`;
  const listed = names.slice(0, MOST_LISTED).map((other) => `"${other}"`);
  return `Choose from ${listed.join(', ')}${names.length > MOST_LISTED ? ', …' : '.'}`;
}
