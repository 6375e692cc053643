import type Koa from 'koa';
import getRawBody from 'raw-body';
import { matchLocale } from '../i18n/negotiate.ts';
import type { Translator } from '../i18n/translator.ts';
import { type Limits, OverLimit } from '../limits.ts';
import { PARAMETER } from '../machine/addresses.ts';
import type { FlowNode } from '../machine/nodes.ts';
import type { RunData } from '../runs/run.ts';
import { type OpenedToken, openPageToken } from '../sessions/page-token.ts';
import { readLocaleCookie } from './cookies.ts';
import type { Runtime } from './runtime.ts';

/** A run that has no row yet travels signed, so that beginning one stores nothing. */
export interface RunBeginning {
  id: string;
  visitor: string;
  flow: string;
  expires: number;
  data: RunData;
}

/** A request, read but not yet trusted: only signatures have been checked. */
export interface PageRequest {
  method: 'get' | 'post';
  flow: FlowNode | undefined;
  /** With its method, in lower case. Absent when the address asks for a page rather than an action. */
  action: string | undefined;
  query: URLSearchParams;
  input: URLSearchParams;
  token: OpenedToken | undefined;
  /** The submission that this POST is, or that this GET follows. */
  submission: string | undefined;
  run: { id: string; reference: string; beginning: RunBeginning | undefined } | undefined;
  translator: Translator;
  /** Raised once the session is loaded, so that its page can show who is signed in. */
  overLimit: OverLimit | undefined;
}

const ID = /^[\w-]{22}$/;

export async function readRequest(
  runtime: Runtime,
  ctx: Koa.Context,
  flowName: string | undefined,
): Promise<PageRequest> {
  const { machine, signer, limits } = runtime;
  const method = ctx.method === 'POST' ? 'post' : 'get';
  const flow = flowName === undefined ? machine.home.flow : machine.flows.get(flowName.toLowerCase());
  const query = new URLSearchParams(ctx.querystring);
  const sent =
    method === 'post'
      ? await readBody(ctx, limits)
      : query.size > limits.formFields
        ? new OverLimit('formFields')
        : query;
  const input = sent instanceof OverLimit ? new URLSearchParams() : sent;

  const named = query.get('action');
  const asksForPage = method === 'get' && !named && (query.has(PARAMETER.show) || query.has(PARAMETER.run));
  const action = asksForPage ? undefined : `${method}:${(named || 'init').toLowerCase()}`;
  const isTrusted = method === 'get' || isSameOrigin(ctx);
  const token = isTrusted
    ? openPageToken(signer, input.get(asksForPage ? PARAMETER.show : PARAMETER.token))
    : undefined;

  const after = query.get(PARAMETER.after) ?? '';
  const submission = method === 'post' ? token?.submissionId(`${flow?.name} ${action}`, input) : ID.exec(after)?.[0];
  const reference = token ? token.flow === flow?.name && token.run?.reference : asksForPage && query.get(PARAMETER.run);
  return {
    method,
    flow,
    action,
    query,
    input,
    token,
    submission,
    run: reference ? readRun(runtime, reference) : undefined,
    translator: chooseTranslator(runtime, ctx, query),
    overLimit: sent instanceof OverLimit ? sent : undefined,
  };
}

function readRun({ signer }: Runtime, reference: string): PageRequest['run'] {
  const beginning = signer.open<RunBeginning>('run', reference)?.payload;
  const id = beginning?.id ?? ID.exec(reference)?.[0];
  return id ? { id, reference, beginning } : undefined;
}

async function readBody(ctx: Koa.Context, limits: Limits): Promise<URLSearchParams | OverLimit> {
  try {
    const text = await getRawBody(ctx.req, {
      limit: limits.formBytes,
      length: ctx.get('content-length') || null,
      encoding: 'utf8',
    });
    if (!ctx.is('urlencoded')) return new URLSearchParams();
    const isOver =
      text.split('&', limits.formFields + 2).filter((pair) => !pair.startsWith(`${PARAMETER.token}=`)).length >
      limits.formFields;
    return isOver ? new OverLimit('formFields') : new URLSearchParams(text);
  } catch (error) {
    // A browser reads no answer until it has sent everything.
    ctx.req.resume();
    // Otherwise the client has gone, and half a form counts for nothing.
    return (error as { type?: string }).type === 'entity.too.large'
      ? new OverLimit('formBytes')
      : new URLSearchParams();
  }
}

/** A second defence beside the token. Programs send neither header, and have no cookies to be tricked into sending. */
function isSameOrigin(ctx: Koa.Context): boolean {
  const site = ctx.get('sec-fetch-site');
  if (site) return site === 'same-origin' || site === 'none';
  const origin = ctx.get('origin');
  return !origin || URL.parse(origin)?.host === ctx.host;
}

function chooseTranslator(runtime: Runtime, ctx: Koa.Context, query: URLSearchParams): Translator {
  const { locales, translators } = runtime;
  const chosen =
    locales.length > 1 &&
    (matchLocale(locales, query.get('lang')) ??
      matchLocale(locales, readLocaleCookie(runtime, ctx)) ??
      ctx
        .acceptsLanguages()
        .map((tag) => matchLocale(locales, tag))
        .find(Boolean));
  return translators.get(chosen || (locales[0] as string)) as Translator;
}
