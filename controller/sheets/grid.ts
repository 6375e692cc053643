import { type Limits, OverLimit } from '../common/limits.ts';
import type { Message, MessageValues } from '../i18n/catalogue.ts';

/** Text as it was written, or what a workbook knows to be something else. */
export type Cell = string | { kind: 'number' | 'date' | 'error'; text: string };

export interface Line {
  /** As an editor or a spreadsheet numbers it. */
  number: number;
  cells: (Cell | undefined)[];
}

/** The lines of a file that hold anything. */
export interface Grid {
  lines: Line[];
  /** Cells were told apart by a character, which a value may have held by mistake. */
  isDelimited: boolean;
}

/** How like a header some cells are: 0 for not at all. */
export type HeaderScore = (cells: Line['cells']) => number;

/** How many lines may stand above the header. */
export const TITLE_LINES = 50;

export class UnreadableFile extends Error {
  override name = 'UnreadableFile';
  readonly reason: Message;

  constructor(cause: string, values: MessageValues = {}) {
    super(`The file cannot be read: ${cause}`);
    this.reason = [`handrail.sheets.${cause}`, values];
  }
}

export const textOfCell = (cell: Cell | undefined): string =>
  typeof cell === 'object' ? cell.text : (cell ?? '').trim();

export const bestScore = (lines: readonly Line[], score: HeaderScore): number =>
  Math.max(0, ...lines.slice(0, TITLE_LINES).map(({ cells }) => score(cells)));

/** Keeps a line unless it is blank. The exact limit is applied once the header is known. */
export function addLine(lines: Line[], line: Line, { importRows }: Pick<Limits, 'importRows'>): void {
  if (line.cells.some(textOfCell) && lines.push(line) > importRows + TITLE_LINES) throw new OverLimit('importRows');
}

/** `A` for 0, `AA` for 26. */
export const columnLetters = (index: number): string =>
  (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
