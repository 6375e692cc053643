import nunjucks from 'nunjucks';

export type Html = nunjucks.runtime.SafeString;

/** A helper's named arguments. `caller` is the body of a `{% call %}` block. */
export interface Named {
  caller?: (...values: unknown[]) => Html;
  [name: string]: unknown;
}

export const html = (markup: string): Html => new nunjucks.runtime.SafeString(markup);

const SPECIAL = /[&"'<>\\]/g;
/** By character code. */
const ENTITIES = Array.from(
  { length: 128 },
  (_, code) =>
    ({ '&': '&amp;', '"': '&quot;', "'": '&#39;', '<': '&lt;', '>': '&gt;', '\\': '&#92;' })[String.fromCharCode(code)],
);
/** Up to this length, looking at each character is quicker than starting a regular expression. */
const SHORT = 16;

function isShortAndPlain(text: string): boolean {
  if (text.length > SHORT) return false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 128 && ENTITIES[code]) return false;
  }
  return true;
}

/** As Nunjucks escapes, without its call of a function for each character. */
export function escapeHtml(text: string): string {
  if (typeof text === 'string' && isShortAndPlain(text)) return text;
  let escaped = '';
  let from = 0;
  // A call that threw has left it half way through another text.
  SPECIAL.lastIndex = 0;
  while (SPECIAL.test(text)) {
    const at = SPECIAL.lastIndex - 1;
    escaped += text.slice(from, at) + ENTITIES[text.charCodeAt(at)];
    from = at + 1;
  }
  return from === 0 ? text : escaped + text.slice(from);
}

const MOST_NAMES = 1000;
/** Each name that has been checked, with what comes before its value. */
const openings = new Map<string, string>();

function openingOf(name: string): string {
  if (!/^[a-z][\w:.-]*$/i.test(name)) throw new Error(`"${name}" is not the name of an attribute`);
  const opening = [' ', name, '="'].join('');
  if (openings.size < MOST_NAMES) openings.set(name, opening);
  return opening;
}

/** Attributes with a space before each. `true` gives the bare name; `false` and nothing give none. */
export function attributes(values: object): Html {
  let markup = '';
  for (const name in values) {
    const value = (values as Record<string, unknown>)[name];
    if (value === undefined || value === null || value === false) continue;
    const opening = openings.get(name) ?? openingOf(name);
    markup += value === true ? ` ${name}` : `${opening}${escapeHtml(String(value))}"`;
  }
  return html(markup);
}

export const NO_NAMED: Named = Object.freeze({});

/** Nunjucks passes named arguments as a last argument that has this member too. */
export const MARK_OF_NAMED = '__keywords';

export const areNamed = (last: unknown): last is Named =>
  typeof last === 'object' && (last as Named | null)?.[MARK_OF_NAMED] === true;

const attributesByArgument = new Map([['zone', 'data-updates']]);

// Remembered, since V8 is slow to use a string that has just been made as a key.
function attributeOf(argument: string): string {
  const known = attributesByArgument.get(argument);
  if (known) return known;
  const name = argument.replaceAll('_', '-');
  if (attributesByArgument.size < MOST_NAMES) attributesByArgument.set(argument, name);
  return name;
}

/** Adds named arguments to an element's attributes: `aria_label` gives `aria-label`, since Nunjucks allows no hyphen there. */
export function withAttributes(
  own: Record<string, unknown>,
  named: Named,
  taken: readonly string[],
): Record<string, unknown> {
  for (const name in named) if (name !== MARK_OF_NAMED && !taken.includes(name)) own[attributeOf(name)] = named[name];
  return own;
}
