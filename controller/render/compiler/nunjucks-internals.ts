// The parts of Nunjucks that it has no types for. Its version is pinned, since they are not its public API.

import { createRequire } from 'node:module';
import nunjucks from 'nunjucks';

/** One type stands for every kind of node, each of which has only some of these members. */
export interface Node {
  typename: string;
  lineno: number;
  colno: number;
  value: unknown;
  children: Node[];
  name: Node;
  args: Node;
  target: Node;
  targets: Node[];
  val: Node;
  arr: Node;
  body: Node;
  else_: Node | null;
  template: Node;
  ignoreMissing?: boolean;
}

/** While a template is compiled: the JavaScript variable that holds each name. */
export interface Bindings {
  lookup(name: string): string | undefined;
  set(name: string, variable: string): void;
  push(isolateWrites?: boolean): Bindings;
}

declare class NunjucksCompiler {
  constructor(name: string, throwOnUndefined: boolean);
  buffer: string;
  throwOnUndefined: boolean;
  _scopeClosers: string;
  compile(node: Node, bindings?: Bindings): void;
  getCode(): string;
  compileFor(node: Node, bindings: Bindings): void;
  _compileMacro(node: Node, bindings?: Bindings): string;
  _compileAggregate(node: Node, bindings: Bindings): void;
  _emit(code: string): void;
  _getNodeName(node: Node): string;
  _templateName(): string;
  _tmpid(): string;
  _pushBuffer(): string;
  _popBuffer(): void;
}

const internals = nunjucks as unknown as {
  compiler: { Compiler: typeof NunjucksCompiler };
  parser: { parse(source: string, extensions: [], options: object): Node };
  runtime: { Frame: new () => Bindings };
  lib: { _prettifyError(name: string, keepsStack: boolean, error: unknown): Error };
};
const { transform } = createRequire(import.meta.url)('nunjucks/src/transformer') as { transform(root: Node): Node };

export const { Compiler } = internals.compiler;
export const noBindings = (): Bindings => new internals.runtime.Frame();
export const parse = (source: string, options: object): Node => transform(internals.parser.parse(source, [], options));
export const withPlace = (error: unknown, name: string): Error => internals.lib._prettifyError(name, true, error);
