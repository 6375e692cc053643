// Shows a form again with the text that a refused POST carried. `show/way-back.ts` writes the address for that.

import type { Values } from '../../forms/field.ts';
import { describedBy } from '../../forms/file-field.ts';
import type { InputError } from '../../forms/read.ts';
import { fieldAt, type Texts } from '../../forms/texts.ts';
import { PARAMETER } from '../../machine/addresses.ts';
import { type ActionNode, type FlowNode, findState, type StateNode } from '../../machine/nodes.ts';
import { hasRights } from '../../machine/rights.ts';
import { allowedAction } from '../../machine/sequence.ts';
import { findUpload } from '../../runs/uploads.ts';
import { markOfUser } from '../../sessions/ids.ts';
import { stepKey } from '../../sessions/page-token.ts';
import { unseal } from '../../sessions/sealer.ts';
import { noticesOf, type PageReply, problem, unauthenticated } from '../reply.ts';
import { hasExpired, type Visit } from '../visit.ts';

/** The `_edit` with which a page's script has a form shown again, holding the text that the script kept. */
export const RESTORE = 'restore';

/** A form that could not be sent. */
export interface Unsent {
  /** Anyone can make such an address, so it must fill no form in a browser that is merely led to it. */
  browser: string;
  visitor: string;
  user: string | undefined;
  /** In seconds since 1970. */
  expires: number;
  flow: string;
  state: string;
  /** With what the page remembered, so that a change made since is still a conflict. */
  params: Values;
  action: string;
  /** They name its files too, of which only those from earlier requests were stored. */
  texts: Texts;
  /** The fields in which a password was typed, and left out. */
  secrets?: string[];
}

/** A user's text is theirs alone. A visitor's goes to whoever is at their browser in time, unless that is another's account. */
export const mayHave = (visit: Visit, { user, visitor }: Pick<Partial<Unsent>, 'user' | 'visitor'>): boolean =>
  user ? user === markOfUser(visit.user) : !visit.user || visitor === visit.visitor;

function unsentOf(visit: Visit): Unsent | undefined {
  const sealed = visit.request.method === 'get' && visit.request.query.get(PARAMETER.typed);
  const unsent = sealed ? unseal<Unsent>(visit.runtime.signer, sealed) : undefined;
  const isForHere = unsent?.browser && unsent.browser === visit.request.carrier.browserId();
  return isForHere && !hasExpired(visit, unsent.expires) ? unsent : undefined;
}

/**
 * The states that a new session may be led straight to. One behind a POST may rest on what that POST checked, or left
 * in the session. So may one behind a GET's own code, unless that code has let this very user through.
 */
export function reachedByLinks(
  flow: FlowNode,
  isUser: boolean,
  mayPass: (rights: readonly string[]) => boolean = () => true,
): Set<StateNode> {
  const states = new Set<StateNode>();
  const follow = (actions: Iterable<ActionNode>): void => {
    for (const { method, module, rights, to } of actions)
      if (method === 'get' && (isUser || !module) && mayPass(rights))
        for (const target of to.values()) if (target.kind === 'state' && mayPass(target.rights)) states.add(target);
  };
  follow(flow.entries.values());
  for (const state of states) follow(state.allowed.values());
  return states;
}

/** The page itself, for an address that names no other. */
export function reopenPage(visit: Visit, flow: FlowNode): PageReply | undefined {
  const { query } = visit.request;
  if (!query.has(PARAMETER.typed)) return undefined;
  const unsent = unsentOf(visit);
  if (unsent?.user && !visit.user) throw unauthenticated();
  if (query.has(PARAMETER.show) || query.has(PARAMETER.run)) return undefined;
  const state = unsent?.flow === flow.name && !flow.runs && findState(flow, unsent.state);
  if (!state || !mayHave(visit, unsent)) throw problem('expired');
  // The text may have been sealed for an address that had a token too, or before its user lost a right.
  const open = reachedByLinks(flow, Boolean(unsent.user), (rights) => hasRights(visit.user, rights));
  if (!open.has(state)) throw problem('expired');
  return { kind: 'page', position: { state, params: unsent.params } };
}

/** Puts the address's text in the page's form, if it was typed there and by this person. */
export async function withUnsentText(visit: Visit, reply: PageReply): Promise<PageReply> {
  const unsent = unsentOf(visit);
  const { state, place } = reply.position;
  if (
    !unsent ||
    state.flow?.name !== unsent.flow ||
    stepKey(state.id, place?.items) !== unsent.state ||
    !mayHave(visit, unsent)
  )
    return reply;
  const action = allowedAction(state.flow, unsent.action, state);
  return action ? putBack(visit, reply, action, unsent) : reply;
}

/** What cannot be put back is asked for again, by its field. */
async function putBack(visit: Visit, reply: PageReply, action: ActionNode, unsent: Unsent): Promise<PageReply> {
  const texts = { ...unsent.texts };
  const errors: InputError[] = [];
  for (const [name, [latest = '', earlier = '']] of Object.entries(texts)) {
    const file = action.form && fieldAt(action.form, name)?.control === 'file' && describedBy(latest);
    if (!file || (await isStored(visit, latest))) continue;
    errors.push({ fields: [name], reason: ['handrail.form.file-again', { name: file.name }] });
    // A field with an error shows its second file: the one that the first would have replaced.
    texts[name] = (await isStored(visit, earlier)) ? [latest, earlier] : [latest];
  }
  for (const name of unsent.secrets ?? []) errors.push({ fields: [name], reason: 'handrail.form.password-again' });
  const notices = [...(reply.notices ?? []), ...noticesOf({ warning: 'handrail.browser.restored' })];
  return { ...reply, notices, entered: { action, texts, errors, isPutBack: true } };
}

async function isStored({ runtime, request, visitor }: Visit, text: string): Promise<boolean> {
  const file = describedBy(text);
  return Boolean(file && (await findUpload(runtime.pool.reader, file.id, { visitor, run: request.run?.id })));
}
