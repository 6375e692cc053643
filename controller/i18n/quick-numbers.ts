// Intl takes about a microsecond for a number, and a list has hundreds. Most are small and positive, and are written
// here from a pattern that Intl has shown. A test compares the two in hundreds of locales.

/** Takes a number in plain form, such as `1234.50`. */
export type WriteNumber = (plain: string) => string;

const USUAL = /^(?:0|[1-9]\d{0,14})(?:\.\d{1,20})?$/;
const PROBES = ['0', '1', '2.5', '1000', '1234.50', '12345.678', '123456789012.0100'];

/** Gives what `format` gives, for a format that shows up to 20 decimal places. */
export function numberWriter(format: Intl.NumberFormat): WriteNumber {
  // Intl formats a string without passing through floating point.
  const slowly: WriteNumber = (plain) => format.format(plain as unknown as number);
  const parts = format.formatToParts(1234567.5);
  const [group = '', decimal = ''] = ['group', 'decimal'].map((kind) => parts.find(({ type }) => type === kind)?.value);
  const [, before = '', after = ''] = /^(\D*)\d.*\d(\D*)$/.exec(slowly('1234567.5')) ?? [];
  const { minimumFractionDigits: least = 0 } = format.resolvedOptions();
  // Spanish, for one, does not group a number of four digits.
  const longestUngrouped = slowly('1000').includes('1000') ? 4 : 3;

  function quickly(plain: string): string {
    if (!USUAL.test(plain)) return slowly(plain);
    const point = plain.indexOf('.');
    let whole = point < 0 ? plain : plain.slice(0, point);
    if (whole.length > longestUngrouped)
      for (let at = whole.length - 3; at > 0; at -= 3) whole = whole.slice(0, at) + group + whole.slice(at);
    let fraction = point < 0 ? '' : plain.slice(point + 1);
    while (fraction.length > least && fraction.endsWith('0')) fraction = fraction.slice(0, -1);
    return fraction || least ? before + whole + decimal + fraction.padEnd(least, '0') + after : before + whole + after;
  }
  // Other digits, other groups and percentages are left to Intl.
  return PROBES.every((plain) => quickly(plain) === slowly(plain)) ? quickly : slowly;
}
