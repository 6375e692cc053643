// From a Koa request to a plain one.

import { createHash } from 'node:crypto';
import type Koa from 'koa';
import { OverLimit } from '../common/limits.ts';
import { problem } from '../cycle/reply.ts';
import type { NamedRun, Observer, PageRequest } from '../cycle/request.ts';
import { RESTORE } from '../cycle/steps/reopen.ts';
import type { Values } from '../forms/field.ts';
import { maxBytesOf, uploadText } from '../forms/file-field.ts';
import { fieldAt } from '../forms/texts.ts';
import { findTranslator } from '../i18n/negotiate.ts';
import { NO_SCOPES, type Translator } from '../i18n/translator.ts';
import { PARAMETER } from '../machine/addresses.ts';
import { withDefaults } from '../machine/default-params.ts';
import { type FlowNode, findFlow, findState, postsOf } from '../machine/nodes.ts';
import { lastStep } from '../runs/run.ts';
import type { ReceivedUpload } from '../runs/uploads.ts';
import { randomId } from '../sessions/ids.ts';
import { LONGEST_ADDRESS } from '../sessions/overflow.ts';
import { type OpenedToken, openPageToken, stepKey } from '../sessions/page-token.ts';
import { openBeginning } from '../sessions/run-beginning.ts';
import { readBody } from './body.ts';
import { readCookie } from './cookies.ts';
import { type Edge, hostUserOf, newRequestId, translatorOf } from './edge.ts';
import type { SentFile } from './multipart.ts';
import type { SessionCookie } from './session-cookie.ts';

/** A GET with more input than this stores no long address, or anyone could fill the database by asking for pages. */
const SHORT_INPUT = 400;
const NO_MATCH: string[] = [];
const ID = /^[\w-]{22}$/;

export async function readRequest(
  edge: Edge,
  ctx: Koa.Context,
  flowName: string | undefined,
  carrier: SessionCookie,
  observer?: Observer,
): Promise<PageRequest> {
  const { machine, signer, limits, overflow } = edge;
  const faults: unknown[] = [];
  const method = ctx.req.method === 'POST' ? 'post' : 'get';
  const flow = flowName === undefined ? machine.home.flow : findFlow(machine, flowName);
  const sent = new URLSearchParams(ctx.request.querystring);
  const query = sent.has(PARAMETER.query) ? await expandQuery(edge, sent, faults) : sent;
  const isProgram = Boolean(flow?.json) && ctx.accepts('html', 'json') === 'json';
  const { input, files, fault, json } = await readBody(ctx, query, limits, isProgram);

  const named = query.get('action');
  const suggesting = method === 'get' && query.get(PARAMETER.suggest);
  const [, suggestFor, suggest] = (suggesting && /^(.+)\/(.+)$/.exec(suggesting)) || NO_MATCH;
  const asksForPage =
    method === 'get' && !named && (query.has(PARAMETER.show) || query.has(PARAMETER.run) || isWayBack(query));
  const action = asksForPage ? undefined : (suggestFor ?? `${method}:${named || 'init'}`).toLowerCase();
  const tokenText =
    input.get(asksForPage ? PARAMETER.show : PARAMETER.token) ?? (isProgram ? query.get(PARAMETER.token) : null);
  const token = method === 'get' || isSameOrigin(ctx) ? openPageToken(signer, tokenText) : undefined;
  if (token?.omitsDefaults) token.params = withDefaults(machine, token);
  const reference = token ? token.flow === flow?.name && token.run?.reference : asksForPage && query.get(PARAMETER.run);
  const run = reference ? readRun(edge, flow, reference) : undefined;
  const isShrunk = token !== undefined && overflow.isShrunk(token.params);
  for (const holder of [token, run?.beginning && lastStep(run.beginning.data)])
    if (holder && overflow.isShrunk(holder.params)) await expandParams(edge, holder, faults);

  if (files.some((file) => !file.content && !isTooLargeForField(file, flow, token)))
    faults.unshift(new OverLimit('uploadBytes'));
  // Before the submission is identified, since its files are part of it.
  const uploads = token ? enterFiles(files, input, token, run?.id) : [];
  const after = query.get(PARAMETER.after) ?? '';
  const submission = method === 'post' ? token?.submissionId(`${flow?.name} ${action}`, input) : ID.exec(after)?.[0];
  const translator = translatorOf(edge, ctx, query);
  const now = edge.clock();
  const isRunOver = run?.beginning && run.beginning.expires * 1000 <= now.getTime();
  return {
    id: newRequestId(),
    now,
    method,
    translator,
    scopes: flow?.messageScopes ?? NO_SCOPES,
    client: () => ctx.ip,
    credentials: isProgram ? ctx.get('authorization') : undefined,
    hostUser: hostUserOf(edge, ctx),
    observer,
    address: query === sent ? ctx.originalUrl : `${ctx.path}?${query}`,
    isHead: ctx.req.method === 'HEAD',
    flow,
    action,
    query,
    input,
    typedIn: localeOfInput(edge, translator, input, token),
    json,
    uploads,
    token,
    keys: { session: carrier.sentId, submission, run: run?.id, mark: readCookie(edge, ctx, 'mark') },
    nextMark: method === 'post' && token ? randomId() : undefined,
    carrier,
    run,
    edit: input.get(PARAMETER.edit) ?? undefined,
    suggest,
    isProgram,
    mayOverflow:
      method === 'post' || isShrunk || lengthOfOwnInput(ctx, sent, [token?.text, run?.reference]) <= SHORT_INPUT,
    // A run's beginning that has expired is judged as such, whatever has become of its parameters.
    fault: fault ?? (isRunOver ? undefined : faults[0]),
  };
}

