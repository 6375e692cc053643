import { type Limits, OverLimit } from './limits.ts';

/** Throws on whatever would not come back from JSON as it went in, such as a Date or a Map. */
function checkPlain(value: unknown, what: string, key: string, depth: number): void {
  const type = typeof value;
  if (type === 'string' || type === 'boolean' || value === undefined || value === null || Number.isFinite(value))
    return;
  const prototype = type === 'object' && Object.getPrototypeOf(value);
  // What lies deeper may be a circle, which JSON.stringify has a good message for.
  if (depth > 100) return void JSON.stringify(value);
  if (prototype === Object.prototype || prototype === Array.prototype || prototype === null) {
    for (const name in value as object) checkPlain((value as Record<string, unknown>)[name], what, name, depth + 1);
    return;
  }
  const kind = type === 'number' ? String(value) : `a ${type === 'object' ? value.constructor.name : type}`;
  throw new TypeError(`${what} must be plain JSON, but "${key}" is ${kind}`);
}

/** Plain JSON within the size limit. */
export function toStoredJson(value: object, what: string, limits: Limits): string {
  checkPlain(value, what, '', 0);
  const json = JSON.stringify(value);
  if (json.length * 3 > limits.dataBytes && Buffer.byteLength(json) > limits.dataBytes)
    throw new OverLimit('dataBytes');
  return json;
}

/** For plain JSON, on which it is several times as quick as `structuredClone`. */
export const copyOf = <Value extends object>(value: Value): Value => JSON.parse(JSON.stringify(value));

export function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null)
    for (const name in Object.freeze(value)) deepFreeze(value[name as keyof Value]);
  return value;
}
