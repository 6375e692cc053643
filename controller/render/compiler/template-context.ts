import type nunjucks from 'nunjucks';

export type Variables = Record<string, unknown>;
export type Block = (...parts: unknown[]) => void;

/** A running template's variables and blocks. Unlike Nunjucks' own, it copies the variables only to change one. */
export class TemplateContext {
  readonly env: nunjucks.Environment;
  /** Compiled code and applications' filters know the variables by this name. */
  ctx: Variables;
  readonly #ownBlocks: Record<string, Block>;
  #isCopy = false;
  #blocks: Map<string, Block[]> | undefined;

  constructor(env: nunjucks.Environment, given: object, blocks: Record<string, Block>) {
    this.env = env;
    this.ctx = given as Variables;
    this.#ownBlocks = blocks;
  }

  lookup(name: string): unknown {
    return name in this.ctx ? this.ctx[name] : (this.env as unknown as { globals: Variables }).globals[name];
  }

  setVariable(name: string, value: unknown): void {
    if (!this.#isCopy) this.ctx = Object.assign({}, this.ctx);
    this.#isCopy = true;
    this.ctx[name] = value;
  }

  getVariables(): Variables {
    return this.ctx;
  }

  /** Only an imported template exports, and Nunjucks gives that one a context of its own. */
  addExport(): void {}

  addBlock(name: string, block: Block): void {
    this.#blocks ??= new Map();
    this.#blocks.set(name, [...this.#versionsOf(name), block]);
  }

  getBlock(name: string): Block {
    return this.#versionsOf(name)[0] as Block;
  }

  getSuper(environment: unknown, name: string, block: Block, ...rest: unknown[]): void {
    const versions = this.#versionsOf(name);
    const next = versions[versions.indexOf(block) + 1];
    if (!next) throw new Error(`no super block available for "${name}"`);
    next(environment, this, ...rest);
  }

  #versionsOf(name: string): Block[] {
    const own = this.#ownBlocks[name];
    return this.#blocks?.get(name) ?? (own ? [own] : []);
  }
}
