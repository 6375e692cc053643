import { copyOf } from '../common/stored-json.ts';
import { PARAMETER, withParameter } from '../machine/addresses.ts';
import { SAVE } from '../machine/nodes.ts';
import type { Effects } from '../machine/results.ts';
import { isBuiltIn } from '../machine/sequence.ts';
import { adoptRunsSql, journalTransition, writeRun } from '../runs/store.ts';
import { LARGEST_HANDOVER } from '../sessions/handover.ts';
import { newSessionId, visitorOf } from '../sessions/ids.ts';
import { recordSubmission, type SubmissionResult } from '../sessions/submissions.ts';
import type { Arrival } from './arrive.ts';
import { writeMark } from './cookies.ts';
import type { Permit } from './guards.ts';
import type { Performance } from './perform.ts';
import type { Reply } from './reply.ts';
import { runEffects } from './transact.ts';
import { uploadStatements } from './uploads.ts';
import { expiryOf, type Visit } from './visit.ts';

/** Thrown when a POST that took no lock finds that another has come between its read and its write. */
export const OVERTAKEN = Symbol('overtaken');

/** Promise 2: the session, the run and the record of the submission commit with the action's own writes. */
export async function commit(visit: Visit, permit: Permit, done: Performance, arrival: Arrival): Promise<Reply> {
  const { runtime, request, store, user, now, exchange } = visit;
  const { limits } = runtime;
  const { action, from } = permit;
  const { signIn, signOut } = done.result as Effects;
  const { state, run, location, page, fill, edited, notices } = arrival;
  const result: SubmissionResult = {
    location,
    page,
    fill,
    edited,
    notices,
    renewedSession: undefined,
    signedOut: signOut,
  };
  // A notice that cannot be shown must fail now, while it can still be undone.
  for (const { key, values = {} } of result.notices)
    request.translator.text([key, values], undefined, action.flow.messageScopes);

  const visitor = await saveSession(visit, done);
  const calls = [...store.calls];
  const statements = uploadStatements(visit, permit, result.edited ? undefined : done.input);
  const userId = signIn ?? user?.id;
  const { run: stored, session } = store.records;
  const written =
    run &&
    writeRun(
      { run, stored, mayHaveOthers: session !== null, visitor, userId, saved: action.name === SAVE, now },
      limits,
    );
  if (written) calls.push(...written.calls);
  if (signIn !== undefined) statements.push(adoptRunsSql(visitor, signIn, now, limits));
  if (action.flow.journal && !result.edited) {
    const outcome = isBuiltIn(action) ? undefined : exchange.outcome;
    const origin = from?.state.id ?? '';
    calls.push(
      journalTransition({
        flow: action.flow.name,
        run: run?.id,
        from: origin,
        action: action.name,
        outcome,
        to: state?.id,
        userId,
        now,
      }),
    );
  }

  const id = request.submission as string;
  // After signing out the visitor is a stranger to this record, so the notices travel in the address instead.
  const isNeededThere =
    !signOut &&
    result.location.startsWith('/') &&
    (result.page || result.fill || result.edited || result.notices.length > 0);
  if (isNeededThere) result.location = withParameter(result.location, PARAMETER.after, id);
  result.renewedSession = signIn === undefined ? undefined : store.savedId;
  const expires = new Date(Math.max(expiryOf(visit), request.token?.expires ?? 0) * 1000);
  calls.push(recordSubmission({ id, visitor, result }, expires, limits));

  const { transaction, sources } = exchange;
  if (transaction && sources)
    await sources.commitAround(() => transaction.commit([`select ${calls.join()}`, ...statements].join(';')));
  else {
    const stamp = await runtime.records.writeIfUnchanged(visit.visitor, store.ids, store.records, calls);
    if (!stamp) throw OVERTAKEN;
    for (const row of [store.saved, written?.row]) if (row) row.stamp ??= stamp;
  }
  writeMark(runtime, visit.ctx, id);
  if (done.afterCommit.length > 0) await runEffects(runtime, visit.id, done.afterCommit);
  // A signed-in user's action may have ended this very session, as by changing the password.
  else if (signIn === undefined && store.saved && !(user && transaction) && isSmall(calls, store)) {
    const submission = isNeededThere ? { id, visitor, result: copyOf(result), unread: 1 } : null;
    const ids = { session: store.savedId, submission: submission?.id, run: run?.id };
    runtime.handover.leave(id, ids, { session: store.saved, submission, run: written?.row ?? null });
  }
  return { kind: 'redirect', location: result.location, notices: signOut ? result.notices : [] };
}

const isSmall = (calls: readonly string[], { size }: Visit['store']): boolean =>
  calls.reduce((total, { length }) => total + length, size) < LARGEST_HANDOVER;

/** Hands the session to koa-session, whose store writes it with the commit. Gives the visitor from now on. */
async function saveSession({ session, ctx, visitor, now }: Visit, done: Performance): Promise<string> {
  const { signIn, signOut } = done.result as Effects;
  if (signIn !== undefined) {
    // Nothing of one user's session passes to another.
    const isStranger = Boolean(session.userId) && session.userId !== signIn;
    const next = isStranger ? { visitor: visitorOf(newSessionId(now)), data: {} } : { visitor, data: done.session };
    await Object.assign(session, next, { userId: signIn }).regenerate();
    return next.visitor;
  }
  if (signOut) {
    ctx.session = null;
    await session.manuallyCommit();
  } else await Object.assign(session, { data: done.session }).save();
  return visitor;
}
