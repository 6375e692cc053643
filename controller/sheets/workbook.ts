// Finds the parts of an XLSX file, and the sheet that holds the table.

import { posix } from 'node:path';
import type { Limits } from '../common/limits.ts';
import { Archive } from './archive.ts';
import { formatsOf } from './cell-formats.ts';
import { bestScore, type CellFormat, type Grid, type HeaderScore, sampleOf, UnreadableFile } from './grid.ts';
import { type Book, Runs, readWorksheet } from './worksheet.ts';

interface Part {
  id: string | undefined;
  type: string;
  path: string;
}

/** The parts that another part refers to; for `''`, those of the package itself. */
async function partsOf(archive: Archive, owner: string): Promise<Part[]> {
  const { dir, base } = posix.parse(owner);
  const parts: Part[] = [];
  await archive.visit(posix.join(dir, '_rels', `${base}.rels`), {
    open(_, { Id, Type = '', Target = '' }) {
      const path = posix.resolve('/', dir, Target.replaceAll('\\', '/')).slice(1);
      parts.push({ id: Id, type: posix.basename(Type), path });
    },
  });
  return parts;
}

const pathOf = (parts: readonly Part[], type: string): string | undefined =>
  parts.find((part) => part.type === type)?.path;

async function readStrings(archive: Archive, path = ''): Promise<string[]> {
  const strings: string[] = [];
  const runs = new Runs();
  await archive.visit(path, {
    open: (name) => runs.open(name),
    close: (name, text) => (name === 'si' ? strings.push(runs.take()) : runs.close(name, text)),
  });
  return strings;
}

async function readFormats(archive: Archive, path = ''): Promise<CellFormat[]> {
  const custom = new Map<string, string>();
  const ids: string[] = [];
  let section = '';
  await archive.visit(path, {
    open(name, { numFmtId = '0', formatCode = '' }) {
      if (name === 'numFmt' && section === 'numFmts') custom.set(numFmtId, formatCode);
      else if (name === 'xf' && section === 'cellXfs') ids.push(numFmtId);
      else if (['numFmts', 'cellStyleXfs', 'cellXfs', 'dxfs'].includes(name)) section = name;
    },
  });
  return formatsOf(ids, custom);
}

async function openBook(bytes: Buffer, limits: Limits): Promise<{ book: Book; sheets: ListedSheet[] }> {
  const archive = await Archive.open(bytes, limits);
  const main = pathOf(await partsOf(archive, ''), 'officeDocument') ?? 'xl/workbook.xml';
  // XLSB is the same package with binary parts.
  if (!archive.has(main) || main.endsWith('.bin')) throw new UnreadableFile('other-format');
  const parts = await partsOf(archive, main);
  const sheets: ListedSheet[] = [];
  let root: string | undefined;
  let epoch = Date.UTC(1899, 11, 30);
  await archive.visit(main, {
    open(element, { name = '', state = '', date1904, ...others }) {
      root ??= element;
      if (date1904 === '1' || date1904 === 'true') epoch = Date.UTC(1904, 0, 1);
      if (element !== 'sheet') return;
      const id = Object.entries(others).find(([attribute]) => attribute.endsWith(':id'))?.[1];
      const path = parts.find((part) => part.id === id)?.path;
      if (!path || !archive.has(path)) throw new UnreadableFile('damaged-workbook');
      if (!sheets.some((sheet) => sheet.path === path)) sheets.push({ name, path, isHidden: /hidden/i.test(state) });
    },
  });
  if (root !== 'workbook') throw new UnreadableFile('other-format');
  const strings = await readStrings(archive, pathOf(parts, 'sharedStrings'));
  const formats = await readFormats(archive, pathOf(parts, 'styles'));
  return { book: { archive, limits, strings, formats, epoch, cells: 0 }, sheets };
}

interface ListedSheet {
  name: string;
  path: string;
  isHidden: boolean;
}

/** The chosen sheet, or else the one visible sheet that looks like the table. */
export async function readWorkbook(bytes: Buffer, limits: Limits, score: HeaderScore, chosen?: string): Promise<Grid> {
  const { book, sheets } = await openBook(bytes, limits);
  const filled = [];
  for (const { name, path } of sheets.filter(({ isHidden }) => !isHidden)) {
    const lines = await readWorksheet(book, path);
    if (lines.length > 0) filled.push({ name, lines, score: bestScore(lines, score) });
  }
  const best = Math.max(...filled.map((sheet) => sheet.score));
  // A second sheet with two known headers may well hold more of the rows.
  const likely = filled.filter((sheet) =>
    chosen === undefined ? sheet.score >= Math.min(best, 2) : sheet.name === chosen,
  );
  const origin = {
    sheets: filled.map(({ name, lines }) => ({ name, sample: lines.slice(0, 2).map(sampleOf).join(' ⏎ ') })),
    hiddenSheets: sheets.filter(({ isHidden }) => isHidden).map(({ name }) => name),
  };
  if (chosen === undefined && likely.length > 1)
    throw new UnreadableFile('several-sheets', { names: likely.map(({ name }) => name).join(', ') }, origin);
  return { lines: likely[0]?.lines ?? [], origin: { ...origin, sheet: likely[0]?.name } };
}
