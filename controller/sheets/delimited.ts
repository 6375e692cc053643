import { pipeline } from 'node:stream/promises';
import { setImmediate as breathe } from 'node:timers/promises';
import type { Options } from 'csv-parse';
import { type Limits, OverLimit } from '../common/limits.ts';
import { unguard } from './formulas.ts';
import { addLine, bestScore, type Grid, type HeaderScore, type Line, TITLE_LINES, UnreadableFile } from './grid.ts';

const SAMPLE_CHARACTERS = 32_768;
const CHUNK_BYTES = 128 * 1024;
const LINES_AT_A_TIME = 5000;
const LONGEST_LINE = 1024 * 1024;
/** A spreadsheet's own limit. It may save every one of them, as a line of separators. */
const MOST_LINES = 2 ** 20;

interface Reading {
  limits: Pick<Limits, 'importRows'>;
  score: HeaderScore;
  /** In the order of preference. */
  separators?: readonly string[];
}

function checkLineNumber(number: number, { importRows }: Reading['limits']): void {
  if (number > Math.max(MOST_LINES, importRows + TITLE_LINES)) throw new OverLimit('importRows');
}

/** A text with no quotation mark needs no parser, and is split several times faster without one. */
async function splitUnquoted(text: string, delimiter: string, limits: Reading['limits']): Promise<Line[]> {
  const lines: Line[] = [];
  for (let [start, number] = [0, 1]; start < text.length; number++) {
    checkLineNumber(number, limits);
    const next = text.indexOf('\n', start);
    const end = next < 0 ? text.length : next;
    if (end - start > LONGEST_LINE) throw new UnreadableFile('long-line', { line: number });
    const cells = text.slice(start, end).split(delimiter);
    addLine(lines, { number, cells: delimiter === '\t' ? cells : cells.map((cell) => cell.trim()) }, limits);
    if (number % LINES_AT_A_TIME === 0) await breathe();
    start = end + 1;
  }
  return lines;
}

async function parseWith(text: string, options: Options, limits: Reading['limits'], lines: Line[]): Promise<void> {
  const { parse } = await import('csv-parse');
  const parser = parse({
    record_delimiter: '\n',
    relax_column_count: true,
    skip_empty_lines: true,
    max_record_size: LONGEST_LINE,
    ...options,
    on_record(cells: string[], { lines: last }) {
      checkLineNumber(last, limits);
      const breaks = cells.reduce((count, cell) => count + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 0);
      addLine(lines, { number: last - breaks, cells }, limits);
      return null;
    },
  });
  const bytes = Buffer.from(text);
  await pipeline(async function* () {
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      yield bytes.subarray(start, start + CHUNK_BYTES);
      await breathe();
    }
  }, parser.resume());
}

/** Strictly if possible. Files written by hand have bare quotation marks, as in `12" ruler`. */
async function split(text: string, delimiter: string, limits: Reading['limits'], isSample = false): Promise<Line[]> {
  if (!text.includes('"')) return splitUnquoted(text, delimiter, limits);
  for (const options of [{ trim: delimiter !== '\t' }, { relax_quotes: true }]) {
    const lines: Line[] = [];
    try {
      await parseWith(text, { delimiter, ...options }, limits, lines);
      return lines;
    } catch (error) {
      const { code } = error as { code?: string };
      if (!code) throw error;
      if (!options.relax_quotes) continue;
      if (isSample) return lines;
      const last = lines.at(-1);
      const line = last ? last.number + last.cells.join().split('\n').length : 1;
      throw new UnreadableFile(code === 'CSV_QUOTE_NOT_CLOSED' ? 'open-quote' : 'long-line', { line });
    }
  }
  return [];
}

/** How many lines share the commonest number of cells, if that is more than one cell. */
function regularity(lines: readonly Line[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of lines) if (cells.length > 1) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return Math.max(0, ...counts.values());
}

/** The separator is the one that the text names, or under which a header appears, or else that gives the most even lines. */
export async function readDelimited(
  whole: string,
  { limits, score, separators = ['\t', ';', ',', '|'] }: Reading,
): Promise<Grid> {
  const [hint = '', named] = /^"?sep=(.)"?[^\w\n]*(?=\n)/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  if (!/[^\s,;|"]/.test(text)) return { lines: [], origin: {} };
  const ranked = [];
  for (const delimiter of named ? [named] : separators) {
    const sample = await split(text.slice(0, SAMPLE_CHARACTERS), delimiter, { importRows: SAMPLE_CHARACTERS }, true);
    ranked.push({ delimiter, header: bestScore(sample, score), even: regularity(sample) });
  }
  ranked.sort((a, b) => b.header - a.header || b.even - a.even);
  const separator = ranked[0]?.delimiter ?? ',';
  const lines = await split(text, separator, limits);
  for (const line of lines) line.cells = line.cells.map((cell) => unguard(cell as string));
  return { lines, separator, origin: {} };
}
