// Where a running template keeps what `{% set %}` and its loops have named. Nunjucks' own splits every name at each write.

/** What a template knows as `loop`. */
export class Loop {
  index = 0;
  index0 = 0;
  revindex = 0;
  revindex0 = 0;
  first = false;
  last = false;
  length: number;

  constructor(length: number) {
    this.length = length;
  }

  moveTo(index: number): void {
    this.index = index + 1;
    this.index0 = index;
    this.revindex = this.length - index;
    this.revindex0 = this.length - index - 1;
    this.first = index === 0;
    this.last = index === this.length - 1;
  }
}

const LOOP_MEMBERS = new Map(Object.keys(new Loop(0)).map((name) => [`loop.${name}`, name]));

export class Frame {
  topLevel = false;
  readonly parent: Frame | undefined;
  readonly isolateWrites: boolean | undefined;
  #variables: Map<string, unknown> | undefined;
  #loop: Loop | undefined;

  constructor(parent?: Frame, isolateWrites?: boolean) {
    this.parent = parent;
    this.isolateWrites = isolateWrites;
  }

  set(name: string, value: unknown, resolveUp?: boolean): void {
    const owner = (resolveUp && this.resolve(name, true)) || this;
    owner.#variables ??= new Map();
    const member = LOOP_MEMBERS.get(name);
    if (!member) owner.#variables.set(name, value);
    else {
      if (!this.#loop) {
        this.#loop = new Loop(0);
        owner.#variables.set('loop', this.#loop);
      }
      (this.#loop as unknown as Record<string, unknown>)[member] = value;
    }
  }

  lookup(name: string): unknown {
    const value = this.#variables?.get(name);
    return value === undefined ? this.parent?.lookup(name) : value;
  }

  resolve(name: string, forWrite?: boolean): Frame | undefined {
    if (this.#variables?.get(name) !== undefined) return this;
    return forWrite && this.isolateWrites ? undefined : this.parent?.resolve(name);
  }

  /** Whether the name was given a value here or further out, even an undefined one. */
  has(name: string): boolean {
    return Boolean(this.#variables?.has(name) || this.parent?.has?.(name));
  }

  push(isolateWrites?: boolean): Frame {
    return new Frame(this, isolateWrites);
  }

  pop(): Frame | undefined {
    return this.parent;
  }
}
