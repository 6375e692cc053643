// JSON whose numbers keep every digit. One that a double cannot hold is `{ exactNumber: '9007199254740993' }`.

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const EXACT_NUMBER = /\{\s*"exactNumber": ?"(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)"\s*\}/g;

const significant = (number: string): string => number.replace(/e.*|\D/gi, '').replace(/^0+|(?<!0)0+$/g, '');

function fitsADouble(text: string): boolean {
  const number = Number(text);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && significant(String(number)) === significant(text);
}

/** Gives `undefined` for a text that is not JSON. */
export function parseExactJson(text: string): unknown {
  try {
    const rounded = JSON.parse(text);
    const marked = text.replace(STRING_OR_NUMBER, (token) =>
      token.startsWith('"') || fitsADouble(token) ? token : `{"exactNumber":"${token}"}`,
    );
    return marked === text ? rounded : JSON.parse(marked);
  } catch {
    return undefined;
  }
}

export const writeExactJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, null, indent).replace(EXACT_NUMBER, '$1');

/** Whether a value, or any key or member within it, passes a test. */
export const someInJson = (value: unknown, test: (part: unknown) => boolean): boolean =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).some(([key, member]) => test(key) || someInJson(member, test))
    : test(value);
