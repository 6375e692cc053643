import { isAscii, visibleOnly } from './invisible.ts';

/** Accents, and the optional vowel points of Hebrew and Arabic. In Thai or Hindi, a mark makes another word. */
const ACCENT = /(?=\p{M})[\p{sc=Hebr}\p{sc=Arab}\p{sc=Zinh}](?<![\u3099\u309a])/gu;

/** Text with no case, accents or invisible characters, for comparing. */
export const fold = (text: string): string =>
  (isAscii(text) ? text : visibleOnly(text).normalize('NFD').replace(ACCENT, '')).toLowerCase();
