import type Koa from 'koa';
import type { User } from '../context/context.ts';
import { findUser } from '../cycle/identify.ts';
import type { Request } from '../cycle/request.ts';
import { readCookie } from './cookies.ts';
import type { Edge } from './edge.ts';

/** The user of a request's session, for code outside the flows. It neither begins a session nor keeps one alive. */
export async function userOfSession(edge: Edge, ctx: Koa.Context, request: Request): Promise<User | undefined> {
  const id = edge.signer.open<string>('session', readCookie(edge, ctx, 'session'))?.payload;
  if (!id) return undefined;
  const { session } = await edge.store.read({ session: id });
  const userId = edge.sessions.valueOf(id, session, request.now)?.userId;
  return userId ? findUser({ runtime: edge, request, change: undefined }, userId) : undefined;
}
