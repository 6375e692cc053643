const DAY_MS = 86_400_000;

interface Bounds {
  min?: string | undefined;
  max?: string | undefined;
  past?: boolean | undefined;
  future?: boolean | undefined;
}

const dayAfter = (day: string): string => new Date(Date.parse(day) + DAY_MS).toISOString().slice(0, 10);

/**
 * A day that the bounds accept: the usual one if they do, or else the end of a year, in which nobody can take the day
 * for the month. The usual one is long past, so only a field for days to come needs to know today's.
 */
export function dayWithin(usual: string, { min, max, past, future }: Bounds, today: () => string): string {
  const lower = [min === 'today' ? today() : min, future ? dayAfter(today()) : undefined];
  const first = lower.filter(Boolean).sort().at(-1);
  const last = max === 'today' ? undefined : max;
  if (first && usual < first) {
    const yearEnd = `${first.slice(0, 4)}-12-31`;
    return past || max === 'today' ? first : last && last < yearEnd ? last : yearEnd;
  }
  if (!last || usual <= last) return usual;
  const yearBefore = `${String(Number(last.slice(0, 4)) - 1).padStart(4, '0')}-12-31`;
  return first && yearBefore < first ? last : yearBefore;
}