/** With `hasCookie` it is an entry's address, which typed text passes through on its way to a new run. */
const isWayBack = (query: URLSearchParams): boolean => query.has(PARAMETER.typed) && !query.has(PARAMETER.hasCookie);

/** Its field will then refuse it by its size alone, and show the form again. */
function isTooLargeForField({ control, size }: SentFile, flow: FlowNode | undefined, token?: OpenedToken): boolean {
  const state = flow && token && findState(flow, token.state);
  const fields = (state ? postsOf(state) : []).flatMap(({ form }) => (form && fieldAt(form, control)) ?? []);
  return fields.length > 0 && fields.every((field) => size > maxBytesOf(field));
}

/** Of the query, less the signed texts that the framework wrote in it. */
function lengthOfOwnInput(ctx: Koa.Context, sent: URLSearchParams, opened: (string | undefined)[]): number {
  const { length } = ctx.request.querystring;
  // One that is too long was written for a GET whose input was, and still holds that input.
  if (length <= SHORT_INPUT || length > LONGEST_ADDRESS) return length;
  const signed = [...opened, sent.get(PARAMETER.notices), sent.get(PARAMETER.typed)];
  return [...sent.values()].reduce((rest, text) => (signed.includes(text) ? rest - text.length : rest), length);
}

/** A form is read in the locale of its page, whichever has been chosen since in another tab. */
function localeOfInput(
  edge: Edge,
  translator: Translator,
  input: URLSearchParams,
  token: OpenedToken | undefined,
): string {
  // A token that names none is from a page that had its language's own formats.
  const ofPage = token ? (token.formatLocale ?? translator.locale) : translator.formatLocale;
  // Text that the script puts back was typed in an earlier page than the token's.
  if (token && input.get(PARAMETER.edit) !== RESTORE) return ofPage;
  return findTranslator(edge.translators, input.get(PARAMETER.locale) ?? undefined)?.formatLocale ?? ofPage;
}

/** The query that a short address stands for, with whatever has been added to that address since. */
async function expandQuery({ overflow }: Edge, sent: URLSearchParams, faults: unknown[]): Promise<URLSearchParams> {
  const kept = await overflow.find(sent.get(PARAMETER.query) ?? '').catch((error: unknown) => void faults.push(error));
  if (kept === undefined) faults.push(problem('expired'));
  const query = new URLSearchParams(kept);
  for (const [name, value] of sent) if (name !== PARAMETER.query) query.set(name, value);
  return query;
}

async function expandParams({ overflow }: Edge, holder: { params: Values }, faults: unknown[]): Promise<void> {
  const params = await overflow.expand(holder.params).catch((error: unknown) => void faults.push(error));
  if (params) holder.params = params;
  else faults.push(problem('expired'));
}

/** Puts each file's reference first among its field's texts. A copy of a submission gets the same references. */
function enterFiles(files: SentFile[], input: URLSearchParams, token: OpenedToken, run?: string): ReceivedUpload[] {
  return files.flatMap(({ content, ...file }) => {
    const digest = content && createHash('sha256').update(content).digest('hex');
    const id = token.hash(
      JSON.stringify([token.visitor, run, stepKey(token.state, token.run?.items), file.control, file.name, digest]),
    );
    const upload = { ...file, id };
    const earlier = input.getAll(file.control);
    input.set(file.control, uploadText(upload));
    for (const text of earlier) input.append(file.control, text);
    return content ? { ...upload, content } : [];
  });
}

function readRun({ signer }: Edge, flow: FlowNode | undefined, reference: string): NamedRun | undefined {
  if (ID.test(reference)) return { id: reference, reference, beginning: undefined };
  const beginning = openBeginning(signer, flow?.name ?? '', reference);
  return beginning && { id: beginning.id, reference, beginning };
}

/** A second defence beside the token. Programs send neither header, and have no cookies to be tricked into sending. */
export function isSameOrigin(ctx: Koa.Context): boolean {
  const site = ctx.req.headers['sec-fetch-site'];
  if (site) return site === 'same-origin' || site === 'none';
  const origin = ctx.req.headers.origin;
  return !origin || URL.parse(origin)?.host === ctx.host;
}
