import { type Limits, OverLimit } from '../common/limits.ts';
import { hasVisible } from '../forms/invisible.ts';
import type { Message, MessageValues } from '../i18n/catalogue.ts';

/** How a workbook shows a value. */
export interface CellFormat {
  kind: 'general' | 'text' | 'number' | 'percent' | 'date' | 'time' | 'datetime';
  /** The most decimals that it shows, if it sets that. */
  places?: number | undefined;
  currency?: string | undefined;
  /** Absent if the value itself is the best account of the cell. */
  show?: ((value: number | string) => string) | undefined;
}

/** A cell whose file says what it is. */
export interface TypedCell {
  kind: 'text' | 'number' | 'date' | 'error';
  /** The value in plain form. */
  text: string;
  value?: number;
  format?: CellFormat;
  formula?: string | undefined;
}

export type Cell = string | TypedCell;

export interface Line {
  /** As an editor or a spreadsheet numbers it. */
  number: number;
  cells: (Cell | undefined)[];
  hidden?: boolean;
}

/** A sheet or an encoding, with some of the text that it gives. */
export interface Candidate {
  name: string;
  sample: string;
}

/** Which of a file's possible readings to take. */
export interface Choices {
  encoding?: string | undefined;
  sheet?: string | undefined;
}

/** The reading that was taken, and the others, the likeliest first. */
export interface Origin extends Choices {
  /** Only for a text that is not Unicode. */
  encodings?: Candidate[];
  /** The visible sheets that hold anything. */
  sheets?: Candidate[];
  hiddenSheets?: string[];
}

/** The lines of a file that hold anything. */
export interface Grid {
  lines: Line[];
  /** The character between the cells of a text file, which a value may have held by mistake. */
  separator?: string;
  origin: Origin;
  /** The encoding is the usual one, but there are signs of another. */
  isUnsure?: boolean;
}

/** How like a header some cells are: 0 for not at all. */
export type HeaderScore = (cells: Line['cells']) => number;

/** How many lines may stand above the header. */
export const TITLE_LINES = 50;

const FIRST_BEYOND_ASCII = 0x80;
const LONGEST_QUOTE = 80;

export class UnreadableFile extends Error {
  override name = 'UnreadableFile';
  readonly reason: Message;
  /** Present if choosing a sheet or an encoding would make the file readable. */
  readonly origin: Origin | undefined;

  constructor(cause: string, values: MessageValues = {}, origin?: Origin) {
    super(`The file cannot be read: ${cause}`);
    this.reason = [`handrail.sheets.${cause}`, values];
    this.origin = origin;
  }
}

export function textOfCell(cell: Cell | undefined): string {
  if (typeof cell === 'object') return cell.text;
  const text = cell?.trim() ?? '';
  return text.charCodeAt(0) < FIRST_BEYOND_ASCII || hasVisible(text) ? text : '';
}

/** A cell as its sheet shows it: `ART-0042` for 42. Dates keep their plain form, which has one reading. */
export const shownText = (cell: Cell | undefined): string =>
  (typeof cell === 'object' && cell.format?.show?.(cell.value ?? cell.text)) || textOfCell(cell);

export const shortened = (text: string): string =>
  text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE).toWellFormed()}…` : text;

/** The start of a line, for its owner to know it by. */
export const sampleOf = ({ cells }: Line): string =>
  shortened(cells.map(shownText).filter(Boolean).join(' | ')).replace(/\p{Cc}/gu, ' ');

export const bestScore = (lines: readonly Line[], score: HeaderScore): number =>
  Math.max(0, ...lines.slice(0, TITLE_LINES).map(({ cells }) => score(cells)));

/** Keeps a line unless it is blank. The exact limit is applied once the header is known. */
export function addLine(lines: Line[], line: Line, { importRows }: Pick<Limits, 'importRows'>): void {
  if (line.cells.some(textOfCell) && lines.push(line) > importRows + TITLE_LINES) throw new OverLimit('importRows');
}

/** `A` for 0, `AA` for 26. */
export const columnLetters = (index: number): string =>
  (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
