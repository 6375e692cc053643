import { DatabaseError } from './errors.ts';

export type Argument = string | number | boolean | Date | null | undefined;

export function literalOf(value: Argument): string {
  if (value === null || value === undefined) return 'null';
  if (typeof value !== 'string') return value instanceof Date ? `'${value.toISOString()}'` : String(value);
  if (value.includes('\0')) throw new DatabaseError('invalid', 'PostgreSQL cannot store the NUL character');
  return `'${value.includes("'") ? value.replaceAll("'", "''") : value}'`;
}

/** A call of one of the framework's SQL functions. It quotes as `formatSql` does, without a template to go through. */
export const callOf = (name: string, ...values: Argument[]): string =>
  `handrail.${name}(${values.map(literalOf).join()})`;
