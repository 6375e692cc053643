// The page's character count is bundled from this file too, so it must import nothing of Node's.

import { withoutStrayMarks } from './invisible.ts';

/** Word processors and PDF readers have line breaks of their own. */
const LINE_BREAK = /\r\n?|[\v\f\u0085\u2028\u2029]/g;

/** Typed text as it is stored, and as its length is counted. */
export const plainText = (typed: string): string =>
  withoutStrayMarks(typed).replace(LINE_BREAK, '\n').trim().normalize('NFC');
