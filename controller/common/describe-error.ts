/** What is known of a failed query, in development only. */
export interface FailedQuery {
  /** Without its values. */
  sql: string;
  /** The file under `db/` that it was read from. */
  sqlFile?: string | undefined;
  /** The application's file and line that made it. */
  at?: string;
  excerpt?: string | undefined;
}

export const failedQueries = new WeakMap<Error, FailedQuery>();

export interface Cause extends Partial<FailedQuery> {
  name: string;
  message: string;
  stack: string;
  /** For a failure in a template or a query: the line at fault, between its neighbours. */
  excerpt?: string | undefined;
}

const LONGEST_CHAIN = 8;

/** An error and its causes, without the driver's details, which quote the query and what people typed. */
export function describeError(error: unknown, { isForPage = false } = {}): Cause[] {
  const causes: Cause[] = [];
  for (let link = error; link !== undefined && causes.length < LONGEST_CHAIN; link = (link as Error | null)?.cause) {
    if (!(link instanceof Error)) return [...causes, { name: 'Thrown', message: String(link), stack: '' }];
    const quotesData = /^22/.test(String((link as { code?: unknown }).code));
    // The code around a query may hold its values, so that is not for the log.
    const { excerpt, ...query } = failedQueries.get(link) ?? {};
    causes.push({
      name: link.name,
      excerpt: (isForPage && excerpt) || (link as Pick<Cause, 'excerpt'>).excerpt,
      message: quotesData ? link.message.replace(/".*"/s, '"…"') : link.message,
      ...query,
      stack: (link.stack?.match(/^ +at .*$/gm) ?? []).join('\n'),
    });
  }
  return causes;
}
