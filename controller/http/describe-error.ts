import { ViewError } from '../render/view-error.ts';

export interface Cause {
  name: string;
  message: string;
  stack: string;
  excerpt?: string | undefined;
}

const LONGEST_CHAIN = 8;

/** An error and its causes, without the driver's details, which quote the query and what people typed. */
export function describeError(error: unknown): Cause[] {
  const causes: Cause[] = [];
  for (let link = error; link !== undefined && causes.length < LONGEST_CHAIN; link = (link as Error | null)?.cause) {
    if (!(link instanceof Error)) return [...causes, { name: 'Thrown', message: String(link), stack: '' }];
    const quotesData = /^22/.test(String((link as { code?: unknown }).code));
    causes.push({
      name: link.name,
      excerpt: link instanceof ViewError ? link.excerpt : undefined,
      message: quotesData ? link.message.replace(/".*"/s, '"…"') : link.message,
      stack: (link.stack?.match(/^ +at .*$/gm) ?? []).join('\n'),
    });
  }
  return causes;
}
