// The lines of one sheet of a workbook.

import { type Limits, OverLimit } from '../common/limits.ts';
import type { Archive } from './archive.ts';
import { GENERAL, numberCell } from './cell-formats.ts';
import { withoutApostrophe } from './formulas.ts';
import { addLine, type Cell, type CellFormat, type Line, textOfCell } from './grid.ts';

/** A cell's place in memory, filled or not. */
const CELL_BYTES = 8;

/** What the sheets of a workbook share. */
export interface Book {
  archive: Archive;
  limits: Limits;
  strings: string[];
  /** By style. */
  formats: CellFormat[];
  epoch: number;
  cells: number;
}

interface StoredCell {
  column: number;
  type?: string | undefined;
  style?: string | undefined;
  value?: string;
  formula?: string;
}

const unescaped = (text: string): string =>
  text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** Gathers the runs of one text, less their phonetic readings. */
export class Runs {
  #text = '';
  #isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.#isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.#isPhonetic = false;
    else if (name === 't' && !this.#isPhonetic) this.#text += text;
  }

  take(): string {
    const text = unescaped(this.#text);
    this.#text = '';
    return text;
  }
}

function textCell(text: string, format: CellFormat): Cell {
  // A CSV export that was opened and saved as a workbook still has its apostrophes. A cell formatted as text needs none.
  const cell = format.kind === 'text' ? text : withoutApostrophe(text);
  return format.show && textOfCell(cell) ? { kind: 'text', text: textOfCell(cell), format } : cell;
}

function cellOf({ type = 'n', value, style, formula }: StoredCell, inline: string, book: Book): Cell {
  const format = book.formats[Number(style ?? 0)] ?? GENERAL;
  if (type === 'inlineStr') return textCell(inline || (value ?? ''), format);
  if (formula && (value === undefined || (value === '' && type === 'n'))) return { kind: 'error', text: formula };
  if (!value) return '';
  if (type === 's') {
    const text = book.strings[Number(value)];
    return text === undefined ? { kind: 'error', text: '#REF!' } : textCell(text, format);
  }
  if (type === 'b') return /^(1|true)$/i.test(value) ? 'TRUE' : 'FALSE';
  if (type === 'e') return { kind: 'error', text: value };
  if (type === 'd') return { kind: 'date', text: value.replace(/T00:00(:00(\.0+)?)?Z?$/, '') };
  return type === 'n' ? numberCell(Number(value), format, book.epoch, formula) : textCell(unescaped(value), format);
}

const columnOf = (letters: string): number =>
  [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;

function spend(book: Book, cells: number): void {
  book.cells += cells;
  if (book.cells * CELL_BYTES > book.limits.workbookBytes) throw new OverLimit('workbookBytes');
}

/** A merged cell is stored in its first row, and seen in every one. */
function fillMerged(book: Book, lines: readonly Line[], ranges: readonly string[]): void {
  const places = new Map(ranges.length > 0 ? lines.map(({ number }, place) => [number, place]) : []);
  for (const range of ranges) {
    const [, letters = '', top, bottom] = /^([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)$/.exec(range) ?? [];
    const [first = lines.length, column] = [places.get(Number(top)), columnOf(letters)];
    const cell = lines[first]?.cells[column];
    for (let place = first + 1; cell; place++) {
      const line = lines[place];
      if (!line || line.number > Number(bottom)) break;
      spend(book, Math.max(1, column - line.cells.length));
      line.cells[column] = cell;
    }
  }
}

export async function readWorksheet(book: Book, path: string): Promise<Line[]> {
  const lines: Line[] = [];
  const merged: string[] = [];
  const runs = new Runs();
  let line: Line = { number: 0, cells: [] };
  let cell: StoredCell = { column: -1 };
  await book.archive.visit(path, {
    open(name, { r, t, s, hidden, ref }) {
      if (name === 'row') {
        line = { number: Number(r) || line.number + 1, cells: [], hidden: hidden === '1' || hidden === 'true' };
        cell = { column: -1 };
      } else if (name === 'c') {
        const letters = /^[A-Z]{1,3}/.exec(r ?? '')?.[0];
        cell = { column: letters ? columnOf(letters) : cell.column + 1, type: t, style: s };
      } else if (name === 'mergeCell' && ref) merged.push(ref);
      else runs.open(name);
    },
    close(name, text) {
      if (name === 'v') cell.value = text;
      // A formula that was filled down is spelt out in its first cell only.
      else if (name === 'f') cell.formula = `=${text || '…'}`;
      else if (name === 'c') {
        const finished = cellOf(cell, cell.type === 'inlineStr' ? runs.take() : '', book);
        if (finished) line.cells[cell.column] = finished;
      } else if (name === 'row') {
        spend(book, line.cells.length);
        addLine(lines, line, book.limits);
      } else runs.close(name, text);
    },
  });
  fillMerged(book, lines, merged);
  return lines;
}
