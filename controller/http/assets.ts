import { gzipSync } from 'node:zlib';
import type Koa from 'koa';
import type { Asset } from '../render/assets.ts';

const COMPRESSIBLE = /^\.(css|js|mjs|svg|json|txt)$/;

const compressed = new WeakMap<Asset, Buffer>();

export async function sendAsset(ctx: Koa.Context, asset: Asset): Promise<void> {
  const body = await asset.read();
  ctx.status = 200;
  ctx.type = asset.extension;
  ctx.etag = `W/"${asset.fingerprint}"`;
  ctx.set('Cache-Control', ctx.query.v === asset.fingerprint ? 'public, max-age=31536000, immutable' : 'no-cache');
  ctx.set('X-Content-Type-Options', 'nosniff');
  ctx.vary('Accept-Encoding');
  if (ctx.fresh) ctx.status = 304;
  else if (COMPRESSIBLE.test(asset.extension) && ctx.acceptsEncodings('gzip', 'identity') === 'gzip') {
    if (!compressed.has(asset)) compressed.set(asset, gzipSync(body, { level: 9 }));
    ctx.set('Content-Encoding', 'gzip');
    ctx.body = compressed.get(asset);
  } else ctx.body = body;
}
