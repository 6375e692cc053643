import { PARAMETER, withParameter } from '../../machine/addresses.ts';
import { isDecisive } from '../../machine/closing.ts';
import { type ActionNode, SAVE } from '../../machine/nodes.ts';
import type { Effects } from '../../machine/results.ts';
import { isBuiltIn } from '../../machine/sequence.ts';
import { adoptRuns } from '../../runs/rows.ts';
import { newSessionId, visitorOf } from '../../sessions/ids.ts';
import type { SessionChange } from '../../sessions/session.ts';
import type { Change, Changes } from '../../sessions/store.ts';
import type { NewSubmission } from '../../sessions/submissions.ts';
import { runApplicationCode } from '../application-code.ts';
import type { Caller } from '../caller.ts';
import { logFailure } from '../failure.ts';
import type { Permit, Position } from '../position.ts';
import type { Reply } from '../reply.ts';
import { expiryOf, type Visit } from '../visit.ts';
import { type Arrival, isByOwner } from './arrive.ts';
import type { Done } from './run-action.ts';
import type { Effect } from './run-module.ts';
import { uploadStatements } from './uploads.ts';
import { waitStatements } from './waits.ts';

/** Promise 2: the session, the run and the record of the submission commit with the action's own writes, or none does. */
export async function commitPost(visit: Visit, permit: Permit, done: Done, arrival: Arrival): Promise<Reply> {
  const { runtime, request, user } = visit;
  const { action, from } = permit;
  const { run, state, outcome, edited } = arrival;
  const { signIn, signOut } = done.result as Effects;
  const userId = signIn ?? user?.id;
  // A notice that cannot be shown must fail now, while it can still be undone.
  for (const { key, values = {} } of arrival.notices) request.translator.text([key, values], undefined, request.scopes);

  const session = await changeSession(visit, done);
  const visitor = session.saved?.value.visitor ?? visit.visitor;
  const submission = submissionOf(visit, visitor, session, arrival);
  const transition = { flow: action.flow.name, run: run?.id, from: from?.state.id ?? '', action: action.name };
  const changes: Changes = {
    session,
    submission,
    run: run && {
      run,
      owner: from && isByOwner(from) && !run.seenBy ? { visitor, userId } : undefined,
      saved: action.name === SAVE,
      grows: from && addsTypedText(from, action),
    },
    transition:
      action.flow.journal && !edited
        ? { ...transition, outcome, to: state?.id, userId, userName: from?.state.holder && user?.name }
        : undefined,
    statements: [
      ...uploadStatements(visit, permit, edited ? undefined : done.input),
      ...(run?.flow.waits ? waitStatements(visit, run) : []),
      ...(signIn === undefined ? [] : [adoptRuns(visitor, signIn, request.now, runtime.limits)]),
    ],
  };
  await commit(visit, changes, done.effects).catch((error: unknown) => {
    request.carrier.discard();
    throw error;
  });

  // After signing out the visitor is a stranger to the submission, so the notices travel in the address instead.
  return { kind: 'redirect', location: submission.result.location, notices: signOut ? arrival.notices : [], outcome };
}

/** By the owner, on their way. What finishes or decides a run is let through even if the run is full. */
const addsTypedText = ({ state }: Position, action: ActionNode): boolean =>
  !action.builtIn && !state.holder && !isDecisive(state, action) && (action.form !== undefined || isBuiltIn(action));

/** Every POST that is accepted ends here, whether a page or the API made it. Effects come only after the commit. */
export async function commit(caller: Caller, changes: Changes, effects: readonly Effect[] = []): Promise<void> {
  const { runtime, request } = caller;
  await (caller.change as Change).commit(changes);
  for (const effect of effects) {
    const run = async (): Promise<unknown> => runtime.withDb(() => runtime.pool.writer, effect);
    // The action has happened, so the visitor must not be told otherwise.
    await runApplicationCode({ ...caller, change: undefined }, 'An afterCommit effect', run).catch((error: unknown) =>
      logFailure(runtime, request.id, error, 'an afterCommit effect failed'),
    );
  }
}

function changeSession({ runtime, request, session, visitor, sessionUser }: Visit, done: Done): Promise<SessionChange> {
  const { signIn, signOut } = done.result as Effects;
  if (signIn === undefined)
    return signOut ? session.end() : session.save({ visitor, userId: sessionUser, data: done.session });
  if (!sessionUser || sessionUser === signIn) return session.renew({ visitor, userId: signIn, data: done.session });
  // Nothing of one user's session passes to another.
  return session.renew({ visitor: visitorOf(newSessionId(request.now, runtime.owner.tag)), userId: signIn, data: {} });
}

/** Promise 3: where this POST led, kept for as long as a copy of it could come. */
function submissionOf(visit: Visit, visitor: string, session: SessionChange, arrival: Arrival): NewSubmission {
  const { keys, token } = visit.request;
  const { location, page, fill, edited, notices } = arrival;
  const id = keys.submission as string;
  const signedOut = session.saved ? undefined : true;
  const isNeededThere = !signedOut && location.startsWith('/') && (page || fill || edited || notices.length > 0);
  const result = {
    location: isNeededThere ? withParameter(location, PARAMETER.after, id) : location,
    page,
    fill,
    edited,
    notices,
    renewedSession: session.ended && session.saved?.id,
    signedOut,
  };
  return { id, visitor, result, expires: new Date(Math.max(expiryOf(visit), token?.expires ?? 0) * 1000) };
}
