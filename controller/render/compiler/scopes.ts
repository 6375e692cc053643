// Nunjucks keeps every variable of a loop or a macro in a frame, so that other templates can find it by name as they
// run. Most loops and macros run no other template, and their variables can be JavaScript's own. This says which.

import type { Node } from './nunjucks-internals.ts';

/** These hand the frame to another template, or put names in it. */
const USE_THE_FRAME = [
  'Include',
  'Import',
  'FromImport',
  'Extends',
  'Block',
  'Super',
  'Macro',
  'AsyncEach',
  'AsyncAll',
];

/** All the nodes below one. Nunjucks' own `findAll` does not look into a `{% set %}` block. */
function within(node: object, found: Node[] = []): Node[] {
  for (const [member, child] of Object.entries(node)) {
    // A dictionary's key is no variable, and neither is the name `caller` that a call block has.
    const isLabel = member === 'key' || (member === 'name' && (node as Node).typename === 'Caller');
    if (isLabel || typeof child !== 'object' || child === null) continue;
    if ('typename' in child) found.push(child);
    within(child, found);
  }
  return found;
}

const isCaller = ({ typename, value }: Node): boolean => typename === 'Symbol' && value === 'caller';

/** The variables of a loop, a macro or a call block. */
const parametersOf = ({ typename, name, args }: Node): Node[] =>
  typename === 'For' ? [name] : typename === 'Macro' || typename === 'Caller' ? args.children : [];

/** It has neither a pair of loop variables nor a default argument. */
const hasPlainParameters = (node: Node): boolean => parametersOf(node).every(({ typename }) => typename === 'Symbol');

/** A loop, macro or call block whose variables need no frame. */
export interface SealedScope {
  parameters: string[];
  /** The names that `{% set %}` gives a value inside it. Those still need one. */
  assigned: Set<unknown>;
  usesLoop: boolean;
}

/** Gives a function that tells, for a scope of this template, whether it is sealed. */
export function sealedScopesOf(root: Node): (scope: Node) => SealedScope | undefined {
  const all = within(root);
  // The body of a call block sees the frame of a macro that calls it, if the two are in one template.
  if (all.some(isCaller) && all.some(({ typename }) => typename === 'Caller')) return () => undefined;
  const parameters = new Set(['loop', ...all.flatMap(parametersOf).map(({ value }) => value)]);
  return (scope) => {
    const inside = within(scope);
    const assigned = new Set(inside.flatMap(({ targets = [] }) => targets).map(({ value }) => value));
    const isSealed =
      hasPlainParameters(scope) &&
      inside.every((node) => !USE_THE_FRAME.includes(node.typename) && !isCaller(node) && hasPlainParameters(node)) &&
      ![...assigned].some((name) => parameters.has(name));
    if (!isSealed) return undefined;
    return {
      parameters: parametersOf(scope).map(({ value }) => String(value)),
      assigned,
      usesLoop: inside.some(({ typename, value }) => typename === 'Symbol' && value === 'loop'),
    };
  };
}
