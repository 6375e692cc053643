import type Koa from 'koa';

/** Lets the scripts of listed sites read answers. Cookies count for nothing in the API, so credentials are not allowed. */
export function applyCors(ctx: Koa.Context, origins: readonly string[] = []): void {
  if (origins.length > 0) ctx.vary('Origin');
  const origin = ctx.get('origin');
  if (!origins.includes(origin)) return;
  ctx.set('Access-Control-Allow-Origin', origin);
  if (ctx.method !== 'OPTIONS') ctx.set('Access-Control-Expose-Headers', 'Retry-After, Idempotent-Replayed');
  else
    ctx.set({
      'Access-Control-Allow-Methods': 'GET, POST',
      'Access-Control-Allow-Headers': 'Authorization, Content-Type, Idempotency-Key',
      'Access-Control-Max-Age': '600',
    });
}
