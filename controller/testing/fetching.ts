import type { PreparedRequest } from './requests.ts';

const MOST_REDIRECTS = 10;

/** One answer on the way to a page. */
export interface Hop {
  status: number;
  location: string | undefined;
}

export interface Arrived {
  html: string;
  headers: Headers;
  /** Every answer, the redirects first. */
  hops: Hop[];
  /** The request that the page itself answered. */
  request: PreparedRequest;
}

/** What a browser brings to each request. */
interface Browser {
  cookies: Map<string, string>;
  headers: Record<string, string>;
}

function keepCookies({ cookies }: Browser, headers: Headers): void {
  for (const line of headers.getSetCookie()) {
    const [, name = '', value] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
    if (value) cookies.set(name, value);
    else cookies.delete(name);
  }
}

export async function fetchFollowing(browser: Browser, base: () => string, first: PreparedRequest): Promise<Arrived> {
  const hops: Hop[] = [];
  for (let request = first; hops.length < MOST_REDIRECTS; ) {
    const url = new URL(request.address, base());
    const cookie = [...browser.cookies].map(([name, value]) => `${name}=${value}`).join('; ');
    const headers = new Headers({ ...(cookie && { cookie }), ...browser.headers, ...request.headers });
    // Compressing a page only to expand it again would slow every test.
    if (!headers.has('accept-encoding')) headers.set('accept-encoding', 'identity');
    const response = await fetch(url, { method: request.method, body: request.body, headers, redirect: 'manual' });
    keepCookies(browser, response.headers);
    const html = await response.text();
    const location = response.headers.get('location') ?? undefined;
    hops.push({ status: response.status, location });
    if (!location || new URL(location, url).origin !== url.origin)
      return { html, headers: response.headers, hops, request };
    request = { method: 'GET', address: request.address.startsWith('/') ? location : new URL(location, url).href };
  }
  throw new Error(`Too many redirects: ${hops.map(({ location }) => location).join(' → ')}`);
}
