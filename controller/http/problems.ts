import { OverLimit } from '../common/limits.ts';
import { DatabaseError } from '../database/errors.ts';
import { Offers } from '../forms/options.ts';
import { localAddress } from '../machine/addresses.ts';
import type { BuiltInPage } from '../machine/config.ts';
import type { Page } from '../render/page.ts';
import { UploadGone } from '../runs/uploads.ts';
import { BadJson } from './body.ts';
import { describeError } from './describe-error.ts';
import { type NotYours, type ProblemReply, problem, type Reply, Stop } from './reply.ts';
import { signToken } from './show.ts';
import { contextOf, type Exchange, themeOf, type Visit } from './visit.ts';

export const STATUS: Record<BuiltInPage, number> = {
  forbidden: 403,
  'invalid-action': 404,
  'invalid-sequence': 409,
  expired: 409,
  'over-limit': 413,
  'invalid-input': 422,
  error: 500,
  unavailable: 503,
};

const RETRY_SECONDS = 5;

export function isUnavailable(error: unknown): boolean {
  if (error instanceof DatabaseError) return error.reason === 'unavailable' || error.reason === 'contention';
  return error instanceof Error && isUnavailable(error.cause);
}

/** The reply to anything thrown. */
export function replyTo({ runtime, ctx, id }: Pick<Exchange, 'runtime' | 'ctx' | 'id'>, error: unknown): Reply {
  if (error instanceof Stop) return error.reply;
  if (error instanceof UploadGone) return { kind: 'problem', page: 'expired', reason: 'file-gone' };
  if (error instanceof BadJson)
    return {
      kind: 'problem',
      page: 'invalid-input',
      reason: 'bad-json',
      values: { cause: error.message },
      status: 400,
    };
  if (error instanceof OverLimit) {
    const { limit, retrySeconds } = error;
    if (retrySeconds !== undefined) ctx.set('Retry-After', String(retrySeconds));
    const values = { limit: runtime.limits[limit], minutes: Math.ceil((retrySeconds ?? 0) / 60) };
    return {
      kind: 'problem',
      page: 'over-limit',
      reason: limit,
      values,
      status: retrySeconds === undefined ? 413 : 429,
    };
  }
  const page = isUnavailable(error) ? 'unavailable' : 'error';
  if (page === 'unavailable') ctx.set('Retry-After', String(RETRY_SECONDS));
  runtime.log.error(
    { request: id, causes: describeError(error) },
    page === 'error' ? 'request failed' : 'database unavailable',
  );
  return { kind: 'problem', page, error };
}

export async function loadProblem(exchange: Exchange, reply: ProblemReply): Promise<Page> {
  const { runtime, request, visit, ctx, id } = exchange;
  const { translator } = request;
  const state = runtime.machine.pages[reply.page];
  const model = {
    explanation: translator.text([`handrail.problem.${reply.reason ?? reply.page}`, reply.values ?? {}]),
    ways: waysForward(exchange, reply.page),
    reference: 'error' in reply ? id : undefined,
    causes: 'error' in reply && runtime.strict ? describeError(reply.error) : [],
  };
  const canLoad = visit && reply.page !== 'unavailable';
  const own = canLoad ? await state.screen.load?.({ ...contextOf(visit), params: {}, answers: {} }) : undefined;
  return {
    state,
    params: {},
    model: { ...model, ...(own as object | undefined) },
    user: visit?.user,
    session: visit?.data,
    translator,
    offers: new Offers(),
    notices: [],
    // A visitor with no cookie gets none here: a stray request must not replace a session.
    token: visit && !visit.session.isNew ? signToken(visit, { state, params: {} }, {}) : undefined,
    address: (request.method === 'get' && localAddress(ctx.originalUrl)) || runtime.addresses.home,
    entered: reply.entered,
    theme: visit && themeOf(visit),
  };
}

function waysForward(
  { runtime, request, visit }: Exchange,
  page: BuiltInPage,
): { address: string; label: string; action?: string }[] {
  const { addresses, machine } = runtime;
  const { token, flow, translator } = request;
  const label = (name: string): string => translator.text(`handrail.problem.${name}`);
  const ways = [];
  const origin =
    token && page !== 'expired' && token.visitor === visit?.visitor && machine.flows.get(token.flow.toLowerCase());
  if (origin && request.action)
    ways.push({ address: addresses.ofShownPage(origin, token.text), label: label('return') });
  const start = page !== 'forbidden' && flow?.entries.get('get:init');
  if (start) ways.push({ address: addresses.ofAction(start), label: label('restart'), action: start.name });
  else ways.push({ address: addresses.home, label: label('home'), action: machine.home.name });
  return ways;
}

export function replyToStranger(exchange: Exchange, { owner }: NotYours): Promise<Reply> {
  return (exchange.visit as Visit).store.hasLeft(exchange.runtime.pool.reader, owner).then(
    (hasLeft) => problem(hasLeft ? 'expired' : 'invalid-sequence').reply,
    (error: unknown) => replyTo(exchange, error),
  );
}
