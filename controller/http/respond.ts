// From the cycle's answer to a Koa response.

import { Readable } from 'node:stream';
import type Koa from 'koa';
import { describeError } from '../common/describe-error.ts';
import { logFailure } from '../cycle/failure.ts';
import type { Page } from '../cycle/page.ts';
import { type ProblemReply, statusOf } from '../cycle/reply.ts';
import type { PageRequest } from '../cycle/request.ts';
import { startDownload } from '../cycle/show/download.ts';
import { loadOffers } from '../cycle/show/load-page.ts';
import { type Answer, answerToFailure } from '../cycle/show/present.ts';
import { loadProblemPage } from '../cycle/show/problem-page.ts';
import type { Visit } from '../cycle/visit.ts';
import { Wording } from '../forms/wording.ts';
import type { Inspection } from '../inspector/inspection.ts';
import { inspectPage, withInspectorLink } from '../inspector/inspector.ts';
import type { Download } from '../machine/results.ts';
import { escapeHtml } from '../render/html.ts';
import { renderPage } from '../render/renderer.ts';
import { LONGEST_ADDRESS } from '../sessions/overflow.ts';
import { compressOnLeaving } from './compress.ts';
import type { Edge } from './edge.ts';
import { encodeIfLong } from './encode.ts';
import { guardContent, nonceOf } from './headers.ts';
import { describeErrors, sendProblemDetails } from './problem-details.ts';
import { sendState } from './walk.ts';

/** Where an answer goes. */
interface Recipient {
  edge: Edge;
  ctx: Koa.Context;
  request: PageRequest;
  inspection: Inspection | undefined;
}

/** Sends an answer or, if that fails, the failure. Gives the id of the state that was shown, if one was. */
export async function respond(to: Recipient, answer: Answer): Promise<string | undefined> {
  const { edge, ctx } = to;
  const state = await send(to, answer);
  // A download is left as its application made it.
  if (ctx.response.body && answer.reply.kind !== 'download') compressOnLeaving(edge, ctx);
  return state;
}

async function send(to: Recipient, { reply, visit }: Answer): Promise<string | undefined> {
  const { edge, ctx, request } = to;
  if (request.flow?.json) ctx.vary('Accept');
  if (reply.kind !== 'redirect') guardContent(edge, ctx);
  try {
    if (reply.kind === 'problem') return await sendProblem(to, visit, reply);
    if (reply.kind === 'page') return await sendPage(to, visit as Visit, reply.page);
    if (reply.kind === 'redirect') sendRedirect(to, reply.location);
    else if (reply.kind === 'json') ctx.response.body = reply.body;
    else await sendDownload(ctx, visit as Visit, reply.file);
    return undefined;
  } catch (error) {
    if (reply.kind === 'problem' && 'error' in reply) return sendBareError(to, reply, error);
    // Whatever a built-in page throws counts as an error, or it could lead to that same page for ever.
    const failure = reply.kind === 'problem' ? new Error(`The page "${reply.page}" failed`, { cause: error }) : error;
    return send(to, await answerToFailure(edge, request, visit, failure));
  }
}

async function sendPage(to: Recipient, visit: Visit, page: Page): Promise<string> {
  const { edge, ctx, request } = to;
  const long = new Set<string>();
  page.shorten = (address) =>
    address.length > LONGEST_ADDRESS && request.mayOverflow && long.add(address)
      ? edge.overflow.standIn(address)
      : address;
  if (request.isProgram) await sendState(edge, ctx, visit, page);
  else {
    let markup = render(to, visit, page);
    // Only the view knows what a form holds, and so what its dependent lists must offer.
    while (page.offers.hasMissed) {
      await loadOffers(visit, page);
      markup = render(to, visit, page);
    }
    const isRefused = request.method === 'post' || (page.entered?.errors.length && !page.entered.isPutBack);
    sendHtml(to, isRefused ? 422 : 200, markup);
  }
  for (const address of long) await edge.overflow.fit(address, request);
  return page.state.id;
}

function render({ edge, ctx, inspection }: Recipient, visit: Visit | undefined, page: Page): string {
  page.nonce = () => nonceOf(edge, ctx);
  if (!inspection) return renderPage(edge, page);
  const markup = renderPage(edge, { ...page, note: (kind, values) => inspection.note(kind, values) });
  inspectPage(inspection, visit, page);
  return withInspectorLink(markup, edge);
}

function sendHtml({ edge, ctx }: Recipient, status: number, markup: string): void {
  ctx.response.status = status;
  ctx.res.setHeader('Content-Type', 'text/html; charset=utf-8');
  // Middleware, whether the config's or a host's, may want to change the page as text.
  ctx.response.body = edge.config.middleware?.length || ctx.state.host ? markup : encodeIfLong(markup);
}

async function sendProblem(to: Recipient, visit: Visit | undefined, reply: ProblemReply): Promise<string | undefined> {
  const { edge, ctx, request } = to;
  if (request.isProgram) {
    const { entered } = reply;
    const wording = new Wording(request.translator, request.scopes);
    const errors = entered && describeErrors(entered.errors, entered.action.form, wording);
    return void sendProblemDetails(edge, ctx, request.id, wording, reply, errors);
  }
  if (reply.retrySeconds !== undefined) ctx.set('Retry-After', String(reply.retrySeconds));
  const page = await loadProblemPage(edge, request, visit, reply, edge.strict);
  sendHtml(to, statusOf(reply), render(to, visit, page));
  return page.state.id;
}

/** For when the layout itself is what is broken. */
function sendBareError(to: Recipient, reply: ProblemReply, error: unknown): undefined {
  const { edge, request } = to;
  const { id, translator } = request;
  logFailure(edge, id, error, 'the error page failed too');
  const title = escapeHtml(translator.text(`handrail.titles.${reply.page}`));
  const cause = edge.strict ? `<pre>${escapeHtml(describeError(reply.error)[0]?.message ?? '')}</pre>` : '';
  sendHtml(
    to,
    statusOf(reply),
    `<!DOCTYPE html><html lang="${translator.locale}"><title>${title}</title><body data-flow="" data-state="${reply.page}"><main data-zone="content"><h1>${title}</h1><p data-value="reference">${id}</p>${cause}</main></body></html>`,
  );
}

function sendRedirect({ edge, ctx }: Recipient, location: string): void {
  // A host application's page may redirect to another site in its turn.
  if (isFromScript(ctx) && !edge.addresses.flowAt(location, edge.machine)) leaveToBrowser(ctx, location);
  else {
    ctx.response.status = 303;
    ctx.res.setHeader('Location', location);
    ctx.response.body = '';
  }
}

const isFromScript = (ctx: Koa.Context): boolean => 'x-turbo-request-id' in ctx.req.headers;

/** The page's script cannot follow a redirect to another site or save a file, so it is told to let the browser go there. */
function leaveToBrowser(ctx: Koa.Context, address: string): void {
  ctx.response.status = 204;
  ctx.set('Handrail-Location', address);
}

async function sendDownload(ctx: Koa.Context, visit: Visit, { filename, type, body }: Download): Promise<void> {
  if (isFromScript(ctx)) {
    if (body instanceof Readable) body.destroy();
    return leaveToBrowser(ctx, ctx.originalUrl);
  }
  const content =
    typeof body === 'string'
      ? body
      : body instanceof Uint8Array
        ? Buffer.from(body)
        : Readable.from(await startDownload(visit, body), { objectMode: false });
  if (filename !== undefined) ctx.attachment(filename.replace(/[/\\\p{Cc}]/gu, '_'));
  ctx.type = type;
  ctx.response.body = content;
}
