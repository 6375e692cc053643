// Each test says no only when the server surely would. Anything that takes a locale or a database is left to it.
const length = (text) => [...text].length;
const wholeNumber = (text) => (/^-?\d{1,15}$/.test(text) ? Number(text) : Number.NaN);

const FAILS = {
  shape: (text, source) => !new RegExp(source, 'u').test(text),
  'min-length': (text, least) => length(text) < least,
  'max-length': (text, most) => length(text) > most,
  min: (text, least) => wholeNumber(text) < least,
  max: (text, most) => wholeNumber(text) > most,
};

/** What the server may drop or replace before it checks: invisible marks, line breaks, wide forms, an address's wrapping. */
const CLEANED = /[\p{DI}\v\f\u0085\u2028\u2029\uff01-\uff5e]|@.*[。>]|。.*@|^mailto:/iu;

/** The message of the first check that a typed text fails. */
export function firstFailure(checks, typed, isPassword) {
  const text = isPassword ? typed : typed.trim().replace(/\r\n?/g, '\n').normalize('NFC');
  if (!isPassword && CLEANED.test(text)) return undefined;
  return checks.find(([test, argument]) => (text === '' ? test === 'required' : FAILS[test]?.(text, argument)))?.[2];
}
