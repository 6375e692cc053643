import type nunjucks from 'nunjucks';
import { excerptOf } from '../common/excerpt.ts';

type Done = (error: unknown, output?: string) => void;
type RootFunction = (environment: unknown, context: unknown, frame: unknown, runtime: unknown, done: Done) => void;

/** A failure in a template, naming the innermost one. */
export class ViewError extends Error {
  override name = 'ViewError';
  /** The line at fault, between its neighbours. */
  excerpt: string | undefined;
  /** Nunjucks leaves alone an error that has these two. */
  readonly lineno = -1;
  Update(): this {
    return this;
  }
}

function toViewError(error: unknown, file: string, source: string): ViewError {
  if (error instanceof ViewError) return error;
  const { cause, lineno, message } = error as Error & { lineno?: number };
  // Nunjucks counts from 0 for a call that throws, and from 1 for its own complaints.
  const line = lineno === undefined ? undefined : cause ? lineno + 1 : lineno;
  const failure = new ViewError(
    `${file}${line ? `:${line}` : ''}: ${cause instanceof Error ? cause.message : message}`,
    cause ? { cause } : undefined,
  );
  failure.excerpt = line ? excerptOf(source, line) : undefined;
  return failure;
}

/**
 * Compiled templates pass results and errors to callbacks, so the rest of an including template runs inside the
 * included one and is blamed on it, and errors in macros get lost. This makes each template finish, then throw.
 */
export function blameOn(template: nunjucks.Template, file: string, source: string): nunjucks.Template {
  const compiled = template as unknown as { rootRenderFunc: RootFunction };
  const root = compiled.rootRenderFunc;
  compiled.rootRenderFunc = (environment, context, frame, runtime, done) => {
    let failure: unknown;
    let result: string | undefined;
    root(environment, context, frame, runtime, (error, output) => {
      failure ??= error ?? undefined;
      result = output;
    });
    if (failure) throw toViewError(failure, file, source);
    done(null, result);
  };
  return template;
}
