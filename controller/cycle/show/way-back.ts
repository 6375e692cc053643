// The address that leads from a refused POST back to its form, with what was typed sealed inside it.

import { KEPT, PARAMETER, withParameter } from '../../machine/addresses.ts';
import { type ActionNode, type FlowNode, findState, postsOf, type StateNode } from '../../machine/nodes.ts';
import { allowedAction } from '../../machine/sequence.ts';
import { visitorOf } from '../../sessions/ids.ts';
import { type OpenedToken, stepKey } from '../../sessions/page-token.ts';
import { seal } from '../../sessions/sealer.ts';
import type { ProblemReply } from '../reply.ts';
import { typedTexts } from '../steps/input.ts';
import { mayHave, reachedByLinks, type Unsent } from '../steps/reopen.ts';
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

  const texts = typedTexts(visit, form);
  const hasText = Object.entries(texts).some(([each, typed]) => each !== PARAMETER.locale && typed.some(Boolean));
  const place = placeOf(visit, token, from, action);
  if (!place || !hasText) return undefined;
  const unsent: Unsent = {
    browser: request.carrier.nameBrowser(),
    visitor: token.visitor,
    user: token.user,
    expires: token.user ? expiryOf(visit) : request.now.getTime() / 1000 + ANONYMOUS_SECONDS,
    flow: flow.name,
    state: stepKey(place.state.id, token.run?.items),
    params: token.params,
    action: action.name,
    texts,
    secrets: Object.keys(form.fields).filter((each) => form.fields[each]?.secret && request.input.get(each)),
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
    return isOpen
      ? { state: from, address: addresses.ofRun({ flow, ...token.run }, from.id, undefined, token.run.items) }
      : undefined;
  }
  if (!mayKeepParams(visit, token)) return undefined;
  const open = reachedByLinks(flow, Boolean(token.user));
  const state = open.has(from) ? from : [...open].find(({ allowed }) => allowed.get(action.name) === action);
  return state && { state, address: addresses.ofFlow(flow) };
}

/** Tokens travel in links, so holding one proves little. A user proves who they are by signing in; a visitor, by the old cookie. */
function mayKeepParams(
  { request: { keys }, records, runtime }: Visit,
  { params, user, visitor }: OpenedToken,
): boolean {
  // Those that did not fit in the token are no longer kept.
  if (runtime.overflow.isShrunk(params)) return false;
  const sender = records.session?.visitor ?? (keys.session && visitorOf(keys.session));
  return Boolean(user) || sender === visitor || Object.keys(params).every((name) => name === KEPT);
}
