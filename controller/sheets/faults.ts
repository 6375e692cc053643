import { Fault } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { InputError } from '../forms/read.ts';
import type { Wording } from '../forms/wording.ts';
import { shortened, textOfCell } from './grid.ts';
import type { LineRecord, Records } from './records.ts';

export interface LineFault {
  line: number;
  /** The field's label. Absent when the line as a whole is at fault. */
  column: string | undefined;
  text: string;
  error: string;
}

type Table = Pick<Records, 'columns' | 'offered'>;

const MOST_OPTIONS = 12;

/** A file has no list to choose from, so the error gives it. */
function withOptions(error: InputError, form: Form, { offered }: Table, wording: Wording): string {
  const [name = ''] = error.fields;
  const text = wording.error(error, form);
  if (!(error.reason instanceof Fault && error.reason.rule === 'choice')) return text;
  const labels = form.fields[name]?.options
    ? (offered[name] ?? []).slice(0, MOST_OPTIONS + 1).map((option) => wording.optionLabel(name, option))
    : [wording.find('form.yes'), wording.find('form.no')];
  if (labels.length === 0) return text;
  const options = (labels.length > MOST_OPTIONS ? labels.with(MOST_OPTIONS, '…') : labels).join(', ');
  return wording.message(['handrail.sheets.with-options', { error: text, options }]);
}

/** A record's own errors, then those of the form that are not about the same cells, in words. */
export function faultsOf(
  record: LineRecord,
  found: readonly InputError[],
  form: Form,
  table: Table,
  wording: Wording,
): LineFault[] {
  const { line, errors } = record;
  const isNew = ({ fields }: InputError): boolean =>
    !errors.some((error) => error.fields.length === 0 || error.fields[0] === fields[0]);
  // Once the cells are out of step, nothing else about the line can be trusted.
  const shown = errors[0]?.fields.length === 0 ? errors.slice(0, 1) : [...errors, ...found.filter(isNew)];
  return shown.map((error) => {
    const [name] = error.fields;
    const text = name ? textOfCell(line.cells[table.columns[name] ?? -1]) : line.cells.map(textOfCell).join(' | ');
    return {
      line: line.number,
      column: name && wording.fieldLabel(name),
      text: shortened(text),
      error: withOptions(error, form, table, wording),
    };
  });
}

export const faultText = (fault: LineFault, wording: Wording): string =>
  wording.message([`handrail.sheets.${fault.column ? 'cell' : 'line'}-fault`, { ...fault }]);
