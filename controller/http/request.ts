import { createHash } from 'node:crypto';
import type Koa from 'koa';
import { uploadText } from '../forms/file-field.ts';
import { matchLocale } from '../i18n/negotiate.ts';
import type { Translator } from '../i18n/translator.ts';
import { PARAMETER } from '../machine/addresses.ts';
import type { FlowNode } from '../machine/nodes.ts';
import type { RunData } from '../runs/run.ts';
import type { ReceivedUpload } from '../runs/uploads.ts';
import { type OpenedToken, openPageToken } from '../sessions/page-token.ts';
import { type Body, readBody, type SentFile } from './body.ts';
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
  uploads: ReceivedUpload[];
  /** What a button inside the form asked for, instead of submitting it. */
  edit: string | undefined;
  /** The field whose suggestions are asked for. */
  suggest: string | undefined;
  /** Raised once the session is loaded, so that its page can show who is signed in. */
  fault: Error | undefined;
  /** It asks for JSON, from a flow that gives it. */
  isProgram: boolean;
  json: Body['json'];
}

const ID = /^[\w-]{22}$/;

export async function readRequest(
  runtime: Runtime,
  ctx: Koa.Context,
  flowName: string | undefined,
): Promise<PageRequest> {
  const { machine, signer, limits } = runtime;
  const method = ctx.req.method === 'POST' ? 'post' : 'get';
  const flow = flowName === undefined ? machine.home.flow : machine.flows.get(flowName.toLowerCase());
  const query = new URLSearchParams(ctx.request.querystring);
  const isProgram = Boolean(flow?.json) && ctx.accepts('html', 'json') === 'json';
  const { input, files, fault, json } = await readBody(ctx, query, limits, isProgram);

  const named = query.get('action');
  const [, suggestFor, suggest] = (method === 'get' && /^(.+)\/(.+)$/.exec(query.get(PARAMETER.suggest) ?? '')) || [];
  const asksForPage = method === 'get' && !named && (query.has(PARAMETER.show) || query.has(PARAMETER.run));
  const action = asksForPage ? undefined : (suggestFor ?? `${method}:${named || 'init'}`).toLowerCase();
  const isTrusted = method === 'get' || isSameOrigin(ctx);
  const token = isTrusted
    ? openPageToken(
        signer,
        input.get(asksForPage ? PARAMETER.show : PARAMETER.token) ?? (isProgram ? query.get(PARAMETER.token) : null),
      )
    : undefined;

  const reference = token ? token.flow === flow?.name && token.run?.reference : asksForPage && query.get(PARAMETER.run);
  const run = reference ? readRun(runtime, reference) : undefined;
  // Before the submission is identified, since its files are part of it.
  const uploads = token ? enterFiles(files, input, token, run?.id) : [];
  const after = query.get(PARAMETER.after) ?? '';
  const submission = method === 'post' ? token?.submissionId(`${flow?.name} ${action}`, input) : ID.exec(after)?.[0];
  return {
    method,
    flow,
    action,
    query,
    input,
    token,
    submission,
    run,
    translator: chooseTranslator(runtime, ctx, query),
    uploads,
    edit: input.get(PARAMETER.edit) ?? undefined,
    suggest,
    fault,
    isProgram,
    json,
  };
}

/** Puts each file's reference first among its field's texts. A copy of a submission gets the same references. */
function enterFiles(files: SentFile[], input: URLSearchParams, token: OpenedToken, run?: string): ReceivedUpload[] {
  return files.map((file) => {
    const digest = createHash('sha256').update(file.content).digest('hex');
    const id = token.hash(JSON.stringify([token.visitor, run, token.state, file.control, file.name, digest]));
    const upload = { ...file, id, size: file.content.length };
    const earlier = input.getAll(file.control);
    input.set(file.control, uploadText(upload));
    for (const text of earlier) input.append(file.control, text);
    return upload;
  });
}

function readRun({ signer }: Runtime, reference: string): PageRequest['run'] {
  const beginning = signer.open<RunBeginning>('run', reference)?.payload;
  const id = beginning?.id ?? ID.exec(reference)?.[0];
  return id ? { id, reference, beginning } : undefined;
}

/** A second defence beside the token. Programs send neither header, and have no cookies to be tricked into sending. */
function isSameOrigin(ctx: Koa.Context): boolean {
  const site = ctx.req.headers['sec-fetch-site'];
  if (site) return site === 'same-origin' || site === 'none';
  const origin = ctx.req.headers.origin;
  return !origin || URL.parse(origin)?.host === ctx.host;
}

export function chooseTranslator(runtime: Runtime, ctx: Koa.Context, query: URLSearchParams): Translator {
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
