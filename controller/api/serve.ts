// The edge for the API: a Koa request goes to the cycle as a call, and its answer comes back as JSON.

import type Koa from 'koa';
import { answerCall, type Call } from '../cycle/call.ts';
import { contextOf } from '../cycle/caller.ts';
import { replyTo } from '../cycle/failure.ts';
import { LONGEST_KEY, ReusedKey } from '../cycle/idempotency.ts';
import type { ProblemReply } from '../cycle/reply.ts';
import type { Request } from '../cycle/request.ts';
import { Wording } from '../forms/wording.ts';
import { readJsonBody } from '../http/body.ts';
import { compressOnLeaving } from '../http/compress.ts';
import { type Edge, hostUserOf, logRequest, newRequestId, translatorOf } from '../http/edge.ts';
import { pointerTo, sendProblemDetails, writeProblem } from '../http/problem-details.ts';
import { NO_SCOPES } from '../i18n/translator.ts';
import { RowsError, type RowsReason, wordedProblems } from '../repository/errors.ts';
import { applyCors } from './cors.ts';
import { ApiProblem, apiProblem, type Endpoint } from './endpoint.ts';
import { openApiDocument } from './openapi.ts';
import { readQuery } from './query.ts';
import { sectionsOf } from './sections.ts';

const ROW_STATUS: Record<RowsReason, number> = {
  invalid: 422,
  missing: 404,
  stale: 409,
  duplicate: 409,
  referenced: 409,
};

/** The handler of everything below `/api/`. */
export function createApi(edge: Edge): (ctx: Koa.Context, path: string) => Promise<void> {
  const sections = sectionsOf(edge);
  const byPath = new Map<string, Endpoint[]>();
  for (const endpoint of sections.flatMap(({ endpoints }) => endpoints))
    byPath.set(endpoint.path.toLowerCase(), [...(byPath.get(endpoint.path.toLowerCase()) ?? []), endpoint]);
  let document: string | undefined;

  return async (ctx, given) => {
    const started = performance.now();
    const path = given.replace(/\/$/, '');
    const [, table = '', rowId = ''] = /^([^/]+)\/(.+)$/s.exec(path) ?? [];
    const candidates = byPath.get(path.toLowerCase()) ?? byPath.get(`${table.toLowerCase()}/{id}`) ?? [];
    const method = ctx.method === 'HEAD' ? 'get' : ctx.method.toLowerCase();
    const endpoint = candidates.find((each) => each.method === method);
    const request: Request = {
      id: newRequestId(),
      now: edge.clock(),
      method: method === 'post' ? 'post' : 'get',
      translator: translatorOf(edge, ctx, new URLSearchParams(ctx.querystring)),
      scopes: endpoint?.scopes ?? NO_SCOPES,
      client: () => ctx.ip,
      credentials: ctx.get('authorization'),
      hostUser: hostUserOf(edge, ctx),
    };
    const wording = new Wording(request.translator, request.scopes);
    ctx.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
    applyCors(ctx, edge.config.api?.origins);
    try {
      if (method === 'options') ctx.status = 204;
      else if (endpoint) {
        const { body, isReplay } = await answerCall(edge, request, callTo(endpoint, edge, ctx, wording, rowId));
        if (isReplay) ctx.set('Idempotent-Replayed', 'true');
        sendAnswer(ctx, body);
      } else if (path.toLowerCase() === 'openapi.json' && method === 'get') {
        document ??= JSON.stringify(openApiDocument(edge, sections));
        sendAnswer(ctx, document);
      } else if (candidates.length === 0) throw apiProblem(wording, 404, 'unknown-address');
      else {
        ctx.set('Allow', candidates.map((each) => each.method.toUpperCase()).join(', '));
        throw apiProblem(wording, 405, 'wrong-method');
      }
    } catch (error) {
      const known = problemOf(error, wording);
      if (known) writeProblem(ctx, known.details);
      else sendProblemDetails(edge, ctx, request.id, wording, replyTo(edge, request.id, error) as ProblemReply);
    }
    compressOnLeaving(edge, ctx);
    logRequest(edge, ctx, started, { request: request.id, flow: 'api', action: endpoint?.operationId });
  };
}

function callTo(endpoint: Endpoint, { limits }: Edge, ctx: Koa.Context, wording: Wording, id: string): Call {
  return {
    name: endpoint.operationId,
    rights: endpoint.rights,
    async readBody() {
      // A browser sends this type to another site only if CORS allows it, which keeps remembered Basic logins from abuse.
      if (ctx.request.type.trim().toLowerCase() !== 'application/json') throw apiProblem(wording, 415, 'not-json');
      const body = await readJsonBody(ctx, limits);
      const idempotencyKey = ctx.get('idempotency-key');
      if (idempotencyKey.length > LONGEST_KEY) throw apiProblem(wording, 400, 'long-key');
      return { ...body, idempotencyKey };
    },
    async run(caller, body, effects) {
      const context = contextOf(caller);
      const values = await readQuery(endpoint.query, ctx.querystring, context, wording, limits);
      return JSON.stringify(await endpoint.handle({ caller, context, wording, values, body, id, effects }));
    },
  };
}

function sendAnswer(ctx: Koa.Context, json: string): void {
  ctx.type = 'json';
  ctx.body = json;
}

function problemOf(error: unknown, wording: Wording): ApiProblem | undefined {
  if (error instanceof ApiProblem) return error;
  if (error instanceof ReusedKey) return apiProblem(wording, 422, 'reused-key');
  if (!(error instanceof RowsError)) return undefined;
  const problems = wordedProblems(error).toSorted(
    (a, b) => Number(b.reason === error.reason) - Number(a.reason === error.reason),
  );
  const errors = problems.map(({ layout, item, name, field, cause, reason }) => ({
    pointer: item + pointerTo(field),
    code: reason,
    name,
    detail: wording.error({ fields: field ? [field] : [], reason: cause }, layout.options.form),
  }));
  return apiProblem(wording, ROW_STATUS[error.reason], error.reason, errors);
}
