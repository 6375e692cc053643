// The edge for pages: a Koa request goes to the cycle as a plain one, and its answer comes back as a response.

import type Koa from 'koa';
import { withServices } from '../cycle/caller.ts';
import { answerRequest } from '../cycle/cycle.ts';
import { type ProblemReply, Stop } from '../cycle/reply.ts';
import { readProgress } from '../cycle/steps/progress.ts';
import { tagToRemember } from '../i18n/negotiate.ts';
import { Inspection } from '../inspector/inspection.ts';
import { renderInspector } from '../inspector/inspector.ts';
import { PARAMETER } from '../machine/addresses.ts';
import { openPageToken } from '../sessions/page-token.ts';
import { writeCookie } from './cookies.ts';
import { type Edge, logRequest } from './edge.ts';
import { allowFormTargets } from './form-targets.ts';
import { readRequest } from './request.ts';
import { respond } from './respond.ts';
import type { SessionCookie } from './session-cookie.ts';

/** With no flow's name, it is for the home flow. */
export async function servePage(edge: Edge, ctx: Koa.Context, cookie: SessionCookie, flowName?: string): Promise<void> {
  const started = performance.now();
  const inspection = edge.inspections && new Inspection();
  const request = await readRequest(edge, ctx, flowName, cookie, inspection);
  const answer = await answerRequest(edge, request);
  // A view may call a function of its model, and that a service.
  const state = await withServices({ runtime: edge, request, change: undefined }, () =>
    respond({ edge, ctx, request, inspection }, answer),
  );
  if (answer.reply.kind === 'page') allowFormTargets(ctx, answer.reply.page.state);

  const { id, flow, token, action, query } = request;
  const language = query.get('lang');
  if (language !== null) writeCookie(edge, ctx, 'lang', tagToRemember(request.translator, language));
  if (request.nextMark) writeCookie(edge, ctx, 'mark', request.nextMark);
  const summary = logRequest(edge, ctx, started, {
    request: id,
    flow: flow?.name,
    from: token?.state,
    action: action && flow?.actionNames.has(action) ? action : undefined,
    outcome: 'outcome' in answer.reply ? answer.reply.outcome : undefined,
    state,
  });
  if (inspection) edge.inspections?.keep(Object.assign(inspection, { summary, visitor: answer.visit?.visitor }));
}

/** A built-in page in place of whatever was asked for. As on any other, text that was typed in a form is offered back. */
export async function serveProblem(
  edge: Edge,
  ctx: Koa.Context,
  cookie: SessionCookie,
  id: string,
  reply: ProblemReply,
): Promise<void> {
  const asked = await readRequest(edge, ctx, edge.addresses.flowAt(ctx.path, edge.machine)?.name ?? '', cookie);
  const request = { ...asked, id, credentials: undefined, fault: new Stop(reply) };
  await respond({ edge, ctx, request, inspection: undefined }, await answerRequest(edge, request));
}

export async function serveProgress(edge: Edge, ctx: Koa.Context): Promise<void> {
  const token = openPageToken(edge.signer, new URLSearchParams(ctx.querystring).get(PARAMETER.progress));
  ctx.body = (token && (await readProgress(edge, token))) ?? null;
}

export async function serveInspector(edge: Edge, ctx: Koa.Context, { sentId }: SessionCookie): Promise<void> {
  const { session } = await edge.store.read({ session: sentId });
  const visitor = edge.sessions.valueOf(sentId, session, edge.clock())?.visitor;
  ctx.type = 'html';
  ctx.body = await renderInspector(edge, (visitor && edge.inspections?.of(visitor)) || []);
}
