import { parseExactJson, someInJson, writeExactJson } from './exact-json.ts';
import { type CommonOptions, common, Fault, type Field, type Maybe } from './field.ts';

/** Well short of what overflows the stack of code that walks a value. */
const DEEPEST = 90;

const isDeeperThan = (value: unknown, levels: number): boolean =>
  typeof value === 'object' &&
  value !== null &&
  (levels === 0 || Object.values(value).some((member) => isDeeperThan(member, levels - 1)));

/** Why PostgreSQL, or the code on the way there, could not take a value. */
export function faultOfJson(value: unknown): Fault | undefined {
  if (isDeeperThan(value, DEEPEST)) return new Fault('json-depth', { limit: DEEPEST });
  const isUnstorable = someInJson(value, (part) => typeof part === 'string' && /[\0\p{Cs}]/u.test(part));
  return isUnstorable ? new Fault('control-character') : undefined;
}

/**
 * Any JSON, given to the action as its value. `Value` is a claim that only your own `check` can make true.
 * A number with more digits than JavaScript keeps arrives as `{ exactNumber: '…' }`, and a table stores it as a number.
 */
export function json<Value = NonNullable<unknown>, Optional extends boolean = false>(
  options: CommonOptions<NoInfer<Value>, Optional> = {},
): Field<Maybe<NoInfer<Value>, NoInfer<Optional>>> {
  return {
    ...common(options),
    control: 'textarea',
    attributes: { spellcheck: 'false', autocapitalize: 'off', dir: 'ltr', rows: 8 },
    schema: {},
    json: true,
    parse(typed) {
      const value = parseExactJson(typed);
      if (value === undefined) return new Fault('json');
      return faultOfJson(value) ?? value ?? structuredClone(options.default);
    },
    format: (value, locale) => writeExactJson(value, locale ? 2 : undefined),
  };
}
