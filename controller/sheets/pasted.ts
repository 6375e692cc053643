import { internalsOf } from '../context/internals.ts';
import { type Check, common, Fault, type Field, type Values } from '../forms/field.ts';
import { type Form, form } from '../forms/form.ts';
import { parseText } from '../forms/text-fields.ts';
import { writeForm } from '../forms/texts.ts';
import { wordingsOf } from '../forms/wording.ts';
import { readDelimited } from './delimited.ts';
import { readRows } from './form-rows.ts';
import { guard } from './formulas.ts';
import { UnreadableFile } from './grid.ts';
import { HeaderNames } from './headers.ts';
import { rewritePasted } from './rewrite-pasted.ts';

const quotedIfNeeded = (cell: string): string => (/[;"\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);

const QUOTED = /^"([^"]|"")*"$/;

const withSemicolons = (tabbed: string): string =>
  tabbed
    .trimEnd()
    .split('\t')
    .map((cell) => (QUOTED.test(cell) ? cell : quotedIfNeeded(cell)))
    .join(';');

/** A text area with one row on each line, as pasted from a spreadsheet: a tab or a semicolon between its values. With no `min` it may be empty. */
export function pasted<Row>(
  row: Form<Row>,
  options: { min?: number; max?: number; check?: Check<NoInfer<Row>[]> } = {},
): Field<NoInfer<Row>[]> {
  // A line has one cell for each field, with its plain value, however its own controls would show it.
  const cells = form(Object.fromEntries(Object.entries(row.fields).map(([name, each]) => [name, each.plain ?? each])));
  const lineOf = (values: Values, locale?: string): string =>
    Object.values(writeForm(cells, values, locale))
      .map(([text = '']) => quotedIfNeeded(guard(text)))
      .join('; ');
  return {
    ...common({ check: options.check, default: options.min ? undefined : [] }),
    control: 'textarea',
    attributes: { spellcheck: 'false' },
    schema: { type: 'array', minItems: options.min, maxItems: options.max },
    parse: (typed) => parseText(typed, true),
    rewrite: (text, from, to) => rewritePasted(cells, text, from, to),
    async resolve(text: string, reader) {
      const headers = new HeaderNames(row, wordingsOf(reader));
      const { limits } = internalsOf(reader).runtime;
      // Lines pasted from a spreadsheet and lines typed after them may well be mixed.
      const even = text.replace(/^.*\t.*$/gm, withSemicolons);
      try {
        const grid = await readDelimited(even, { limits, score: headers.score, separators: [';'] });
        return (await readRows(grid, row, headers, reader, true)).rows;
      } catch (error) {
        if (!(error instanceof UnreadableFile)) throw error;
        // A comma is not taken for one: it would cut `12,000` in two.
        const lacksSeparator =
          !even.includes(';') && Object.values(row.fields).filter(({ required }) => required).length > 1;
        return lacksSeparator ? new Fault('no-separator') : new Fault('worded', { text: reader.t(error.reason) });
      }
    },
    format: (value, locale) => ([value].flat() as Values[]).map((values) => lineOf(values, locale)).join('\n'),
  };
}
