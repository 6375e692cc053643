const SECONDS = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };

/** Such as `'90 seconds'` or `'14 days'`. A day is 24 hours. */
export type Duration = `${number} ${keyof typeof SECONDS}${'' | 's'}`;

/** Gives nothing for a text that is no duration. */
export function secondsOf(text: string): number | undefined {
  const [, count, unit] = /^(\d{1,9}(?:\.\d+)?) (second|minute|hour|day|week)s?$/.exec(text) ?? [];
  return unit ? Number(count) * SECONDS[unit as keyof typeof SECONDS] : undefined;
}
