import { suggest } from '../../common/suggest.ts';
import { FALLBACKS } from '../csp.ts';
import type { Checker } from './checker.ts';

const KEYWORDS = ['self', 'unsafe-inline', 'unsafe-eval', 'wasm-unsafe-eval', 'unsafe-hashes', 'report-sample'];
const HASH = /^sha(256|384|512)-[\w+/-]+={0,2}$/;
const ADDRESS =
  /^([a-z][a-z\d+.-]*:|([a-z][a-z\d+.-]*:\/\/)?(\*|(\*\.)?[a-z\d-]+(\.[a-z\d-]+)*)(:(\d+|\*))?(\/[^?#]*)?)$/i;

export function checkCsp(checker: Checker): void {
  for (const [directive, sources, path] of checker.members(checker.config.csp, 'csp')) {
    if (!checker.known('directive', path, directive, Object.keys(FALLBACKS))) continue;
    for (const [source, at] of checker.items(sources, path)) {
      if (!checker.expect(typeof source === 'string', at, 'a source such as "https://stats.example.org"')) continue;
      const hint = hintFor(source, directive);
      if (hint) checker.report('bad-source', at, `${JSON.stringify(source)} is not a source that can be added`, hint);
    }
  }
}

/** Browsers skip a source that they cannot read, and tell only their console. */
function hintFor(source: string, directive: string): string | undefined {
  if (!/^[!-~]+$/.test(source) || /[;,]/.test(source))
    return 'Give each source as an item of its own, in ASCII, with no space, line break, comma or semicolon.';
  if (directive.startsWith('report-')) return undefined;
  const word = source.replace(/^'(.*)'$/, '$1');
  const lower = word.toLowerCase();
  if (lower === 'none') return "Sources are only ever added to the policy, so 'none' has no meaning here.";
  if (lower === 'strict-dynamic') return "It would block Handrail's own script. Name the scripts' hosts instead.";
  if (lower.startsWith('nonce-')) return 'A nonce must not be fixed. Write nonce="{{ nonce() }}" in the template.';
  if (KEYWORDS.includes(lower) || HASH.test(word))
    return word === source ? `Put it in single quotes, or it is taken for a host: "'${word}'".` : undefined;
  if (word !== source && !/[.:]/.test(word)) return suggest(word, KEYWORDS);
  return ADDRESS.test(source) ? undefined : 'Write it like "https://stats.example.org", with no quotes and no query.';
}
