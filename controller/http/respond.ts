import { Readable } from 'node:stream';
import { Wording } from '../forms/wording.ts';
import { PARAMETER, withParameter } from '../machine/addresses.ts';
import type { Download } from '../machine/results.ts';
import { escapeHtml } from '../render/html.ts';
import { hasErrors, type Page } from '../render/page.ts';
import { renderPage } from '../render/renderer.ts';
import { type Notice, takeNotices } from '../sessions/submissions.ts';
import { describeError } from './describe-error.ts';
import { inspectPage, withInspectorLink } from './inspector.ts';
import { describeErrors, sendProblemDetails } from './problem-details.ts';
import { loadProblem, replyTo, STATUS } from './problems.ts';
import type { ProblemReply, RedirectReply, Reply } from './reply.ts';
import { followedSubmission } from './revisit.ts';
import { loadPage } from './show.ts';
import { keepRefusedUploads } from './uploads.ts';
import { contextOf, type Exchange, type Visit, welcome } from './visit.ts';
import { sendState } from './walk.ts';

/** Long enough to follow a redirect, and short enough that a bookmark does not keep the notice. */
const NOTICE_SECONDS = 30;

/** Answers with a reply. If that fails, it answers with the failure. */
export async function respond(exchange: Exchange, reply: Reply): Promise<void> {
  if (exchange.request.flow?.json) exchange.ctx.vary('Accept');
  if (reply.kind === 'problem') return sendProblem(exchange, reply);
  try {
    if (reply.kind === 'redirect') return await sendRedirect(exchange, reply);
    if (reply.kind === 'json') return sendJson(exchange, reply.body);
    if (reply.kind === 'download') return sendDownload(exchange, reply.file);
    const visit = exchange.visit as Visit;
    const submission = followedSubmission(visit);
    reply.fill ??= submission?.result.fill;
    if (reply.entered) await keepRefusedUploads(visit, reply);
    const page = await loadPage(visit, reply);
    if (mayBringNotices(visit)) page.notices = [...(await arrivingNotices(visit)), ...page.notices];
    if (exchange.request.isProgram) return await sendState(visit, page);
    sendPage(exchange, page, hasErrors(page) ? 422 : 200);
    // Only the view knows what a form holds, and so what its dependent lists must offer.
    while (page.offers.hasMissed) {
      await page.offers.loadMissed(Object.assign(contextOf(visit), { params: page.params }));
      sendPage(exchange, page, exchange.ctx.response.status);
    }
    if (visit.session.isNew) await welcome(visit);
  } catch (error) {
    await respond(exchange, replyTo(exchange, error));
  }
}

function sendPage(exchange: Exchange, page: Page, status: number): void {
  const { ctx, runtime } = exchange;
  const { inspection } = exchange;
  const markup = renderPage(
    runtime,
    inspection ? { ...page, note: (kind, values) => inspection.note(kind, values) } : page,
  );
  const body = inspection ? withInspectorLink(markup, runtime) : markup;
  inspectPage(exchange, page);
  exchange.state = page.state.id;
  ctx.response.status = status;
  ctx.res.setHeader('Content-Type', 'text/html; charset=utf-8');
  ctx.response.body = body;
}

async function sendProblem(exchange: Exchange, reply: ProblemReply): Promise<void> {
  const { ctx, runtime, request, id } = exchange;
  if (request.isProgram) {
    const { entered } = reply;
    const wording = new Wording(request.translator, request.flow?.messageScopes ?? []);
    return sendProblemDetails(
      exchange,
      wording,
      reply,
      entered && describeErrors(entered.errors, entered.action.form, wording),
    );
  }
  try {
    sendPage(exchange, await loadProblem(exchange, reply), reply.status ?? STATUS[reply.page]);
  } catch (error) {
    if (!('error' in reply)) return respond(exchange, replyTo(exchange, error));
    // The layout itself may be what is broken.
    runtime.log.error({ request: id, causes: describeError(error) }, 'the error page failed too');
    const title = escapeHtml(request.translator.text(`handrail.titles.${reply.page}`));
    const cause = runtime.strict ? `<pre>${escapeHtml(describeError(reply.error)[0]?.message ?? '')}</pre>` : '';
    ctx.response.status = STATUS[reply.page];
    ctx.type = 'html';
    ctx.response.body = `<!DOCTYPE html><html lang="${request.translator.locale}"><title>${title}</title><body data-flow="" data-state="${reply.page}"><main data-zone="content"><h1>${title}</h1><p data-value="reference">${id}</p>${cause}</main></body></html>`;
  }
}

async function sendRedirect(
  { ctx, runtime, visit, now }: Exchange,
  { location, notices = [] }: RedirectReply,
): Promise<void> {
  // "The next page" may lie several redirects away.
  const all = visit && mayBringNotices(visit) ? [...(await arrivingNotices(visit)), ...notices] : notices;
  const signed = all.length > 0 && location.startsWith('/') && runtime.signer.sign('notices', [now.getTime(), all]);
  if (!location.startsWith('/') && leaveToBrowser(ctx, location)) return;
  ctx.response.status = 303;
  ctx.res.setHeader('Location', signed ? withParameter(location, PARAMETER.notices, signed) : location);
  ctx.response.body = '';
}

/** The page's script cannot follow a redirect to another site or save a file, so it is told to let the browser go there. */
function leaveToBrowser(ctx: Exchange['ctx'], address: string): boolean {
  if (!ctx.get('x-turbo-request-id')) return false;
  ctx.response.status = 204;
  ctx.set('Handrail-Location', address);
  return true;
}

const mayBringNotices = ({ ctx, request }: Visit): boolean =>
  ctx.req.method === 'GET' && (request.submission !== undefined || request.query.has(PARAMETER.notices));

async function arrivingNotices(visit: Visit): Promise<Notice[]> {
  const { runtime, request, now } = visit;
  const submission = followedSubmission(visit);
  const [sentAt = 0, carried = []] =
    runtime.signer.open<[number, Notice[]]>('notices', request.query.get(PARAMETER.notices))?.payload ?? [];
  return [
    ...(submission ? await takeNotices(runtime.pool.writer, submission) : []),
    ...(now.getTime() - sentAt < NOTICE_SECONDS * 1000 ? carried : []),
  ];
}

function sendDownload({ ctx }: Exchange, { filename, type, body }: Download): void {
  if (leaveToBrowser(ctx, ctx.originalUrl)) {
    if (body instanceof Readable) body.destroy();
    return;
  }
  if (filename !== undefined) ctx.attachment(filename.replace(/[/\\\p{Cc}]/gu, '_'));
  ctx.type = type;
  if (typeof body === 'string') ctx.response.body = body;
  else ctx.response.body = body instanceof Uint8Array ? Buffer.from(body) : Readable.from(body, { objectMode: false });
}

function sendJson({ ctx }: Exchange, body: object): void {
  ctx.response.body = body;
}
