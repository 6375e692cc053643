import { type Limits, OverLimit } from './limits.ts';

function kindOf(value: unknown): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (['bigint', 'function', 'symbol'].includes(typeof value)) return `a ${typeof value}`;
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
  const prototype = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype ? undefined : `a ${value.constructor.name}`;
}

/** JSON within the size limit. Whatever would not come back as it went in, such as a Date or a Map, is an error. */
export function toStoredJson(value: object, what: string, limits: Limits): string {
  const json = JSON.stringify(value, function (this: Record<string, unknown>, key: string, converted: unknown) {
    const kind = kindOf(this[key]);
    if (kind) throw new TypeError(`${what} must be plain JSON, but "${key}" is ${kind}`);
    return converted;
  });
  if (Buffer.byteLength(json) > limits.dataBytes) throw new OverLimit('dataBytes');
  return json;
}

export function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null)
    for (const inner of Object.values(Object.freeze(value))) deepFreeze(inner);
  return value;
}
