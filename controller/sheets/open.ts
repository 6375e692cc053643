import { type Limits, OverLimit } from '../common/limits.ts';
import { decodeText } from './decode.ts';
import { readDelimited } from './delimited.ts';
import { type Choices, type Grid, type HeaderScore, UnreadableFile } from './grid.ts';
import { readWorkbook } from './workbook.ts';

const ZIP = '504b0304';
/** The container of `.xls`, and of any workbook that has a password. */
const COMPOUND = 'd0cf11e0';
/** HTML, XML, RTF and JSON. A table's first cell may well start with a tag, but then a separator follows. */
const OTHER_FORMAT = /^\s*(<([?!]|html|head|meta|style|body|div|table|[a-z][^,;\t\n]*(\n|$))|\{\\rtf|\[\s*\{|\{\s*")/i;

/** Reads a file by what it holds, whatever its name says. */
export async function openGrid(
  bytes: Buffer,
  limits: Limits,
  score: HeaderScore,
  choices: Choices = {},
): Promise<Grid> {
  const signature = bytes.subarray(0, 4).toString('hex');
  if (signature === COMPOUND) throw new UnreadableFile('old-workbook');
  if (signature === ZIP) {
    return readWorkbook(bytes, limits, score, choices.sheet).catch((error: unknown) => {
      throw error instanceof UnreadableFile || error instanceof OverLimit
        ? error
        : new UnreadableFile('damaged-workbook');
    });
  }
  if (bytes.subarray(0, 5).toString() === '%PDF-') throw new UnreadableFile('not-a-table');
  const { text, ...decoded } = await decodeText(bytes, choices.encoding);
  if (OTHER_FORMAT.test(text)) throw new UnreadableFile('other-format');
  return { ...(await readDelimited(text, { limits, score })), ...decoded };
}
