// Compresses an answer as it leaves, after every middleware. Those therefore see its text, and may compress it themselves.

import type { ServerResponse } from 'node:http';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import type Koa from 'koa';
import type { Edge } from './edge.ts';

/** A smaller answer fits in one packet anyway. */
const SMALLEST_BYTES = 1024;

type Body = string | Buffer;

const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 2, [constants.BROTLI_PARAM_LGWIN]: 18 } };

// At these levels, handing the work to another thread costs about as much as doing it. It is far less than rendering took.
const ENCODERS = {
  br: (body: Body) => brotliCompressSync(body, BROTLI),
  gzip: (body: Body) => gzipSync(body, { level: 3 }),
};

type Encoding = keyof typeof ENCODERS;

/** Call it once the answer has its body. */
export function compressOnLeaving({ compresses }: Edge, ctx: Koa.Context): void {
  if (!compresses) return;
  ctx.vary('Accept-Encoding');
  if (!ctx.req.headers['accept-encoding']) return;
  if (mayBeFromAnotherSite(ctx)) {
    // Asks the same of a host's compression, and of a proxy's.
    if (ctx.req.headers['sec-fetch-site']) ctx.set('Cache-Control', 'no-store, no-transform');
    return;
  }
  const encoding = chooseEncoding(ctx);
  if (!encoding) return;

  const { res } = ctx;
  const { end } = res;
  res.end = ((...given: unknown[]) => {
    res.end = end;
    const isHead = ctx.req.method === 'HEAD';
    const body = isHead ? asSent((ctx.state.host ?? ctx).body) : given[0];
    // Koa ends with the body alone. Anything else comes from code that has taken the response over.
    if (!isBody(body) || given.length > 1 || !isWorthIt(res, body)) return Reflect.apply(end, res, given);
    const bytes = ENCODERS[encoding](body);
    res.setHeader('Content-Encoding', encoding);
    if (res.hasHeader('Content-Length')) res.setHeader('Content-Length', bytes.length);
    return isHead ? res.end() : res.end(bytes);
  }) as ServerResponse['end'];
}

const asSent = (body: unknown): unknown => (body?.constructor === Object ? JSON.stringify(body) : body);

const isBody = (value: unknown): value is Body => typeof value === 'string' || Buffer.isBuffer(value);

const isWorthIt = (res: ServerResponse, body: Body): boolean =>
  body.length >= SMALLEST_BYTES &&
  !res.headersSent &&
  !res.hasHeader('Content-Encoding') &&
  !String(res.getHeader('Cache-Control')).includes('no-transform');

function chooseEncoding(ctx: Koa.Context): Encoding | undefined {
  const best = ctx.acceptsEncodings('br', 'gzip', 'identity');
  // Browsers name gzip first and give no weights. Brotli is both smaller and quicker.
  if (best === 'gzip' && !ctx.get('accept-encoding').includes(';') && ctx.acceptsEncodings('br')) return 'br';
  return best === 'br' || best === 'gzip' ? best : undefined;
}

/**
 * Another site could have a browser ask for a page many times, with guesses that the page repeats. The compressed size
 * would then tell which guess matches a secret in the page. That is the BREACH attack.
 */
function mayBeFromAnotherSite(ctx: Koa.Context): boolean {
  const { 'sec-fetch-site': site, origin, referer, 'user-agent': agent } = ctx.req.headers;
  // After a redirect it still tells where the request began. `same-site` is a neighbouring domain, whose requests carry
  // the cookies too. `none` takes an act of the visitor's each time, such as typing the address.
  if (site) return site !== 'same-origin' && site !== 'none';
  // Old browsers lack that header, and none sends it over plain HTTP.
  const source = origin ?? referer;
  if (source !== undefined) {
    const from = URL.parse(source);
    return from?.host !== ctx.host || (ctx.secure && from.protocol !== 'https:');
  }
  // A page can hide its address, but not that the request is a browser's. No site can send a program anywhere.
  return agent?.startsWith('Mozilla/') ?? false;
}
