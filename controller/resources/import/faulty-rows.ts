// The rows that were not imported, as a file to correct and import in its turn.

import type { Context } from '../../context/context.ts';
import type { Form } from '../../forms/form.ts';
import { wordingsOf } from '../../forms/wording.ts';
import { formatLocaleOf } from '../../i18n/translator.ts';
import { isText } from '../../sheets/column.ts';
import { faultsOf, faultText } from '../../sheets/faults.ts';
import { type Cell, columnLetters, type Grid, shownText, textOfCell } from '../../sheets/grid.ts';
import { CSV_TYPE, csvOf } from '../../sheets/write-csv.ts';
import type { Plan } from './plan.ts';
import type { Reading } from './reading.ts';

const LINES_AT_A_TIME = 1000;

/**
 * `numbers` are the lines that the preview called faulty. Every column of the file is kept. The problem comes first,
 * so that a line with too many cells still has too many.
 */
export function faultyRowsFile(
  context: Context,
  form: Form,
  { grid, plan, reading }: { grid: Grid; plan: Plan; reading: Reading },
  numbers: readonly number[],
): { filename: string; type: string; body: AsyncIterable<string> } {
  const [wording] = wordingsOf(context);
  const names = new Map(Object.entries(reading.columns).map(([name, index]) => [index, name]));
  const header = grid.lines[reading.header]?.cells ?? [];
  // A matched column gets its field's label, so that it need not be matched again.
  const titles = Array.from({ length: Math.max(header.length, reading.titles.length) }, (_, index) => {
    const name = names.get(index);
    if (name) return wording.fieldLabel(name);
    return reading.headless ? columnLetters(index) : textOfCell(header[index]);
  });
  const fields = titles.map((_, index) => form.fields[names.get(index) ?? '']);
  const textOf = (cell: Cell | undefined, index: number): string => {
    const field = fields[index];
    const read = field && !isText(field) && !field.options;
    return read ? textOfCell(cell) : shownText(cell);
  };
  const wanted = new Set(numbers);
  const faulty = new Map(plan.faulty.map((each) => [each.record.line.number, each]));
  const lines = grid.lines.filter(({ number }) => wanted.has(number));
  async function* batches(): AsyncGenerator<string[][]> {
    for (let start = 0; start < lines.length; start += LINES_AT_A_TIME) {
      yield lines.slice(start, start + LINES_AT_A_TIME).map(({ number, cells }) => {
        const found = faulty.get(number);
        const faults = found ? faultsOf(found.record, found.errors, form, plan.table, wording) : [];
        return [faults.map((fault) => faultText(fault, wording)).join(' '), ...Array.from(cells, textOf)];
      });
    }
  }
  const name = wording.message(['.faulty-file', { name: reading.file.name.replace(/\.\w+$/, '') }]);
  const body = csvOf([], [wording.fieldLabel('error'), ...titles], batches(), formatLocaleOf(context));
  return { filename: `${name}.csv`, type: CSV_TYPE, body };
}
