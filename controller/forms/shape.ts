import { type Field, own, type Values } from './field.ts';
import type { Form } from './form.ts';
import { kindOf } from './json.ts';

/**
 * What may be sent of a value: a field for one plain value, a form or an object for named members, or `[SHAPE]` for a list.
 *
 * @example
 * { total: field.money({ currency: 'EUR' }), lines: [{ code: field.text() }] }
 */
export type Shape = Field | Form | readonly Shape[] | { readonly [name: string]: Shape };

export type JsonSchema = Record<string, unknown>;

export const isField = (shape: Shape): shape is Field => typeof (shape as Field | undefined)?.parse === 'function';
export const isForm = (shape: Shape): shape is Form => (shape as Form | undefined)?.kind === 'form';
export const isList = (shape: Shape): shape is readonly Shape[] => Array.isArray(shape);

function membersOf(shape: Exclude<Shape, Field | readonly Shape[]>): [string, Shape][] {
  return Object.entries<Shape>(isForm(shape) ? shape.fields : shape).filter(
    ([, each]) => !(isField(each) && each.secret),
  );
}

/** The declared parts of a value, and no others. What is absent is `null`. */
export function project(shape: Shape, value: unknown): unknown {
  if (value === undefined || value === null) return null;
  if (isList(shape)) return (value as unknown[]).map((item) => project(shape[0] as Shape, item));
  if (!isField(shape))
    return Object.fromEntries(membersOf(shape).map(([name, inner]) => [name, project(inner, (value as Values)[name])]));
  if (shape.rows) return project([shape.rows], value);
  if (shape.parts && !shape.plain) return project(shape.parts.form, value);
  if (shape.json) return value;
  // An object in the place of a plain value would carry all its members out with it.
  const plain = (item: unknown): unknown => {
    if (shape.multiple && Array.isArray(item)) return item.map(plain);
    return typeof item === 'object' && item !== null && !(item instanceof Date) ? shape.format(item) : item;
  };
  return plain(value);
}

const FORMATS = { date: 'date', datetime: 'date-time' };
const JSON_TYPES = { integer: 'integer', boolean: 'boolean', string: 'string', decimal: 'string' } as const;

function schemaOfField(field: Field, use: 'input' | 'output'): JsonSchema {
  const kind = kindOf(field);
  if (kind === 'json') {
    const any = { description: 'Any JSON. A number that a double cannot hold is written { "exactNumber": "DIGITS" }.' };
    return field.multiple ? { type: 'array', items: any } : any;
  }
  const { items, minItems, maxItems, ...single } = field.schema;
  const { decimalMinimum, decimalMaximum, enum: offered, ...rules } = (items ?? single) as JsonSchema;
  const choiceTypes = offered
    ? [...new Set((offered as unknown[]).map((value) => typeof value))]
    : ['string', 'number'];
  const bounds = [decimalMinimum && `at least ${decimalMinimum}`, decimalMaximum && `at most ${decimalMaximum}`];
  const members = field.rows ?? (field.plain ? undefined : field.parts?.form);
  const one = members
    ? schemaOfShape(members, use)
    : {
        // Stored values may date from before a rule.
        ...(use === 'input' && rules),
        type:
          kind === 'choice'
            ? choiceTypes
            : kind === 'decimal' && use === 'input'
              ? ['string', 'number']
              : JSON_TYPES[kind],
        enum: offered,
        format: own(FORMATS, field.display ?? ''),
        description:
          kind === 'decimal'
            ? [`An exact decimal${field.currency ? ` in ${field.currency}` : ''}`, ...bounds].filter(Boolean).join(', ')
            : undefined,
      };
  if (items) return { type: 'array', items: one, ...(use === 'input' && { minItems, maxItems }) };
  const mayBeNull = Boolean(field.when) || (!field.required && (use === 'input' || field.empty === undefined));
  return mayBeNull ? orNull(one) : one;
}

export const orNull = (schema: JsonSchema): JsonSchema => ({
  ...schema,
  type: [schema.type, 'null'].flat(),
  enum: schema.enum && [...(schema.enum as unknown[]), null],
});

/** The JSON Schema of what a program may send, or of what it gets. */
export function schemaOfShape(shape: Shape, use: 'input' | 'output'): JsonSchema {
  if (isList(shape)) return { type: 'array', items: schemaOfShape(shape[0] as Shape, use) };
  if (isField(shape)) return schemaOfField(shape, use);
  const members = use === 'input' && isForm(shape) ? Object.entries(shape.fields) : membersOf(shape);
  const isNeeded = (inner: Shape): boolean => use === 'output' || !isField(inner) || (inner.required && !inner.when);
  return {
    type: 'object',
    properties: Object.fromEntries(members.map(([name, inner]) => [name, schemaOfShape(inner, use)])),
    required: members.filter(([, inner]) => isNeeded(inner)).map(([name]) => name),
    ...(use === 'input' && { additionalProperties: false }),
  };
}
