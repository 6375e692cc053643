// How a file is read: what was found in it, and what the visitor has settled. It travels in the run's parameters.

import type { Context, Upload } from '../../context/context.ts';
import { internalsOf } from '../../context/internals.ts';
import type { Form } from '../../forms/form.ts';
import { wordingsOf } from '../../forms/wording.ts';
import { USUAL_PAGE } from '../../sheets/code-pages.ts';
import type { Convention } from '../../sheets/column.ts';
import {
  type Cell,
  type Choices,
  columnLetters,
  type Grid,
  type Line,
  type Origin,
  shownText,
  TITLE_LINES,
  textOfCell,
  UnreadableFile,
} from '../../sheets/grid.ts';
import { type Columns, HeaderNames } from '../../sheets/headers.ts';
import { openGrid } from '../../sheets/open.ts';

export interface Settled {
  /** By field, for columns with two readings. */
  conventions?: Record<string, Convention>;
  /** The lines that looked like totals or notes, and are rows after all. */
  takenBack?: number[];
  /** By field and in plain form: what a new row gets where the file gives nothing. */
  values?: Record<string, string>;
  /** All this as the form that asks for it holds it. */
  answers?: Record<string, unknown>;
}

/** Among the lines taken back, it stands for all of them. */
export const EVERY_LINE = 0;

/** A run that an earlier version began has neither `origin` nor `settled`. */
export interface Reading {
  file: Upload;
  origin?: Origin;
  /** The index of the header among the grid's lines. */
  header: number;
  /** That line is a row like the others. */
  headless?: boolean | undefined;
  columns: Columns;
  /** For each column of the file, its title and a value from under it. */
  titles: [title: string, example: string][];
  settled?: Settled;
}

const MOST_COLUMNS = 200;
const LONGEST_TITLE = 60;

export async function openFile(
  context: Context,
  form: Form,
  file: Upload,
  choices: Choices,
): Promise<{ grid: Grid; headers: HeaderNames }> {
  const headers = new HeaderNames(form, wordingsOf(context));
  const { limits } = internalsOf(context).runtime;
  return { grid: await openGrid(await context.readUpload(file), limits, headers.score, choices), headers };
}

/** The file as the visitor was shown it. */
export const reopen = async (context: Context, form: Form, { file, origin }: Reading): Promise<Grid> =>
  (await openFile(context, form, file, origin ?? { encoding: USUAL_PAGE })).grid;

export function titlesOf({ lines }: Grid, header: number): Reading['titles'] {
  const [titles, ...below] = lines.slice(header, header + TITLE_LINES);
  const filled = ({ cells }: Line): number => cells.findLastIndex((cell) => textOfCell(cell) !== '') + 1;
  const width = Math.max(filled(titles as Line), ...below.map(filled));
  if (width > MOST_COLUMNS) throw new UnreadableFile('many-columns', { limit: MOST_COLUMNS });
  const short = (cell: Cell | undefined): string =>
    [...shownText(cell).slice(0, 2 * LONGEST_TITLE)].slice(0, LONGEST_TITLE).join('');
  return Array.from({ length: width }, (_, index) => [
    short(titles?.cells[index]),
    short(below.map(({ cells }) => cells[index]).find(textOfCell)),
  ]);
}

export const ignoredOf = ({ titles, columns, headless }: Reading): string[] =>
  titles.flatMap(([title, example], index) =>
    Object.values(columns).includes(index) || !(title || example) ? [] : (!headless && title) || columnLetters(index),
  );
