import type { Arrived, Hop, Page } from './page.ts';
import type { PreparedRequest } from './requests.ts';
import { Tab } from './tab.ts';

const MOST_REDIRECTS = 10;

/** One browser: its cookies, shared by any number of tabs. */
export class Visitor {
  readonly cookies = new Map<string, string>();
  /** Sent with every request, such as `Accept-Language`. */
  readonly headers: Record<string, string>;
  readonly #url: () => string;

  constructor(url: () => string, headers: Record<string, string> = {}) {
    this.#url = url;
    this.headers = headers;
  }

  /** Opens an address in a new tab. */
  open(address: string): Promise<Page> {
    return new Tab(this).open(address);
  }

  /** Sends a request from a new tab. */
  send(request: PreparedRequest): Promise<Page> {
    return new Tab(this).go(request);
  }

  /** Sends a request and follows its redirects, but never to another site. */
  async fetch(first: PreparedRequest): Promise<Arrived> {
    const hops: Hop[] = [];
    for (let request = first; hops.length < MOST_REDIRECTS; ) {
      const url = new URL(request.address, this.#url());
      const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join('; ');
      const headers = { ...(cookie && { cookie }), ...this.headers, ...request.headers };
      const response = await fetch(url, { method: request.method, body: request.body, headers, redirect: 'manual' });
      this.#keepCookies(response.headers);
      const html = await response.text();
      const location = response.headers.get('location') ?? undefined;
      hops.push({ status: response.status, location });
      if (!location || new URL(location, url).origin !== url.origin)
        return { html, headers: response.headers, hops, request };
      request = { method: 'GET', address: request.address.startsWith('/') ? location : new URL(location, url).href };
    }
    throw new Error(`Too many redirects: ${hops.map(({ location }) => location).join(' → ')}`);
  }

  #keepCookies(headers: Headers): void {
    for (const line of headers.getSetCookie()) {
      const [, name = '', value] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
  }
}
