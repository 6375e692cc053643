// What middleware throws, as an answer.

import type Koa from 'koa';
import { logFailure, replyTo } from '../cycle/failure.ts';
import type { ProblemReply } from '../cycle/reply.ts';
import type { Request } from '../cycle/request.ts';
import { Wording } from '../forms/wording.ts';
import type { BuiltInPage } from '../machine/config.ts';
import type { Edge } from './edge.ts';
import { OF_EVERY_ANSWER } from './headers.ts';
import { serveProblem } from './pages.ts';
import { sendProblemDetails } from './problem-details.ts';
import type { SessionCookies } from './session-cookie.ts';

const PAGES: Record<number, BuiltInPage> = { 403: 'forbidden', 404: 'invalid-action', 503: 'unavailable' };
/** The headers of the answer that is given up. Others, such as cookies and CORS, still hold. */
const OF_THE_BODY = /^(content-|etag$|last-modified$|transfer-encoding$|(handrail-)?location$)/;

interface HttpError extends Error {
  status: number;
  expose?: boolean;
  headers?: Record<string, string>;
}

/** From `ctx.throw` or a body parser. A client library's error has a status too, but that is another server's. */
function isHttpError(error: unknown): error is HttpError {
  const isMeant = error instanceof Error && ('expose' in error || error instanceof SyntaxError);
  return isMeant && (error as HttpError).status >= 400 && (error as HttpError).status < 600;
}

export async function sendThrown(
  edge: Edge,
  ctx: Koa.Context,
  cookieOf: SessionCookies,
  { id, translator }: Request,
  error: unknown,
): Promise<void> {
  if (ctx.headerSent) {
    logFailure(edge, id, error, 'request failed');
    ctx.respond = false;
    // Or the client would take what it has got for the whole answer.
    if (!ctx.res.writableEnded) ctx.res.destroy();
    return;
  }
  ctx.respond = true;
  for (const name of ctx.res.getHeaderNames()) if (OF_THE_BODY.test(name)) ctx.remove(name);
  ctx.res.setHeaders(OF_EVERY_ANSWER);
  const meant = isHttpError(error) ? error : undefined;
  ctx.set(meant?.headers ?? {});
  const page = meant && PAGES[meant.status];
  if (meant && meant.status < 500 && !page) {
    ctx.status = meant.status;
    ctx.type = 'text';
    ctx.body = meant.expose ? meant.message : ctx.message;
    return;
  }
  const reply: ProblemReply =
    page && meant.status < 500
      ? { kind: 'problem', page }
      : {
          ...(replyTo(edge, id, error) as ProblemReply),
          ...(meant && { status: meant.status }),
          ...(page && { page }),
        };
  if (ctx.accepts('html', 'json') === 'json') sendProblemDetails(edge, ctx, id, new Wording(translator, []), reply);
  else await serveProblem(edge, ctx, cookieOf(ctx), id, reply);
}
