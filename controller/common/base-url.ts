const EXAMPLE = 'https://www.example.org';

/** The origin that a setting names, if it is where this application's pages can be. */
function originOf(setting: string, prefix: string): string | undefined {
  const url = URL.parse(setting);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) return;
  // Pages link from the root, so the only path that can be right is the mount prefix, or the start of it.
  return `${prefix}/`.startsWith(url.pathname.replace(/\/?$/, '/')) ? url.origin : undefined;
}

/**
 * Where the application is reached from outside. Whoever sends a request chooses its Host, so that is never used.
 * Other programs read `BASE_URL` too, so a wrong one is an error only once an address is needed.
 */
export class BaseUrl {
  readonly #setting: string | undefined;
  readonly #prefix: string;
  #fallback: (() => string | undefined) | undefined;

  constructor(setting?: string, prefix = '') {
    this.#setting = setting;
    this.#prefix = prefix;
  }

  /** Says where the server listens, which counts when `BASE_URL` is not set. */
  defaultTo(origin: () => string | undefined): void {
    this.#fallback = origin;
  }

  get origin(): string | undefined {
    return this.#setting ? originOf(this.#setting, this.#prefix) : this.#fallback?.();
  }

  /** Why no absolute address can be made, if that is so. */
  get problem(): string | undefined {
    if (this.origin) return undefined;
    return this.#setting
      ? `BASE_URL must look like ${EXAMPLE}${this.#prefix}, with nothing after it.`
      : `BASE_URL is not set. Set it to the address that visitors use, such as ${EXAMPLE}${this.#prefix}.`;
  }

  /** `address` starts with a slash and has the mount prefix already, as all that `Addresses` writes. */
  absolute(address: string): string {
    const { origin } = this;
    if (!origin) throw new Error(`Cannot make an absolute address: ${this.problem}`);
    return origin + address;
  }
}
