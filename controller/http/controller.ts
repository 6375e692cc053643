import type Koa from 'koa';
import { hasFiles } from '../forms/texts.ts';
import { type FlowNode, findState, postsOf } from '../machine/nodes.ts';
import { RESULT } from '../machine/results.ts';
import { allowedAction, isBuiltIn } from '../machine/sequence.ts';
import { randomId } from '../sessions/ids.ts';
import { arrive } from './arrive.ts';
import { commit, OVERTAKEN } from './commit.ts';
import { type SessionLoader, writeLocaleCookie } from './cookies.ts';
import { helpWithForm } from './form-help.ts';
import { gather } from './gather.ts';
import { checkRights, checkSequence } from './guards.ts';
import { checkInput } from './input.ts';
import { Inspection } from './inspection.ts';
import { look } from './look.ts';
import { runAction } from './perform.ts';
import { isUnavailable, replyTo, replyToStranger } from './problems.ts';
import { NotYours, problem, type Reply } from './reply.ts';
import { type PageRequest, readRequest } from './request.ts';
import { respond } from './respond.ts';
import { answerCopy, pageAfterSubmission, pageAtAddress } from './revisit.ts';
import type { Runtime } from './runtime.ts';
import { transact } from './transact.ts';
import { dbOf, type Exchange, loadVisit } from './visit.ts';

/** The life of every request, for every application. Any step may stop it by throwing. */
async function cycle(exchange: Exchange, loadSession: SessionLoader): Promise<Reply> {
  const { flow, action, fault } = exchange.request;
  const visit = await loadVisit(exchange, loadSession);
  if (fault) throw fault;
  if (!flow) throw problem('invalid-action');
  if (!action) return pageAtAddress(visit, flow);
  const alreadyDone = visit.store.records.submission && (pageAfterSubmission(visit, flow) ?? (await answerCopy(visit)));
  if (alreadyDone) return alreadyDone;

  const permit = checkSequence(visit, flow, action);
  checkRights(visit, permit.from?.state.rights.concat(permit.action.rights) ?? permit.action.rights);
  const formHelp = helpWithForm(visit, permit);
  if (formHelp) return formHelp;

  const input = await checkInput(visit, permit);
  const done = await runAction(visit, permit, input);
  exchange.outcome = done.result[RESULT] === 'outcome' ? done.result.name : undefined;
  return exchange.request.method === 'post'
    ? commit(visit, permit, done, await arrive(visit, permit, done))
    : look(visit, permit, done);
}

/** With no module and no files, a POST writes only the framework's own rows, and trying it twice does no harm. */
function isPlainPost({ flow, action, token }: PageRequest): boolean {
  const state = flow && token?.flow === flow.name ? findState(flow, token.state) : undefined;
  const node = state && allowedAction(flow as FlowNode, action as string, state);
  const forms = node && (isBuiltIn(node) ? postsOf(state) : [node]);
  return Boolean(forms && !node.module && !forms.some(({ form }) => form && hasFiles(form)));
}

/** A POST is one transaction under its visitor's lock. A plain one first tries to hold that lock for its write alone. */
async function post(exchange: Exchange, work: () => Promise<Reply>): Promise<Reply> {
  const { ctx, runtime, request } = exchange;
  // Those of a host application.
  const cookies = ctx.res.getHeader('set-cookie') as string | string[] | undefined;
  // The cookie of a session that was not stored must not be sent.
  const forgetCookie = (): void => (cookies ? ctx.set('Set-Cookie', cookies) : ctx.remove('Set-Cookie'));
  if (isPlainPost(request)) {
    exchange.guessing = 'allowed';
    try {
      return await work();
    } catch (error) {
      forgetCookie();
      // Only a write proves a guess, so a refusal that rests on one is worked out again.
      if (error !== OVERTAKEN && (exchange.guessing === 'allowed' || isUnavailable(error))) throw error;
    }
  }
  return transact(runtime, async (transaction, sources) => {
    Object.assign(exchange, { transaction, sources });
    try {
      return await work();
    } catch (error) {
      forgetCookie();
      throw error;
    } finally {
      Object.assign(exchange, { transaction: undefined, sources: undefined });
    }
  });
}

export async function control(
  runtime: Runtime,
  loadSession: SessionLoader,
  ctx: Koa.Context,
  flow?: string,
): Promise<void> {
  const started = performance.now();
  await gather();
  const request = await readRequest(runtime, ctx, flow);
  const exchange: Exchange = {
    runtime,
    ctx,
    id: randomId().slice(0, 12),
    now: runtime.clock(),
    request,
    transaction: undefined,
    sources: undefined,
    guessing: undefined,
    visit: undefined,
    inspection: runtime.inspections && new Inspection(),
    state: undefined,
    outcome: undefined,
  };
  const { method, token, translator } = request;
  const work = (): Promise<Reply> => cycle(exchange, loadSession);

  await runtime.withDb(
    () => dbOf(exchange),
    async () => {
      // A POST with no token can only be refused, which needs no transaction.
      const replying =
        method === 'post' && token ? runtime.turns.take(token.visitor, () => post(exchange, work)) : work();
      const reply = await replying.catch((error: unknown) =>
        error instanceof NotYours ? replyToStranger(exchange, error) : replyTo(exchange, error),
      );
      await respond(exchange, reply);
    },
  );
  if (request.query.has('lang')) writeLocaleCookie(runtime, ctx, translator.locale);
  // An accepted POST has stored the time itself. Failing to do so here only shortens the session a little.
  if (
    exchange.visit?.store.needsTouch &&
    ctx.response.status < 500 &&
    !(method === 'post' && ctx.response.status === 303)
  )
    await exchange.visit.store.touch(runtime.pool.writer).catch(() => {});

  const { id, state, outcome } = exchange;
  const action = request.action && request.flow?.actionNames.has(request.action) ? request.action : undefined;
  const ms = Math.round((performance.now() - started) * 10) / 10;
  const summary = {
    request: id,
    flow: request.flow?.name,
    from: token?.state,
    action,
    outcome,
    state,
    status: ctx.response.status,
    ms,
  };
  runtime.log.info(summary, 'request');
  if (exchange.inspection)
    runtime.inspections?.keep(Object.assign(exchange.inspection, { summary, visitor: exchange.visit?.visitor }));
}
