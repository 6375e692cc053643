export type DatabaseReason =
  | 'duplicate'
  | 'missing-reference'
  | 'still-referenced'
  | 'invalid'
  | 'stale'
  | 'contention'
  | 'read-only'
  | 'unavailable'
  | 'other';

interface DriverError {
  message?: string;
  code?: string;
  severity?: string;
  constraint?: string;
  table?: string;
}

/**
 * A failed query, classified so that an action can react without knowing SQLSTATE codes.
 *
 * @example
 * if (error instanceof DatabaseError && error.reason === 'stale') return 'conflict';
 */
export class DatabaseError extends Error {
  override name = 'DatabaseError';
  readonly reason: DatabaseReason;
  /** The SQLSTATE, when PostgreSQL itself answered. */
  readonly code: string | undefined;
  readonly constraint: string | undefined;
  readonly table: string | undefined;

  constructor(reason: DatabaseReason, message: string, cause?: unknown) {
    super(message, cause === undefined ? undefined : { cause });
    const source: DriverError = cause ?? {};
    this.reason = reason;
    this.code = source.severity ? source.code : undefined;
    this.constraint = source.constraint;
    this.table = source.table;
  }
}

const QUOTES = /["«»“”„「」]/g;

/**
 * Both ends of a foreign key share one code, and no field tells them apart. But in every language the message quotes
 * the key and its table, and at the end that is referred to, that table as well.
 */
function namesThirdObject({ message = '', constraint = '', table = '' }: DriverError): boolean {
  const quotesIn = (text: string): number => text.match(QUOTES)?.length ?? 0;
  return quotesIn(message) - quotesIn(constraint + table) > 4;
}

function reasonOf(error: DriverError): DatabaseReason {
  const { code = '', severity } = error;
  // Only the server's own errors have a severity; the rest come from the socket or the pool.
  if (!severity) return 'unavailable';
  if (code === '23505' || code === '23P01') return 'duplicate';
  if (code === '23001') return 'still-referenced';
  if (code === '23503') return namesThirdObject(error) ? 'still-referenced' : 'missing-reference';
  if (code === '40001' || code === '40P01') return 'contention';
  if (code === '25006') return 'read-only';
  if (code === '08P01') return 'other';
  if (/^(22|23)/.test(code)) return 'invalid';
  if (/^(08|53|57|25P03|25P04)/.test(code)) return 'unavailable';
  return 'other';
}

/** `known` is for a failure whose reason does not depend on its code, such as any while connecting. */
export function classify(error: unknown, known?: DatabaseReason): DatabaseError {
  // A result that could not be read: the driver is not at fault.
  if (error instanceof RangeError) return new DatabaseError('other', error.message, error);
  const source = error as DriverError;
  const reason = known ?? reasonOf(source);
  const message = source.message || source.code || 'no answer from the database';
  const hint = reason === 'read-only' ? '. Only a POST action may write.' : '';
  return new DatabaseError(reason, message + hint, error);
}
