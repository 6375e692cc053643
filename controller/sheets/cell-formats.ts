// A workbook's number formats: one can hold the leading zeros of a code, or make a date of a number.

import type * as Numfmt from 'numfmt';
import type { Cell, CellFormat } from './grid.ts';

export const GENERAL: CellFormat = { kind: 'general' };
const TEXT: CellFormat = { kind: 'text' };

const DAY_MS = 24 * 60 * 60 * 1000;
/** A spreadsheet's own limit on the length of a format. */
const LONGEST_FORMAT = 255;
const CURRENCY = /\[\$([^\]-]+)|"\s*([A-Z]{3})\s*"|(\p{Sc})/u;

function currencyOf(code: string): string | undefined {
  // `_€` is a space as wide as the sign, and `[$-40C]` is a language.
  const [, named, letters, sign] = CURRENCY.exec(code.replace(/[_*].|\[\$-[^\]]*\]/g, '')) ?? [];
  return named ?? sign ?? (letters && Intl.supportedValuesOf('currency').includes(letters) ? letters : undefined);
}

function formatOf(numfmt: typeof Numfmt, code: string, isBuiltIn: boolean): CellFormat {
  if (code.length > LONGEST_FORMAT || /^general$/i.test(code) || !numfmt.isValidFormat(code)) return GENERAL;
  const { type, isPercent, maxDecimals, scale } = numfmt.getFormatInfo(code);
  if (type === 'date' || type === 'time' || type === 'datetime') return { kind: type };
  // The workbook still has the digits that an exponent hides.
  if (type === 'scientific') return GENERAL;
  const show = (value: number | string): string => numfmt.format(code, value, { nbsp: false, throws: false }).trim();
  if (isPercent) return { kind: 'percent', show };
  if (type === 'text') return code === '@' ? TEXT : { kind: 'text', show };
  return {
    kind: 'number',
    places: type === 'general' || type === 'fraction' || scale !== 1 ? undefined : maxDecimals,
    // A built-in format shows the currency of whichever computer opens it.
    currency: isBuiltIn ? undefined : currencyOf(code),
    show: isBuiltIn && code.includes('$') ? undefined : show,
  };
}

/** The formats with these ids, of which `custom` spells out those that are not built in. */
export async function formatsOf(ids: readonly string[], custom: ReadonlyMap<string, string>): Promise<CellFormat[]> {
  const known = new Map([
    ['0', GENERAL],
    ['49', TEXT],
  ]);
  for (const id of ids) {
    if (known.has(id)) continue;
    const numfmt = await import('numfmt');
    known.set(id, formatOf(numfmt, custom.get(id) ?? numfmt.getFormatFromId(Number(id)) ?? 'General', !custom.has(id)));
  }
  return ids.map((id) => known.get(id) as CellFormat);
}

/** A spreadsheet keeps 15 digits: 7.9000000000000004 is its way of writing 7.9. */
export const digitsOf = (value: number): string => String(Number(value.toPrecision(15)));

function dateText(value: number, { kind }: CellFormat, epoch: number): string {
  const instant = new Date(epoch + Math.round((value * DAY_MS) / 1000) * 1000).toJSON() ?? String(value);
  const [day, time] = [instant.slice(0, 10), instant.slice(11, 19).replace(/:00$/, '')];
  if (value >= 0 && value < 1 && kind !== 'date') return time;
  return time === '00:00' ? day : `${day} ${time}`;
}

export function numberCell(value: number, format: CellFormat, epoch: number, formula: string | undefined): Cell {
  if (!Number.isFinite(value)) return { kind: 'error', text: '#NUM!' };
  if (format.kind === 'date' || format.kind === 'time' || format.kind === 'datetime')
    return { kind: 'date', text: dateText(value, format, epoch), value, format };
  if (Math.abs(value) >= 1e15) return value.toExponential().toUpperCase();
  const text = format.kind === 'percent' ? `${digitsOf(value * 100)}%` : digitsOf(value);
  return { kind: 'number', text: format.currency ? `${text} ${format.currency}` : text, value, format, formula };
}
