import type { Field, Values } from '../../forms/field.ts';
import type { Wording } from '../../forms/wording.ts';
import { isNumeric } from '../../sheets/column.ts';
import { textOfCell } from '../../sheets/grid.ts';
import type { Columns } from '../../sheets/headers.ts';
import type { LineRecord } from '../../sheets/records.ts';
import { plainText } from '../../sheets/write-sheet.ts';

const loosely = (field: Field, text = ''): string =>
  (isNumeric(field) ? text.replace(',', '.') : text).replace(/\s+/g, ' ').trim().normalize('NFC');

/**
 * Takes out of a line the cells that are just as an export of its row has them. A row may hold what no cell could
 * give it, such as a choice that is no longer offered, and that must neither stop the import nor be respelt by it.
 */
export function dropAsExported(
  record: LineRecord,
  stored: Values,
  fields: readonly (readonly [string, Field])[],
  columns: Columns,
  wordings: readonly Wording[],
): void {
  for (const [name, field] of fields) {
    const index = columns[name];
    const isFaulty = record.errors.some((error) => error.fields[0] === name);
    // Any other cell is read as it is written, and compared then.
    if (index === undefined || !(isFaulty || field.options || field.display === 'date')) continue;
    const cell = loosely(field, textOfCell(record.line.cells[index]));
    if (!wordings.some((wording) => loosely(field, plainText(name, field, stored[name], wording)) === cell)) continue;
    delete record.texts[name];
    record.errors = record.errors.filter((error) => error.fields[0] !== name);
  }
}
