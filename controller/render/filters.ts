import type { Finding } from '../common/finding.ts';
import { isObject } from '../machine/checks/checker.ts';
import type { Views } from './views.ts';

const NAME = /^[a-z_]\w*$/i;
const NO_WAITING = "A page is rendered in one go, so a filter cannot wait. Get the value in the state's load.";

/** Gives the templates the config's `filters`, after the framework's own. */
export function addFilters(views: Views, filters: unknown, findings: Finding[]): void {
  const report = (id: string, path: string, problem: string, hint: string): unknown =>
    findings.push({ id, path, problem, hint });
  if (!isObject(filters))
    return void report('wrong-type', 'filters', 'not a valid value', 'Expected an object of functions.');
  for (const [name, filter] of Object.entries(filters)) {
    const path = `filters.${name}`;
    if (typeof filter !== 'function') report('wrong-type', path, 'not a valid value', 'Expected a function.');
    else if (filter[Symbol.toStringTag] === 'AsyncFunction') report('wrong-type', path, 'it is async', NO_WAITING);
    else if (!NAME.test(name)) report('bad-name', path, `"${name}" is not a valid name`, 'Use letters, digits and _.');
    else if (views.filters.includes(name))
      report('bad-name', path, `"${name}" is a built-in filter`, 'Choose another name.');
    else views.environment.addFilter(name, immediate(name, filter));
  }
}

/** Nunjucks would print a promise as "[object Promise]". */
const immediate = (name: string, filter: (...values: unknown[]) => unknown) =>
  function (this: unknown, ...values: unknown[]): unknown {
    const result = filter.apply(this, values) as Partial<PromiseLike<unknown>> | undefined;
    if (typeof result?.then !== 'function') return result;
    // Its failure would otherwise end the process.
    result.then(undefined, () => {});
    throw new Error(`The filter "${name}" returned a promise. ${NO_WAITING}`);
  };
