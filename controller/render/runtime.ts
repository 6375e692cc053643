// What compiled templates call as they run: Nunjucks' runtime, with quicker versions of its busiest parts.

import nunjucks from 'nunjucks';
import { Frame, Loop } from './compiler/frame.ts';
import { watchedMember, watchedVariable } from './compiler/misspelt.ts';
import { type Block, TemplateContext, type Variables } from './compiler/template-context.ts';
import { escapeHtml } from './html.ts';

type Macro = (...values: unknown[]) => unknown;

export interface Compiled {
  env: nunjucks.Environment;
  blocks: Record<string, Block>;
  rootRenderFunc(
    environment: unknown,
    context: unknown,
    frame: unknown,
    runtime: unknown,
    done: (error: unknown, output?: string) => void,
  ): void;
}

const { SafeString, makeMacro } = nunjucks.runtime as typeof nunjucks.runtime & {
  makeMacro(names: string[], defaults: string[], body: Macro): Macro;
};

export const runtime = {
  ...nunjucks.runtime,
  ...{ Frame, Loop, watchedVariable, watchedMember },

  suppressValue(value: unknown): string {
    if (typeof value === 'string') return escapeHtml(value);
    if (value instanceof SafeString) return value.val;
    return value === undefined || value === null ? '' : escapeHtml(value.toString());
  },

  memberLookup(object: Variables | null | undefined, name: string): unknown {
    const member = object?.[name];
    return typeof member === 'function' ? member.bind(object) : member;
  },

  callable(callee: unknown, name: string): unknown {
    if (typeof callee === 'function') return callee;
    throw new Error(`Unable to call \`${name}\`, which is ${callee ? 'not a function' : 'undefined or falsey'}`);
  },

  /** For a call that does not give each of a macro's arguments in its place. Nunjucks sorts them out. */
  callInOrder: (macro: Macro, names: string[], given: unknown[]): unknown =>
    makeMacro(names, [], (...values) => macro(...names.map((_, index) => values[index])))(...given),

  include: (template: Compiled, context: TemplateContext, frame: Frame): string =>
    run(template, context.ctx, frame.push(true)),
};

export function run(template: Compiled, variables: object, frame = new Frame()): string {
  const { env, blocks } = template;
  frame.topLevel = true;
  let result = '';
  template.rootRenderFunc(env, new TemplateContext(env, variables, blocks), frame, runtime, (error, output = '') => {
    if (error) throw error;
    result = output;
  });
  return result;
}
