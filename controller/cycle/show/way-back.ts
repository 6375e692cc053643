// The address that leads from a refused POST back to its form, with what was typed sealed inside it.

import { fieldAt } from '../../forms/texts.ts';
import { PARAMETER, withParameter } from '../../machine/addresses.ts';
import { type ActionNode, type FlowNode, findState, postsOf, type StateNode } from '../../machine/nodes.ts';
import { allowedAction } from '../../machine/sequence.ts';
import type { OpenedToken } from '../../sessions/page-token.ts';
import { seal } from '../../sessions/sealer.ts';
import type { ProblemReply } from '../reply.ts';
import { typedTexts } from '../steps/input.ts';
import { mayHave, type Unsent } from '../steps/reopen.ts';
import { expiryOf, hasExpired, type Visit } from '../visit.ts';

/** With no account, nothing but time tells the person who typed from the next one at the same browser. */
const ANONYMOUS_SECONDS = 15 * 60;

/** Whether the page's session is over. A host's user who has signed out leaves it alive, but no longer theirs. */
export const isSessionOver = ({ request: { token }, visitor }: Visit, { page, reason }: ProblemReply): boolean =>
  !reason &&
  (page === 'expired' || (page === 'invalid-sequence' && Boolean(token?.user) && token?.visitor !== visitor));

/** Gives nothing if there is no text, if it is someone else's, or if its form cannot be shown again. */
export async function wayBackToForm(visit: Visit): Promise<string | undefined> {
  const { request, runtime, records } = visit;
  const { token, flow, action: name } = request;
  // A submission that is on record was done, and must not be offered a second time. A token with no locale names no user.
  if (request.method !== 'post' || !token?.formatLocale || flow?.name !== token.flow || !name || records.submission)
    return undefined;
  const from = findState(flow, token.state);
  const sent = from && allowedAction(flow, name, from);
  if (!sent || (visit.user && !mayHave(visit, token))) return undefined;
  // A button such as Back carries the form that it stands in.
  const action = sent.form ? sent : postsOf(from).find(({ form }) => form);
  const form = action?.form;
  if (!form) return undefined;

  // The request's files were not stored.
  const typed = Object.entries(typedTexts(visit, form)).filter(([each]) => fieldAt(form, each)?.control !== 'file');
  const place = placeOf(visit, token, from, action);
  if (!place || !typed.some(([each, texts]) => each !== PARAMETER.locale && texts.some(Boolean))) return undefined;
  const unsent: Unsent = {
    visitor: token.visitor,
    user: token.user,
    expires: token.user ? expiryOf(visit) : request.now.getTime() / 1000 + ANONYMOUS_SECONDS,
    flow: flow.name,
    state: place.state.id,
    params: token.params,
    action: action.name,
    texts: Object.fromEntries(typed),
  };
  const address = withParameter(place.address, PARAMETER.typed, seal(runtime.signer, unsent));
  // A long one needs the database, which may be the very thing that has failed.
  return runtime.overflow.fit(address, request).catch(() => undefined);
}

function placeOf(
  visit: Visit,
  token: OpenedToken,
  from: StateNode,
  action: ActionNode,
): { state: StateNode; address: string } | undefined {
  const { addresses } = visit.runtime;
  const flow = from.flow as FlowNode;
  if (token.visitor === visit.visitor && !hasExpired(visit, token.expires))
    return { state: from, address: addresses.ofShownPage(flow, token.text) };
  if (token.run) {
    // A stored run outlasts its session only if it is a user's. One that is not stored yet begins again.
    const row = visit.records.run;
    const isOpen = row ? row.user_id : visit.request.run?.beginning;
    return isOpen ? { state: from, address: addresses.ofRun({ flow, ...token.run }, from.id) } : undefined;
  }
  const open = reachedByLinks(flow, Boolean(token.user));
  const state = open.has(from) ? from : [...open].find(({ allowed }) => allowed.get(action.name) === action);
  return state && { state, address: addresses.ofFlow(flow) };
}

/**
 * The states that a new session may be led straight to. One behind a POST may rest on what that POST checked, or left
 * in the session. So may one behind a GET's own code, unless that code has let this very user through.
 */
function reachedByLinks(flow: FlowNode, isUser: boolean): Set<StateNode> {
  const states = new Set<StateNode>();
  const follow = (actions: Iterable<ActionNode>): void => {
    for (const { method, module, to } of actions)
      if (method === 'get' && (isUser || !module))
        for (const target of to.values()) if (target.kind === 'state') states.add(target);
  };
  follow(flow.entries.values());
  for (const state of states) follow(state.allowed.values());
  return states;
}
