// What is left of a code once a spreadsheet has taken it for a number or a date, and saved it as text again.

/** A long number, shortened. */
export const SCIENTIFIC = /^\d(?:[.,]\d+)?E\+\d+$/i;
/** A whole number that went through floating point, where it lost its leading zeros. */
export const FLOATING = /^\d{3,}\.0$/;

const DAY_AND_MONTH = /^(?:\d\d?-(\p{L}{3,5})\.?|(\p{L}{3,5})\.?-\d\d)$/u;

/** Knows `01-Feb` and `mars-01`. The case counts, since `MAR-01` is someone's code. */
export function shortDateTest(languages: readonly string[]): (text: string) => boolean {
  const months = new Set(
    ['en', ...languages].flatMap((language) => {
      const format = new Intl.DateTimeFormat(language, { month: 'short', calendar: 'gregory', timeZone: 'UTC' });
      return Array.from({ length: 12 }, (_, month) => format.format(Date.UTC(2000, month)).replace('.', ''));
    }),
  );
  return (text) => {
    const found = text.length < 13 && text.includes('-') ? DAY_AND_MONTH.exec(text) : null;
    return found !== null && months.has(found[1] ?? found[2] ?? '');
  };
}
