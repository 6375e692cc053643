// uvu exits 0 when a hook throws, a non-Error is thrown, `run()` is forgotten or there are no tests, and it has no
// time-out. This stands in for it, and keeps its own count.
import { subscribe } from 'node:diagnostics_channel';
import { inspect } from 'node:util';
import { suite as realSuite, type Test } from 'uvu';
import { keepingPrinted, takePrinted } from './printed.ts';

export { exec } from 'uvu';

export interface FileReport {
  passed: number;
  failed: number;
  skipped: string[];
  problems: string[];
  printed: string;
}

type Handler = Parameters<Test>[1];
type State = Parameters<Handler>[0];

const TEST_SECONDS = Number(process.env.TEST_SECONDS ?? 300);
let wanted = '';
const counts = { unwanted: 0, declared: 0, passed: 0, failed: 0 };
const skipped: string[] = [];
const problems: string[] = [];

const MOST_LOGGED_SHOWN = 5;
/** What the applications have logged as failures during the present test or hook. */
const logged = new Set<string>();
subscribe('handrail:logged-error', (text) => void logged.add(String(text)));

function withLogged(error: Error): Error {
  const latest = [...logged].slice(-MOST_LOGGED_SHOWN);
  const value = [error.message, '', 'The application logged:', ...latest, ''].join('\n').replaceAll('\n', '\n    ');
  // Not assigned, since some errors have only a getter.
  if (latest.length > 0) Reflect.defineProperty(error, 'message', { value });
  return error;
}

async function guard(handler: Handler, state: State): Promise<void> {
  logged.clear();
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`Timed out after ${TEST_SECONDS} s`)), TEST_SECONDS * 1000);
  });
  try {
    await keepingPrinted(() => Promise.race([handler(state), timeout]));
  } catch (error) {
    throw withLogged(
      error instanceof Error ? error : new Error(`Something that is not an Error was thrown: ${inspect(error)}`),
    );
  } finally {
    clearTimeout(timer);
  }
}

function isWanted(title: string): boolean {
  if (!title.includes(wanted)) counts.unwanted++;
  return title.includes(wanted);
}

export function suite(name?: string, initialState?: object): Test {
  const real = realSuite(name, initialState) as Test;
  const hook = (kind: string, register: (handler: Handler) => void) => (handler: Handler) =>
    register((state) =>
      guard(handler, state).catch((error: Error) => {
        problems.push(`A ${kind} hook failed: ${error.stack}${logged.size > 0 ? `\n${[...logged].join('\n')}` : ''}`);
        if (kind.startsWith('before')) throw error;
      }),
    );

  const test = (title: string, handler: Handler): void => {
    if (!isWanted(title)) return;
    counts.declared++;
    real(title, async (state) => {
      try {
        await guard(handler, state);
        counts.passed++;
      } catch (error) {
        counts.failed++;
        throw error;
      }
    });
  };
  return Object.assign(test, {
    before: Object.assign(hook('before', real.before), { each: hook('before.each', real.before.each) }),
    after: Object.assign(hook('after', real.after), { each: hook('after.each', real.after.each) }),
    skip: (title = '') => void (isWanted(title) && skipped.push(title)),
    only(title: string, handler: Handler) {
      problems.push(`test.only() is left on "${title}".`);
      real.only(title, handler);
    },
    run: real.run,
  });
}

export let test: Test;

/** Before each file. Only the tests whose title contains `text` will run. */
export function begin(text = ''): void {
  wanted = text;
  Object.assign(counts, { unwanted: 0, declared: 0, passed: 0, failed: 0 });
  for (const list of [skipped, problems]) list.length = 0;
  test = suite();
}

export function report(): FileReport {
  const missed = counts.declared - counts.passed - counts.failed;
  if (missed > 0) problems.push(`${missed} of its tests did not run. Is test.run() missing?`);
  if (counts.declared + counts.unwanted + skipped.length === 0) problems.push('It has no tests.');
  return { passed: counts.passed, failed: counts.failed, skipped, problems, printed: takePrinted() };
}
