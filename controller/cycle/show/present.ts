// From a reply to all that an edge needs to send it. Nothing here can write the application's data.

import { PARAMETER, withParameter } from '../../machine/addresses.ts';
import { findFlow } from '../../machine/nodes.ts';
import { replyTo } from '../failure.ts';
import type { Page } from '../page.ts';
import { NotYours, type PageReply, problem, type RedirectReply, type Reply } from '../reply.ts';
import type { PageRequest } from '../request.ts';
import type { Runtime } from '../runtime.ts';
import { RESTORE, withUnsentText } from '../steps/reopen.ts';
import { followedSubmission } from '../steps/revisit.ts';
import { keepRefusedUploads } from '../steps/uploads.ts';
import { keepAlive, type Visit, welcome } from '../visit.ts';
import { loadPage } from './load-page.ts';
import { arrivingNotices, mayBringNotices, withNotices } from './notices.ts';
import { isSessionOver, wayBackToForm } from './way-back.ts';

/** What the cycle gives an edge. */
export interface Answer {
  reply: Exclude<Reply, PageReply> | { kind: 'page'; page: Page; outcome?: string | undefined };
  /** Absent if the session could not be loaded. */
  visit: Visit | undefined;
}

/** The way back is a parameter of the sign-in page's address, where encoding can make it three times as long. */
const LONGEST_WAY_BACK = 550;

export async function present(visit: Visit, reply: Reply): Promise<Answer> {
  if (reply.kind === 'redirect') return { visit, reply: await completeRedirect(visit, reply) };
  if (reply.kind === 'problem' && reply.status === 401 && !visit.request.isProgram)
    return present(visit, await toSignIn(visit));
  // The script only wants its form back, and has no use for the page that would offer the way there.
  const isRestoring = reply.kind === 'problem' && visit.request.edit === RESTORE && isSessionOver(visit, reply);
  const location = isRestoring && (await wayBackToForm(visit));
  if (location) return { visit, reply: { kind: 'redirect', location } };
  if (reply.kind !== 'problem' || !('error' in reply)) await keepAlive(visit);
  if (reply.kind !== 'page') return { visit, reply };
  return presentPage(visit, visit.request.query.has(PARAMETER.typed) ? await withUnsentText(visit, reply) : reply);
}

/** The answer to anything thrown. Showing that may fail in its turn, as when a state's `load` leads elsewhere. */
export async function answerToFailure(
  runtime: Runtime,
  request: PageRequest,
  visit: Visit | undefined,
  error: unknown,
): Promise<Answer> {
  try {
    const reply =
      visit && error instanceof NotYours ? await toStranger(visit, error) : replyTo(runtime, request.id, error);
    return visit ? await present(visit, reply) : { visit, reply: reply as Answer['reply'] };
  } catch (next) {
    return answerToFailure(runtime, request, visit, next);
  }
}

async function presentPage(visit: Visit, reply: PageReply): Promise<Answer> {
  const { request } = visit;
  if (reply.entered) await keepRefusedUploads(visit, reply);
  const fill = reply.fill ?? followedSubmission(visit)?.result.fill;
  const page = await loadPage(visit, fill ? { ...reply, fill } : reply);
  // A refused form's state has given way to another. A POST is answered with its errors or a redirect, never another page.
  if (request.method === 'post' && !page.entered)
    return present(visit, { kind: 'redirect', location: page.address, notices: page.notices });
  if (mayBringNotices(request)) page.notices = [...(await arrivingNotices(visit)), ...page.notices];
  await welcome(visit);
  return { visit, reply: { kind: 'page', page, outcome: reply.outcome } };
}

async function completeRedirect(
  visit: Visit,
  { location, notices = [], outcome }: RedirectReply,
): Promise<RedirectReply> {
  const { runtime, request } = visit;
  // "The next page" may lie several redirects away.
  const all = mayBringNotices(request) ? [...(await arrivingNotices(visit)), ...notices] : notices;
  const isOurs = runtime.addresses.flowAt(location, runtime.machine);
  // Typed text follows its run to where that begins again.
  const typed = request.flow?.runs && request.query.get(PARAMETER.typed);
  const isToRun =
    typed && [PARAMETER.run, PARAMETER.hasCookie].some((name) => new RegExp(`[?&]${name}=`).test(location));
  const target = isOurs && isToRun ? withParameter(location, PARAMETER.typed, typed) : location;
  const address = withNotices(runtime, request.now, target, all);
  return { kind: 'redirect', location: isOurs ? await runtime.overflow.fit(address, request) : address, outcome };
}

async function toSignIn(visit: Visit): Promise<Reply> {
  const { runtime, request } = visit;
  const { addresses, machine, config, overflow } = runtime;
  const signIn = machine.signIn ? addresses.ofAction(machine.signIn) : config.auth?.signIn;
  if (!signIn) return problem('forbidden').reply;
  // A POST cannot be sent again from there, so it returns to the page that sent it.
  const { token, method, address } = request;
  const from = token && findFlow(machine, token.flow);
  const back =
    method === 'get'
      ? withParameter(address, PARAMETER.notices, undefined)
      : ((await wayBackToForm(visit)) ?? (from && addresses.ofShownPage(from, token.text)));
  const next = back && (await overflow.fit(back, request, LONGEST_WAY_BACK));
  return { kind: 'redirect', location: withParameter(signIn, 'next', next) };
}

async function toStranger({ runtime, request }: Visit, { owner }: NotYours): Promise<Reply> {
  if (await runtime.sessions.hasLeft(runtime.pool.reader, owner, request.now)) return problem('expired').reply;
  return problem('invalid-sequence', request.keys.session ? {} : { reason: 'no-cookies' }).reply;
}
