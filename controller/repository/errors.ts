import { Fault } from '../forms/field.ts';
import type { InputError } from '../forms/read.ts';
import type { Layout } from './layout.ts';

export type RowsReason = 'invalid' | 'missing' | 'stale' | 'duplicate' | 'referenced';

export interface RowProblem {
  reason: RowsReason;
  /** The item in what was given, as a JSON pointer: `/2`, or `/2/articles/0`. */
  item: string;
  /** Its key, its label or its id. */
  name: string | undefined;
  field: string | undefined;
}

/** A problem with what it takes to put it into words. */
export interface WordedProblem extends RowProblem {
  layout: Layout;
  cause: InputError['reason'];
}

const PRECEDENCE: readonly RowsReason[] = ['invalid', 'missing', 'stale', 'duplicate', 'referenced'];
const details = new WeakMap<RowsError, readonly WordedProblem[]>();

/**
 * Rows that could not be read, saved or deleted. Nothing was changed.
 *
 * @example
 * if (error instanceof RowsError && error.reason === 'stale') return 'conflict';
 */
export class RowsError extends Error {
  override name = 'RowsError';
  /** Of the problems' reasons, the one to mend first. */
  readonly reason: RowsReason;
  readonly problems: readonly RowProblem[];

  constructor(problems: readonly RowProblem[]) {
    const reason = PRECEDENCE.find((each) => problems.some((problem) => problem.reason === each)) ?? 'invalid';
    const first = problems.find((problem) => problem.reason === reason);
    // No names: this goes to the log, and they are what people typed.
    super(`The item at ${first?.item || '/'} is ${reason}${first?.field ? ` (${first.field})` : ''}`);
    this.reason = reason;
    this.problems = problems.map(({ reason, item, name, field }) => ({ reason, item, name, field }));
  }
}

export function rowsError(problems: readonly WordedProblem[]): RowsError {
  const error = new RowsError(problems);
  details.set(error, problems);
  return error;
}

export const wordedProblems = (error: RowsError): readonly WordedProblem[] => details.get(error) ?? [];

export interface Place {
  item: string;
  name: string | undefined;
}

export function problemAt(
  layout: Layout,
  { item, name }: Place,
  reason: RowsReason,
  cause: InputError['reason'] = new Fault(reason),
  field?: string,
): WordedProblem {
  return { layout, item, name, reason, cause, field };
}
