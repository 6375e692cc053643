import { isUtf8 } from 'node:buffer';
import { guessCodePage, type Trial, USUAL_PAGE } from './code-pages.ts';
import { type Candidate, type Grid, shortened, UnreadableFile } from './grid.ts';

const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
] as const;

/** UTF-8 that was read as Windows-1252: `Ã©` for `é`. A Portuguese word in capitals may end in Ã before a sign. */
const GARBLED = /(?!(?<=\p{Lu})Ã[®»])[ÂÃ][¡-¿]|Ã[‰€‡ˆ]|â€[™œ“”˜¦]|â‚¬/u;
const FEWEST_OFFERED = 4;
const SAMPLE_RUNS = 1000;
const SAMPLE_LINES = 2;

/** The form of Unicode that a text starts as, if that shows. */
export function unicodeOf(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 4).toString('hex');
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  if (marked) return marked;
  // Without a mark, UTF-16 shows in its Latin letters: every other byte is zero.
  const sample = bytes.subarray(0, 200);
  const zeros = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  if (zeros(1) > sample.length / 4 && zeros(0) < zeros(1) / 4) return 'utf-16le';
  return zeros(0) > sample.length / 4 && zeros(1) < zeros(0) / 4 ? 'utf-16be' : undefined;
}

/** For a file that is partly UTF-8, the encoding in which the lesser part shows as damage. */
function mixedEncodingOf(bytes: Buffer): string | undefined {
  const text = bytes.toString('latin1');
  const runs = [];
  for (const [run] of text.matchAll(/[\x80-\xff]+/g)) if (runs.push(run) === SAMPLE_RUNS) break;
  const sound = runs.filter((run) => isUtf8(Buffer.from(run, 'latin1'))).length;
  if (sound * 2 === runs.length && GARBLED.test(text)) return USUAL_PAGE;
  return sound * 2 > runs.length ? 'utf-8' : undefined;
}

/** The likely readings, each shown by the lines that set it apart from the others. */
function candidatesOf(trials: readonly Trial[]): Candidate[] {
  const least = trials[0]?.oddities ?? 0;
  const offered = trials
    .filter(({ name, oddities }, place) => place < FEWEST_OFFERED || oddities <= least * 2 + 1 || name === USUAL_PAGE)
    .map(({ name, text }) => ({ name, lines: text.replace(/[^\P{Cc}\n]/gu, ' ').split('\n') }));
  const variety = (place: number): number => new Set(offered.map(({ lines }) => lines[place])).size;
  const places = [...(offered[0]?.lines.keys() ?? [])].sort((a, b) => variety(b) - variety(a)).slice(0, SAMPLE_LINES);
  return offered.map(({ name, lines }) => ({
    name,
    sample: places.map((place) => shortened(lines[place] ?? '')).join(' ⏎ '),
  }));
}

function placeOf(text: string, at: number): { line: number; text: string } {
  const found = text.slice(Math.max(text.lastIndexOf('\n', at) + 1, at - 20), at + 20).split('\n')[0] ?? '';
  return { line: text.slice(0, at).split('\n').length, text: found.replaceAll('\0', '␀').toWellFormed() };
}

async function textOf(bytes: Buffer, encoding: string): Promise<string> {
  // Node's own decoder reads Windows-1252 as Latin-1, which loses the euro sign.
  const { default: iconv } = await import('iconv-lite');
  return (
    iconv
      .decode(bytes, encoding)
      .replace(/\r\n?/g, '\n')
      // Files joined end to end keep their marks, and MS-DOS ends a file with Ctrl-Z.
      .replace(/^\uFEFF+/gm, '')
      .replace(/\cZ\s*$/, '')
  );
}

async function soundText(bytes: Buffer, encoding: string): Promise<string> {
  const text = await textOf(bytes, encoding);
  const nul = text.indexOf('\0');
  if (nul >= 0) throw new UnreadableFile('nul', placeOf(text, nul));
  for (const damage of [/\uFFFD/, GARBLED]) {
    const at = text.search(damage);
    if (at >= 0) throw new UnreadableFile('damaged-text', placeOf(text, at));
  }
  return text;
}

/** Pictures and programs have control characters from their start. A text may have a stray one. */
const isBinary = (bytes: Buffer): boolean =>
  bytes.subarray(0, 1000).includes(0) && bytes.subarray(0, 1000).some((byte) => (byte > 0 && byte < 9) || byte === 26);

/** A file's text, with LF between its lines. `chosen` is for a text that turns out not to be Unicode. */
export async function decodeText(
  bytes: Buffer,
  chosen: string | undefined,
): Promise<{ text: string } & Pick<Grid, 'origin' | 'isUnsure'>> {
  const marked = unicodeOf(bytes);
  if (!marked && isBinary(bytes)) throw new UnreadableFile('not-a-table');
  const known = marked ?? (isUtf8(bytes) ? 'utf-8' : mixedEncodingOf(bytes));
  if (known) return { text: await soundText(bytes, known), origin: {} };
  if (chosen) return { text: await soundText(bytes, chosen), origin: { encoding: chosen } };

  const { trials, name, isSure } = await guessCodePage(bytes);
  const origin = { encoding: name, encodings: candidatesOf(trials) };
  if (name) return { text: await soundText(bytes, name), origin, isUnsure: !isSure };
  const text = await textOf(bytes, USUAL_PAGE);
  throw new UnreadableFile('code-page', placeOf(text, text.search(/\P{ASCII}/u)), origin);
}
