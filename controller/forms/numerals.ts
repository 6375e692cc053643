// Digits and their punctuation, as any keyboard or page gives them.

import { isAscii, visibleOnly } from './invisible.ts';

const DIGIT = /\p{Nd}/u;
const FOREIGN_DIGIT = /[^\P{Nd}0-9]/gu;
const FULL_WIDTH = /[\uff01-\uff5e]/g;
const FULL_WIDTH_OFFSET = 0xfee0;
/** Hyphens, dashes, minus signs, and what a Japanese keyboard gives for its hyphen key. */
const DASH = /[\u2010-\u2015\u2212\ufe63\u30fc\uff70]/g;

/** Unicode keeps each script's digits together, from zero to nine. */
function asciiDigit(digit: string): string {
  const code = digit.codePointAt(0) as number;
  let zero = code;
  while (DIGIT.test(String.fromCodePoint(zero - 1))) zero--;
  return String((code - zero) % 10);
}

/** East Asian keyboards give wide forms of the ASCII characters. */
export const narrow = (text: string): string =>
  text.replace(FULL_WIDTH, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_OFFSET)).replaceAll('。', '.');

/**
 * A text with ASCII digits, dashes and spaces, and nothing invisible. Unicode's compatibility forms would go too far:
 * they make 12 of 1².
 */
export function plainNumerals(text: string): string {
  if (isAscii(text)) return text;
  return narrow(visibleOnly(text))
    .replace(FOREIGN_DIGIT, asciiDigit)
    .replace(DASH, '-')
    .replaceAll('،', ',')
    .replace(/[^\S\t\n]/g, ' ')
    .trim();
}
