// Reads XLSX as its owner sees it: a cell's format can hold the leading zeros of a code, or make a date of a number.

import { posix } from 'node:path';
import { type Limits, OverLimit } from '../common/limits.ts';
import { own } from '../forms/field.ts';
import { Archive } from './archive.ts';
import { addLine, bestScore, type Cell, type Grid, type HeaderScore, type Line, UnreadableFile } from './grid.ts';

const BUILT_IN_FORMATS: Record<string, string> = {
  9: '0%',
  10: '0%',
  ...Object.fromEntries([14, 15, 16, 17, 22].map((id) => [id, 'dd/mm/yy'])),
  ...Object.fromEntries([18, 19, 20, 21].map((id) => [id, 'h:mm'])),
};
const DAY_MS = 24 * 60 * 60 * 1000;
/** A cell's place in memory, filled or not. */
const CELL_BYTES = 8;

interface Book {
  archive: Archive;
  limits: Limits;
  strings: string[];
  /** Number formats by style. */
  formats: string[];
  epoch: number;
  cells: number;
}

const unescaped = (text: string): string =>
  text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** Gathers the runs of one text, less their phonetic readings. */
class Runs {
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

function numberCell(stored: string, format: string, epoch: number): Cell {
  // A spreadsheet keeps 15 digits: 7.9000000000000004 is its way of writing 7.9.
  const shown = (value: number): string => String(Number(value.toPrecision(15)));
  const value = Number(stored);
  const codes = format.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|General/gi, '');
  const currency = /\[\$([^\]-]+)|"\s*(\p{Sc}|[A-Z]{3})\s*"|(\p{Sc})/u.exec(format.replace(/\[\$-[^\]]*\]/g, ''));
  if (/[dyh]|mmm/i.test(codes)) {
    const instant = new Date(epoch + Math.round((value * DAY_MS) / 1000) * 1000).toJSON() ?? stored;
    const [day, time] = [instant.slice(0, 10), instant.slice(11, 19).replace(/:00$/, '')];
    return { kind: 'date', text: value < 1 && /h/i.test(codes) ? time : time === '00:00' ? day : `${day} ${time}` };
  }
  if (codes.includes('%')) return { kind: 'number', text: `${shown(value * 100)}%` };
  if (Math.abs(value) >= 1e15) return value.toExponential().toUpperCase();
  if (/^00+$/.test(codes) && Number.isInteger(value))
    return { kind: 'number', text: shown(value).padStart(codes.length, '0') };
  return { kind: 'number', text: `${shown(value)} ${currency?.slice(1).find(Boolean) ?? ''}`.trim() };
}

async function readLines(book: Book, path: string): Promise<Line[]> {
  const lines: Line[] = [];
  const runs = new Runs();
  let line: Line = { number: 0, cells: [] };
  let cell: { column: number; type?: string; style?: string; value?: string; isFormula?: boolean } = { column: -1 };
  const finish = (): Cell => {
    const { type = 'n', value, style, isFormula } = cell;
    if (type === 'inlineStr') return runs.take();
    if (isFormula && (value === undefined || (value === '' && type === 'n'))) return { kind: 'error', text: '=…' };
    if (!value) return '';
    if (type === 's') return book.strings[Number(value)] ?? { kind: 'error', text: '#REF!' };
    if (type === 'b') return String(value === '1');
    if (type === 'e') return { kind: 'error', text: value };
    if (type === 'd') return { kind: 'date', text: value.replace(/T00:00.*/, '') };
    return type === 'n' ? numberCell(value, book.formats[Number(style)] ?? '', book.epoch) : unescaped(value);
  };
  await book.archive.visit(path, {
    open(name, { r, t, s }) {
      if (name === 'row') [line, cell] = [{ number: Number(r) || line.number + 1, cells: [] }, { column: -1 }];
      else if (name === 'c') {
        const letters = /^[A-Z]{1,3}/.exec(r ?? '')?.[0];
        const column = letters
          ? [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1
          : cell.column + 1;
        cell = { column, type: t, style: s };
      } else if (name === 'f') cell.isFormula = true;
      else runs.open(name);
    },
    close(name, text) {
      if (name === 'v') cell.value = text;
      else if (name === 'c') {
        const finished = finish();
        if (finished) line.cells[cell.column] = finished;
      } else if (name === 'row') {
        book.cells += line.cells.length;
        if (book.cells * CELL_BYTES > book.limits.workbookBytes) throw new OverLimit('workbookBytes');
        addLine(lines, line, book.limits);
      } else runs.close(name, text);
    },
  });
  return lines;
}

async function readShared(book: Book, pathOf: (type: string) => string): Promise<void> {
  const runs = new Runs();
  await book.archive.visit(pathOf('sharedStrings'), {
    open: (name) => runs.open(name),
    close: (name, text) => (name === 'si' ? book.strings.push(runs.take()) : runs.close(name, text)),
  });
  const custom = new Map<string, string>();
  let section = '';
  await book.archive.visit(pathOf('styles'), {
    open(name, { numFmtId = '', formatCode = '' }) {
      if (name === 'numFmt' && section === 'numFmts') custom.set(numFmtId, formatCode);
      else if (name === 'xf' && section === 'cellXfs')
        book.formats.push(custom.get(numFmtId) ?? own(BUILT_IN_FORMATS, numFmtId) ?? '');
      else if (['numFmts', 'cellStyleXfs', 'cellXfs', 'dxfs'].includes(name)) section = name;
    },
  });
}

/** The one visible sheet that looks like the table. */
export async function readWorkbook(bytes: Buffer, limits: Limits, score: HeaderScore): Promise<Grid> {
  const archive = await Archive.open(bytes, limits);
  if (!archive.has('xl/workbook.xml')) throw new UnreadableFile('other-format');
  const book: Book = { archive, limits, strings: [], formats: [], epoch: Date.UTC(1899, 11, 30), cells: 0 };
  const parts: { id?: string; type: string; path: string }[] = [];
  await archive.visit('xl/_rels/workbook.xml.rels', {
    open: (_, { Id, Type = '', Target = '' }) =>
      parts.push({ id: Id, type: posix.basename(Type), path: posix.resolve('/xl', Target).slice(1) }),
  });
  const visible: { name?: string; path: string }[] = [];
  await archive.visit('xl/workbook.xml', {
    open(element, { name, state = 'visible', date1904, ...others }) {
      if (date1904 === '1' || date1904 === 'true') book.epoch = Date.UTC(1904, 0, 1);
      const id = Object.entries(others).find(([attribute]) => attribute.endsWith(':id'))?.[1];
      const part = element === 'sheet' && state === 'visible' && parts.find((each) => each.id === id);
      if (part && !visible.some(({ path }) => path === part.path)) visible.push({ name, path: part.path });
    },
  });
  await readShared(book, (type) => parts.find((part) => part.type === type)?.path ?? '');

  const sheets = [];
  for (const { name, path } of visible) {
    const lines = await readLines(book, path);
    if (lines.length > 0) sheets.push({ name, lines, score: bestScore(lines, score) });
  }
  const best = Math.max(...sheets.map((sheet) => sheet.score));
  // A second sheet with two known headers may well hold more of the rows.
  const likely = sheets.filter((sheet) => sheet.score >= Math.min(best, 2));
  if (likely.length > 1)
    throw new UnreadableFile('several-sheets', { names: likely.map(({ name }) => name).join(', ') });
  return { lines: likely[0]?.lines ?? [], isDelimited: false };
}
