// Nunjucks' compiler, writing quicker code for the same result. Its own code looks every name, member and filter up
// through one shared function, where V8 can learn nothing about any one of them. Here each is looked up in place.
// A test renders random templates with both, and compares.

import { type Bindings, Compiler, type Node, noBindings } from './nunjucks-internals.ts';
import { type SealedScope, sealedScopesOf } from './scopes.ts';

const quote = JSON.stringify;

/** The helpers that show nothing for a missing value, and so would hide a misspelt name. It is their second argument. */
const SHOWS_A_VALUE: unknown[] = ['value', 'valueOfField'];

/** Each generated function has these two, to hold an object and a value within one expression. */
const SCRATCH = 'var $o, $v;';

export class QuickCompiler extends Compiler {
  readonly #sealed: (scope: Node) => SealedScope | undefined;
  /** The sealed macro that is being compiled. */
  #macro: SealedScope | undefined;

  constructor(root: Node, name: string, strict: boolean) {
    super(name, strict);
    this.#sealed = sealedScopesOf(root);
  }

  /** Writes code, compiling the nodes among it. */
  #write(bindings: Bindings, ...parts: (string | Node)[]): void {
    for (const part of parts) typeof part === 'string' ? this._emit(part) : this.compile(part, bindings);
  }

  // The runtime that Nunjucks passes is ignored, so that imported templates use ours too.
  _emitFuncBegin({ lineno, colno }: Node, name: string): void {
    this.buffer = 'output';
    this._scopeClosers = '';
    this._emit(`function ${name}(env, context, frame, _, cb) {\n`);
    this._emit(`var lineno = ${lineno}, colno = ${colno}, output = ""; ${SCRATCH}\ntry {\n`);
  }

  compileOutput({ children, lineno, colno }: Node, bindings: Bindings): void {
    const [before, after] = this.throwOnUndefined ? ['runtime.ensureDefined(', `, ${lineno}, ${colno})`] : ['', ''];
    for (const child of children) {
      if (child.typename !== 'TemplateData')
        this.#write(bindings, `${this.buffer} += runtime.suppressValue(${before}`, child, `${after});\n`);
      else if (child.value) this._emit(`${this.buffer} += ${quote(child.value)};\n`);
    }
  }

  compileSymbol({ value }: Node, bindings: Bindings): void {
    const name = quote(value);
    const given = `(${name} in context.ctx ? context.ctx[${name}] : env.globals[${name}])`;
    // A macro's frame starts empty.
    const mayBeInFrame = !this.#macro || this.#macro.assigned.has(value);
    const found = mayBeInFrame ? `(($v = frame.lookup(${name})) !== undefined ? $v : ${given})` : given;
    this._emit(bindings.lookup(value as string) ?? found);
  }

  compileLookupVal({ target, val }: Node, bindings: Bindings): void {
    if (val.typename !== 'Literal') {
      this.#write(bindings, 'runtime.memberLookup((', target, '), ', val, ')');
      return;
    }
    const member = ['typeof ($v = $o[', val, ']) === "function" ? $v.bind($o) : $v'];
    this.#write(bindings, '(($o = (', target, ')) === undefined || $o === null ? undefined : ', ...member, ')');
  }

  compileFunCall({ name, args, lineno }: Node, bindings: Bindings): void {
    const described = quote(this._getNodeName(name));
    this.#write(bindings, `(lineno = ${lineno}, runtime.callable(`, name, `, ${described}).call(context`);
    const isWatched = this.throwOnUndefined && SHOWS_A_VALUE.includes(name.value);
    for (const [index, argument] of args.children.entries()) {
      this._emit(', ');
      if (isWatched && index === 1) this.#compileWatched(argument, bindings);
      else this.compile(argument, bindings);
    }
    this._emit('))');
  }

  /** An expression such as `order.total`, which reports a name in it that does not exist. */
  #compileWatched(node: Node, bindings: Bindings): void {
    const place = `env, ${this._templateName()}, ${node.lineno + 1}`;
    if (node.typename === 'Symbol' && !bindings.lookup(node.value as string)) {
      this.#write(bindings, `runtime.watchedVariable(${place}, context, frame, ${quote(node.value)}, `, node, ')');
    } else if (node.typename === 'LookupVal' && node.val.typename === 'Literal') {
      this._emit(`runtime.watchedMember(${place}, `);
      this.#compileWatched(node.target, bindings);
      this.#write(bindings, ', ', node.val, ')');
    } else this.compile(node, bindings);
  }

  compileFilter({ name, args }: Node, bindings: Bindings): void {
    this._emit(`(env.filters[${quote(name.value)}] || env.getFilter(${quote(name.value)})).call(context, `);
    this._compileAggregate(args, bindings);
    this._emit(')');
  }

  compileKeywordArgs({ children }: Node, bindings: Bindings): void {
    this.#write(bindings, '({', ...children.flatMap((pair) => [pair, ', ']), '__keywords: true})');
  }

  compileInclude({ template, ignoreMissing, lineno }: Node, bindings: Bindings): void {
    const found = ['env.getTemplate(', template, `, true, ${this._templateName()}, ${Boolean(ignoreMissing)})`];
    this.#write(bindings, `lineno = ${lineno}; ${this.buffer} += runtime.include(`, ...found, ', context, frame);\n');
  }

  override compileFor(node: Node, outer: Bindings): void {
    const scope = this.#sealed(node);
    if (!scope) {
      super.compileFor(node, outer);
      return;
    }
    const [items, length, index, item, loop] = Array.from({ length: 5 }, () => this._tmpid());
    const needsFrame = scope.assigned.size > 0;
    if (needsFrame) this._emit('frame = frame.push();\n');
    this.#write(outer, `var ${items} = `, node.arr, `;\nif (${items}) {\n`);
    this._emit(`${items} = runtime.fromIterator(${items}); var ${length} = ${items}.length;\n`);

    const withItem = outer.push();
    withItem.set(scope.parameters[0] as string, item as string);
    const inBody = withItem.push();
    if (scope.usesLoop) {
      inBody.set('loop', loop as string);
      this._emit(`var ${loop} = new runtime.Loop(${length});\n`);
    }
    this._emit(`for (var ${index} = 0; ${index} < ${items}.length; ${index}++) {\n`);
    this._emit(`var ${item} = ${items}[${index}]; ${scope.usesLoop ? `${loop}.moveTo(${index});` : ''}\n`);
    this.#write(inBody, node.body, '}\n}\n');
    if (node.else_) this.#write(withItem, `if (!${length}) {\n`, node.else_, '}\n');
    if (needsFrame) this._emit('frame = frame.pop();\n');
  }

  /** Only the body of a call block is given `outer`, since a macro sees nothing around it. */
  override _compileMacro(node: Node, outer?: Bindings): string {
    const scope = this.#sealed(node);
    if (!scope) return super._compileMacro(node, outer);
    const bindings = outer?.push(true) ?? noBindings();
    for (const name of scope.parameters) bindings.set(name, `l_${name}`);
    const macro = `macro_${this._tmpid()}`;
    const parameters = scope.parameters.map((name) => `l_${name}`);
    const isIrregular = `arguments.length !== ${parameters.length} || ${parameters.at(-1)}?.__keywords`;
    this._emit(`var ${macro} = function ${macro}(${parameters}) { ${SCRATCH}\n`);
    this._emit(`if (${isIrregular}) return runtime.callInOrder(${macro}, ${quote(scope.parameters)}, arguments);\n`);
    const needsFrame = scope.assigned.size > 0;
    if (needsFrame)
      this._emit(`var outerFrame = frame; frame = ${outer ? 'frame.push(true)' : 'new runtime.Frame()'};\n`);

    const around = this.#macro;
    if (!outer) this.#macro = scope;
    const output = this._pushBuffer();
    this.compile(node.body, bindings);
    this._popBuffer();
    this.#macro = around;
    this._emit(`${needsFrame ? 'frame = outerFrame;' : ''} return new runtime.SafeString(${output}); };\n`);
    return macro;
  }
}
