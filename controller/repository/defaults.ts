import type { Db } from '../database/db.ts';
import type { Values } from '../forms/field.ts';
import { columnsOf } from './columns.ts';
import { cellUnder, type Layout, quote } from './layout.ts';

/** A literal as PostgreSQL prints one. Any other expression may differ at each call, or use up a sequence. */
const CONSTANT = /^([\d.]+|true|false|'([^']|'')*'|ARRAY\[\])(::[\w ."]+(\([\d,]+\))?[a-z ]*(\[\])?)*$/;

/**
 * What is stored for a field that is left blank, where its column cannot be null and has a default. It is `undefined`
 * if only the write will tell.
 */
export async function defaultsForBlanks(db: Db, layout: Layout): Promise<Values> {
  const columns = await columnsOf(db, layout);
  const defaults: Values = {};
  const selected: string[] = [];
  for (const [name, field] of Object.entries(layout.fields)) {
    const column = columns.get(layout.columnOf(name));
    if (!column?.notNull || !column.default) continue;
    defaults[name] = undefined;
    if (CONSTANT.test(column.default))
      selected.push(`${cellUnder(field).select(`((${column.default})::${column.type})`)} as ${quote(name)}`);
  }
  if (selected.length === 0) return defaults;
  return Object.assign(defaults, ...layout.read(await db.any<Values>(`select ${selected.join(', ')}`)));
}
