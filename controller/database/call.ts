import { DatabaseError } from './errors.ts';
import type { Parameter, Statement } from './statement.ts';

export type Argument = string | number | boolean | Date | null | undefined;

export function literalOf(value: Argument): string {
  if (value === null || value === undefined) return 'null';
  if (typeof value !== 'string') return value instanceof Date ? `'${value.toISOString()}'` : String(value);
  if (value.includes('\0')) throw new DatabaseError('invalid', 'PostgreSQL cannot store the NUL character');
  return `'${value.includes("'") ? value.replaceAll("'", "''") : value}'`;
}

/** A call of one of the framework's SQL functions. */
export interface Call {
  name: string;
  values: readonly Parameter[];
}

export const callOf = (name: string, ...values: Parameter[]): Call => ({ name, values });

/** The call as an expression, whose values join those of the statement that is being built. */
export const placeCall = ({ name, values }: Call, bound: Parameter[]): string =>
  `handrail.${name}(${values.map((value) => `$${bound.push(value)}`)})`;

/** The one statement that makes some calls in order, or none if there is no call. */
export function selectOf(calls: readonly Call[]): Statement[] {
  const values: Parameter[] = [];
  return calls.length > 0 ? [{ text: `select ${calls.map((call) => placeCall(call, values))}`, values }] : [];
}
