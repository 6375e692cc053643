import nunjucks from 'nunjucks';

export type Html = nunjucks.runtime.SafeString;

/** A helper's named arguments. `caller` is the body of a `{% call %}` block. */
export interface Named {
  caller?: (...values: unknown[]) => Html;
  [name: string]: unknown;
}

export const html = (markup: string): Html => new nunjucks.runtime.SafeString(markup);

export const escapeHtml: (text: string) => string = (nunjucks as unknown as { lib: { escape(text: string): string } })
  .lib.escape;

/** Attributes with a space before each. `true` gives the bare name; `false` and nothing give none. */
export function attributes(values: object): Html {
  let markup = '';
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined || value === null || value === false) continue;
    if (!/^[a-z][\w:.-]*$/i.test(name)) throw new Error(`"${name}" is not the name of an attribute`);
    markup += value === true ? ` ${name}` : ` ${name}="${escapeHtml(String(value))}"`;
  }
  return html(markup);
}

/** Nunjucks passes named arguments as a marked last argument. */
export function splitArguments(all: unknown[]): [named: Named, positional: unknown[]] {
  const last = all.at(-1);
  if (typeof last !== 'object' || last === null || !('__keywords' in last)) return [{}, all];
  const { __keywords, ...named } = last;
  return [named, all.slice(0, -1)];
}
