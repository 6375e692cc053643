// How a column becomes its field's value. A table that was made for another program may have any type under any
// field, and the driver's own reading of it may be an object, or lose digits.

import { parseExactJson } from '../forms/exact-json.ts';
import type { Field } from '../forms/field.ts';
import { instantOf } from '../forms/instants.ts';
import { kindOf } from '../forms/json.ts';

export interface Cell {
  select(column: string): string;
  /** Finishes what the select list gave, if that is a text. */
  read?(text: string): unknown;
}

const WITHOUT_ZONE = /^\d{4}-\d\d-\d\dT[\d:.]+$/;

const asText = (column: string): string => `${column}::text`;
/** In JSON, dates are in ISO 8601 and keep their microseconds, and an array of any type is a list. */
const asJson = (column: string): string => `to_json(${column})`;

const CELLS = {
  plain: { select: (column) => column },
  list: { select: asJson },
  decimal: { select: asText },
  integer: {
    select: asText,
    read: (text) => (/^-?\d+(\.0*)?$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : text),
  },
  json: {
    select: asText,
    read(text) {
      const value = parseExactJson(text);
      return value === undefined ? text : value;
    },
  },
  date: {
    select: asJson,
    read: (text) => (text.length === 10 || WITHOUT_ZONE.test(text) ? text.slice(0, 10) : (instantOf(text) ?? text)),
  },
  instant: { select: asJson, read: (text) => instantOf(WITHOUT_ZONE.test(text) ? `${text}Z` : text) ?? text },
  // Unlike a cast, concat() writes a value as psql shows it. A string in a JSON column is given without its quotes.
  text: {
    select: (column) =>
      `case when pg_typeof(${column}) in ('json'::regtype, 'jsonb'::regtype) then to_json(${column}) #>> '{}'
       when ${column} is not null then concat(${column}) end`,
  },
} satisfies Record<string, Cell>;

export function cellOf(field: Field): Cell {
  if (field.multiple) return field.options ? CELLS.list : CELLS.plain;
  if (field.display === 'date') return CELLS.date;
  if (field.display === 'datetime') return CELLS.instant;
  const kind = kindOf(field);
  if (kind === 'string') return CELLS.text;
  return kind === 'boolean' || kind === 'choice' ? CELLS.plain : CELLS[kind];
}
