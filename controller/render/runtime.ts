// What compiled templates call as they run. Nunjucks' own version copies every variable at each render and splits
// every name at each `set`, which a page made of dozens of small components pays dozens of times. This does the same
// work without that; a test renders with both and compares.

import nunjucks from 'nunjucks';
import { escapeHtml } from './html.ts';

type Variables = Record<string, unknown>;
type Block = (...parts: unknown[]) => void;

export interface Compiled {
  blocks: Record<string, Block>;
  rootRenderFunc(
    environment: unknown,
    context: unknown,
    frame: unknown,
    runtime: unknown,
    done: (error: unknown, output?: string) => void,
  ): void;
}

const { SafeString } = nunjucks.runtime;

class Frame {
  topLevel = false;
  readonly parent: Frame | undefined;
  readonly isolateWrites: boolean | undefined;
  #variables: Map<string, unknown> | undefined;
  #loop: Variables | undefined;

  constructor(parent?: Frame, isolateWrites?: boolean) {
    this.parent = parent;
    this.isolateWrites = isolateWrites;
  }

  set(name: string, value: unknown, resolveUp?: boolean): void {
    const owner = (resolveUp && this.resolve(name, true)) || this;
    owner.#variables ??= new Map();
    // The only names with a dot are those of `loop`.
    if (!name.startsWith('loop.')) owner.#variables.set(name, value);
    else {
      if (!this.#loop) {
        this.#loop = { index: 0, index0: 0, revindex: 0, revindex0: 0, first: false, last: false, length: 0 };
        this.#variables?.set('loop', this.#loop);
      }
      this.#loop[LOOP_MEMBERS.get(name) as string] = value;
    }
  }

  get(name: string): unknown {
    return this.#variables?.get(name) ?? null;
  }

  lookup(name: string): unknown {
    const value = this.#variables?.get(name);
    return value === undefined ? this.parent?.lookup(name) : value;
  }

  resolve(name: string, forWrite?: boolean): Frame | undefined {
    if (this.#variables?.get(name) !== undefined) return this;
    return forWrite && this.isolateWrites ? undefined : this.parent?.resolve(name);
  }

  push(isolateWrites?: boolean): Frame {
    return new Frame(this, isolateWrites);
  }

  pop(): Frame | undefined {
    return this.parent;
  }
}

const LOOP_MEMBERS = new Map(
  ['index', 'index0', 'revindex', 'revindex0', 'first', 'last', 'length'].map((name) => [`loop.${name}`, name]),
);

class TemplateContext {
  readonly env: nunjucks.Environment;
  readonly #globals: ReadonlyMap<string, unknown>;
  readonly #given: Variables;
  readonly #ownBlocks: Compiled['blocks'];
  #set: Map<string, unknown> | undefined;
  #blocks: Map<string, Block[]> | undefined;

  constructor(
    env: nunjucks.Environment,
    globals: ReadonlyMap<string, unknown>,
    given: Variables,
    blocks: Compiled['blocks'],
  ) {
    this.env = env;
    this.#globals = globals;
    this.#given = given;
    this.#ownBlocks = blocks;
  }

  lookup(name: string): unknown {
    if (this.#set?.has(name)) return this.#set.get(name);
    const value = this.#given[name];
    return value !== undefined || name in this.#given ? value : this.#globals.get(name);
  }

  setVariable(name: string, value: unknown): void {
    this.#set ??= new Map();
    this.#set.set(name, value);
  }

  getVariables(): Variables {
    return this.#set ? Object.assign({}, this.#given, Object.fromEntries(this.#set)) : this.#given;
  }

  /** Only an imported template exports, and Nunjucks runs that one itself. */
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

const runtime = {
  ...nunjucks.runtime,
  Frame,
  suppressValue(value: unknown): string {
    if (typeof value === 'string') return escapeHtml(value);
    if (value instanceof SafeString) return value.val;
    return value === undefined || value === null ? '' : escapeHtml(value.toString());
  },
};

export function runTemplate(
  template: Compiled,
  environment: nunjucks.Environment,
  globals: ReadonlyMap<string, unknown>,
  variables: object,
): string {
  const frame = new Frame();
  frame.topLevel = true;
  let result = '';
  template.rootRenderFunc(
    environment,
    new TemplateContext(environment, globals, variables as Variables, template.blocks),
    frame,
    runtime,
    (_, output = '') => {
      result = output;
    },
  );
  return result;
}
