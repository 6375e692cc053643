// Requests that run no action: a copy of a submission, or an address that names a page.

import { PARAMETER } from '../../machine/addresses.ts';
import { type FlowNode, findState, isWait, postsOf } from '../../machine/nodes.ts';
import { allowedAction } from '../../machine/sequence.ts';
import { indexOf } from '../../runs/run.ts';
import { countCopy, type SubmissionRow } from '../../sessions/submissions.ts';
import { type PageReply, problem, type Reply } from '../reply.ts';
import type { Visit } from '../visit.ts';
import { commit } from './commit.ts';
import { backToTrail, beginAgainIfUntouched, restart } from './run-access.ts';
import { pageOfRun } from './run-page.ts';
import { checkToken, positionOf } from './sequence.ts';

/** Promise 3: a copy of a submission is led where the first one was, and runs nothing. */
export async function answerCopy(visit: Visit): Promise<Reply | undefined> {
  const { request, records, change } = visit;
  const { submission, session } = records;
  if (!change || !submission) return undefined;
  const { location, renewedSession, signedOut, notices } = submission.result;
  if (signedOut) return { kind: 'redirect', location, notices };
  // A copy of a sign-in still carries the cookie of the session that the first one ended.
  const visitor = renewedSession && session ? session.visitor : visit.visitor;
  if (visitor !== request.token?.visitor && visitor !== submission.visitor) return undefined;
  await commit(visit, { statements: countCopy(submission) });
  // The first answer may never have arrived.
  if (renewedSession && visit.session.isNew) request.carrier.resume(renewedSession);
  return { kind: 'redirect', location };
}

/** The submission that a GET follows, if it is this visitor's. */
export function followedSubmission({ request, records, visitor }: Visit): SubmissionRow | undefined {
  const { submission } = records;
  return request.method === 'get' && submission?.visitor === visitor ? submission : undefined;
}

/** The state that a submission led to. For anyone else, or much later, the address falls back on its entry. */
export function pageAfterSubmission(visit: Visit, flow: FlowNode): PageReply | undefined {
  const page = followedSubmission(visit)?.result.page;
  const state = page?.flow === flow.name && !flow.runs ? findState(flow, page.state) : undefined;
  return page && state && { kind: 'page', position: { state, params: page.params } };
}

export async function pageAtAddress(visit: Visit, flow: FlowNode): Promise<Reply> {
  if (visit.request.run?.beginning) await beginAgainIfUntouched(visit, flow);
  return visit.request.query.has(PARAMETER.show) ? pageOfToken(visit, flow) : pageOfRun(visit, flow);
}

function pageOfToken(visit: Visit, flow: FlowNode): PageReply {
  const token = checkToken(visit);
  if (token.flow !== flow.name) throw problem('invalid-sequence');
  const state = findState(flow, token.state);
  if (!state) throw restart(visit, flow);
  const position = positionOf(visit, token, state);
  const { run, place } = position;
  const isStep = postsOf(state).length > 0 || isWait(state);
  if (run && place && indexOf(place.trail, state.id) < 0 && isStep) throw backToTrail(visit, run, place, 'changed');
  // Back to a half-edited form must not hide answers that were accepted since.
  const edited = run?.revision === token.run?.revision ? followedSubmission(visit)?.result.edited : undefined;
  const action = edited && allowedAction(flow, edited.action, state);
  return { kind: 'page', position, entered: action && { action, texts: edited.texts, errors: [] } };
}
