import { isUtf8 } from 'node:buffer';
import { UnreadableFile } from './grid.ts';

const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
] as const;

/** What the accents of MS-DOS and of the old Macintosh turn into, inside a word, when read as Windows-1252. */
const OTHER_CODE_PAGE = /\p{L}[‚ƒ„†‡ˆ‰‹›˜]\p{L}|\p{Ll}[ŠŒŽŸ]|(?<![\p{L}\d])[‚ƒ]\p{Ll}/u;
/** What Cyrillic, Greek or Chinese turns into. No Western language has four such characters in a row, bar a ruled line. */
const OTHER_SCRIPT = /(?!(.)\1)[^\p{ASCII}\s]{4}/u;
/** UTF-8 that was read as Windows-1252: `Ã©` for `é`. */
const GARBLED = /[ÂÃ][¡-¿]|â€[™œ“”˜¦]|â‚¬/;

function encodingOf(bytes: Buffer): string {
  const start = bytes.subarray(0, 4).toString('hex');
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  if (marked) return marked;
  // Without a mark, UTF-16 shows in its Latin letters: every other byte is zero.
  const sample = bytes.subarray(0, 200);
  const zeros = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  if (zeros(1) > sample.length / 4 && zeros(0) < zeros(1) / 4) return 'utf-16le';
  if (zeros(0) > sample.length / 4 && zeros(1) < zeros(0) / 4) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** A file's text, with LF between its lines. */
export async function decodeText(bytes: Buffer): Promise<string> {
  // Node's own decoder reads Windows-1252 as Latin-1, which loses the euro sign.
  const { default: iconv } = await import('iconv-lite');
  const encoding = encodingOf(bytes);
  const text = iconv
    .decode(bytes, encoding)
    .replace(/\r\n?/g, '\n')
    // Files joined end to end keep their marks, and MS-DOS ends a file with Ctrl-Z.
    .replace(/^\uFEFF+/gm, '')
    .replace(/\cZ\s*$/, '');
  const refuseAt = (cause: string, pattern: RegExp): void => {
    const at = text.search(pattern);
    if (at < 0) return;
    const found = text.slice(Math.max(text.lastIndexOf('\n', at) + 1, at - 20), at + 20).split('\n')[0];
    throw new UnreadableFile(cause, { line: text.slice(0, at).split('\n').length, text: found });
  };
  if (/\0/.test(text.slice(0, 1000))) throw new UnreadableFile('not-a-table');
  refuseAt('damaged-text', /\uFFFD|\0/);
  refuseAt('damaged-text', GARBLED);
  if (encoding === 'windows-1252') for (const sign of [OTHER_CODE_PAGE, OTHER_SCRIPT]) refuseAt('code-page', sign);
  return text;
}
