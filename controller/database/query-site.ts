// In development, a failed query tells its SQL and the line that made it. Its own stack ends inside the driver.

import { readFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { failedQueries } from '../common/describe-error.ts';
import { excerptOf } from '../common/excerpt.ts';
import { listFiles } from '../common/files.ts';

const FRAMEWORK = join(import.meta.dirname, '..') + sep;
const MOST_FRAMES = 60;
const LONGEST_SQL = 4000;
const LITERAL = /'(?:[^']|'')*'|(?<![\w$])\d+(?:\.\d+)?(?:e[+-]?\d+)?/g;

interface Frame {
  file: string;
  line: number;
}

/** Set by the first query that is explained, so never in production. */
let latestRoot: string | undefined;

/** Its text is written only if it is read. */
function captureStack(): Error {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = MOST_FRAMES;
  const holder = new Error();
  Error.stackTraceLimit = limit;
  return holder;
}

/** The innermost that is neither the framework's nor a library's. From the text, where source maps have been applied. */
function applicationsFrame({ stack = '' }: Error): Frame | undefined {
  return [...stack.matchAll(/^ +at (?:async )?(?:.*? \()?(.+):(\d+):\d+\)?$/gm)]
    .map(([, name = '', line]) => ({ file: name.startsWith('file:') ? fileURLToPath(name) : name, line: Number(line) }))
    .find(({ file }) => isAbsolute(file) && !file.startsWith(FRAMEWORK) && !file.includes(`${sep}node_modules${sep}`));
}

const nameOf = (root: string, file: string): string => (file.startsWith(root + sep) ? relative(root, file) : file);

function textOf(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    // It may have been moved since it was loaded.
    return undefined;
  }
}

function siteOf(root: string, frame: Frame | undefined): { at?: string; excerpt?: string | undefined } {
  const source = frame && textOf(frame.file);
  return frame
    ? { at: `${nameOf(root, frame.file)}:${frame.line}`, excerpt: source && excerptOf(source, frame.line) }
    : {};
}

function fileHolding(root: string, sql: string): string | undefined {
  const name = listFiles(join(root, 'db'), '.sql').find((each) => textOf(join(root, 'db', each))?.trim() === sql);
  return name && `db/${name}`;
}

/** Call it as a query is made. It gives the function that notes the query on its error, and throws that on. */
export function explainer(root: string, given: string): (error: unknown) => never {
  const stack = captureStack();
  latestRoot = root;
  return (error) => {
    // After a failure that is final, every later query is given the same error.
    if (!(error instanceof Error) || failedQueries.has(error)) throw error;
    const frame = applicationsFrame(stack);
    const text = String(given).trim();
    const sqlFile = fileHolding(root, text);
    // A text that was put together, as a table's is, may have values written into it.
    const isFixed = sqlFile || (frame && textOf(frame.file)?.includes(text));
    const sql = isFixed ? text : text.replace(LITERAL, '…');
    failedQueries.set(error, {
      sql: sql.length > LONGEST_SQL ? `${sql.slice(0, LONGEST_SQL)}…` : sql,
      sqlFile,
      ...siteOf(root, frame),
    });
    throw error;
  };
}

/** For a helper that waits before it makes a query, by when a caller who does not await it has left the stack. */
export function withCallSite<Given extends unknown[], Result>(
  helper: (...given: Given) => Promise<Result>,
): (...given: Given) => Promise<Result> {
  return (...given) => {
    const root = latestRoot;
    if (root === undefined) return helper(...given);
    const stack = captureStack();
    return helper(...given).catch((error: unknown) => {
      const query = error instanceof Error && failedQueries.get(error);
      if (query && !query.at) Object.assign(query, siteOf(root, applicationsFrame(stack)));
      throw error;
    });
  };
}
