import type Koa from 'koa';
import { PARAMETER } from '../machine/addresses.ts';
import { openPageToken } from '../sessions/page-token.ts';
import type { Edge } from './edge.ts';
import type { SessionCookie } from './session-cookie.ts';

/** For a waiting page's script: whether its run has changed. It writes nothing, so it keeps no session alive. */
export async function serveWatch(edge: Edge, ctx: Koa.Context, { sentId }: SessionCookie): Promise<void> {
  const token = openPageToken(edge.signer, new URLSearchParams(ctx.querystring).get(PARAMETER.token));
  const now = edge.clock();
  async function news(): Promise<'same' | 'changed' | 'ended'> {
    const id = token?.run?.reference;
    if (!token?.run || !id || token.expires * 1000 <= now.getTime()) return 'ended';
    const { session, run } = await edge.store.read({ session: sentId, run: id });
    if (edge.sessions.valueOf(sentId, session, now)?.visitor !== token.visitor) return 'ended';
    // A page of a run that a deploy has upgraded is one revision ahead of its row.
    return !run?.data || run.revision > token.run.revision ? 'changed' : 'same';
  }
  // Without the database nobody can tell, and the script asks again later.
  ctx.body = { run: await news().catch(() => 'same') };
}
