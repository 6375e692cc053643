// What the applications under test have logged as failures, so that a failing test can say why.

import { channel } from 'node:diagnostics_channel';
import type { CheerioAPI } from 'cheerio';
import type { Cause } from '../common/describe-error.ts';

const MOST_KEPT = 100;
/** The runner listens here. It may have been loaded apart from the kit, so they share no module. */
const runner = channel('handrail:logged-error');
const byRequest = new Map<string, string>();

const headline = ({ name, message }: Cause): string => `${name}: ${message}`;

export function noteIfFailure(line: { msg?: string; request?: string; causes?: Cause[] }): void {
  const { msg, request, causes } = line;
  if (!Array.isArray(causes)) return;
  const text = causes.map(headline).join(', caused by ');
  const place = causes.find(({ at }) => at)?.at;
  const stack = place ? `    at ${place}` : causes.at(-1)?.stack.split('\n').slice(0, 3).join('\n');
  runner.publish(`${msg}: ${text}\n${stack ?? ''}`.trimEnd());
  if (request) byRequest.set(request, text);
  if (byRequest.size > MOST_KEPT) byRequest.delete(byRequest.keys().next().value as string);
}

/** An error for something that a page lacks. On an error page, it names what went wrong. */
export function lacking($: CheerioAPI, message: string): Error {
  const cause = byRequest.get($('[data-value=reference]').first().text());
  return new Error(cause ? `${message}\nThe request failed with ${cause}` : message);
}
