// The edge for webhooks. Senders try again after any answer but 2xx, so that is given only once the events are stored.

import type Koa from 'koa';
import { describeError } from '../common/describe-error.ts';
import { OverLimit } from '../common/limits.ts';
import { runApplicationCode } from '../cycle/application-code.ts';
import { withServices } from '../cycle/caller.ts';
import { replyTo } from '../cycle/failure.ts';
import { type ProblemReply, problem, type Stop } from '../cycle/reply.ts';
import type { Request } from '../cycle/request.ts';
import { receive } from '../events/receive.ts';
import { MissingSecret } from '../events/signatures.ts';
import type { Webhook, WebhookEvent, WebhookRequest } from '../events/webhook.ts';
import { Wording } from '../forms/wording.ts';
import { isPlain, parseJson, readBytes } from './body.ts';
import { type Edge, logRequest, newRequestId, translatorOf } from './edge.ts';
import { OF_EVERY_ANSWER } from './headers.ts';
import { sendProblemDetails } from './problem-details.ts';

const refusal = (): Stop => problem('forbidden', { reason: 'bad-signature', status: 400 });

export async function serveWebhook(edge: Edge, ctx: Koa.Context, name: string): Promise<void> {
  const started = performance.now();
  ctx.res.setHeaders(OF_EVERY_ANSWER);
  if (ctx.method !== 'POST') {
    ctx.set('Allow', 'POST');
    ctx.status = 405;
    return;
  }
  const webhook = edge.config.webhooks?.[name] as Webhook;
  const [id, now, translator] = [newRequestId(), edge.clock(), translatorOf(edge, ctx, new URLSearchParams())];
  const request: Request = { id, now, method: 'post', translator, scopes: [], client: () => ctx.ip };
  try {
    const events = await readEvents(edge, ctx, request, name, webhook);
    ctx.body = { events: await receive({ runtime: edge, now, id }, name, webhook, events) };
  } catch (error) {
    const reply = replyTo(edge, id, error) as ProblemReply;
    sendProblemDetails(edge, ctx, id, new Wording(translator, []), reply);
  }
  logRequest(edge, ctx, started, { request: id, webhook: name });
}

async function readEvents(
  edge: Edge,
  ctx: Koa.Context,
  request: Request,
  name: string,
  webhook: Webhook,
): Promise<readonly WebhookEvent[]> {
  const { limits, log, pool, services } = edge;
  const caller = { runtime: edge, request, change: undefined };
  const call = <Value>(member: string, work: () => Value | Promise<Value>): Promise<Value> =>
    withServices(caller, () => runApplicationCode(caller, `webhooks.${name}.${member}`, work));
  const body = await readBytes(ctx, limits.webhookBytes, 'webhookBytes').catch((error: unknown) => {
    throw error instanceof OverLimit ? error : refusal();
  });
  const sent: WebhookRequest = { body, headers: ctx.headers, now: request.now, db: pool.reader, services };
  try {
    if ((await call('verify', () => webhook.verify(sent))) !== true) throw new Error('`verify` did not give true');
  } catch (error) {
    const details = { request: request.id, webhook: name, reason: describeError(error)[0]?.message };
    log[error instanceof MissingSecret ? 'error' : 'warn'](details, 'a webhook was refused');
    throw refusal();
  }
  const parsed = isPlain(ctx)
    ? Object.fromEntries(new URLSearchParams(body.toString()))
    : parseJson(body, limits).value;
  return [(await call('read', () => webhook.read(parsed, sent))) ?? []].flat();
}
