const isText = (value: unknown): boolean => typeof value === 'string';
const TYPES: unknown[] = ['string', 'integer', 'number', 'boolean', 'array', 'object'];

function isPattern(value: unknown): boolean {
  try {
    return typeof value === 'string' && Boolean(new RegExp(value, 'u'));
  } catch {
    return false;
  }
}

/** The keywords that the stock fields use, and the values with which each is sure to compile. */
const ORDINARY = new Map<string, (value: unknown) => boolean>([
  ['type', (value) => [value].flat().every((type) => TYPES.includes(type))],
  ['pattern', isPattern],
  [
    'enum',
    (value) => Array.isArray(value) && value.length > 0 && value.every((each) => isText(each) || Number.isFinite(each)),
  ],
  ['items', isOrdinary],
  ['properties', (value) => isRecord(value) && Object.values(value).every(isOrdinary)],
  ['required', (value) => Array.isArray(value) && value.every(isText)],
  ...['decimalMinimum', 'decimalMaximum'].map((name) => [name, isText] as const),
  ...['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'].map(
    (name) => [name, Number.isFinite] as const,
  ),
]);

const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Whether a JSON Schema is sure to compile. */
export function isOrdinary(schema: unknown): boolean {
  return (
    isRecord(schema) &&
    Object.entries(schema).every(
      ([keyword, value]) => ORDINARY.has(keyword) && (value === undefined || ORDINARY.get(keyword)?.(value)),
    )
  );
}
