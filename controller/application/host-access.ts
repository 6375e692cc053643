import type Koa from 'koa';
import type { Access } from '../context/access.ts';
import type { User } from '../context/context.ts';
import type { Request } from '../cycle/request.ts';
import { writesOf } from '../events/access.ts';
import { type Edge, newRequestId } from '../http/edge.ts';
import { userOfSession } from '../http/signed-in.ts';
import { NO_SCOPES, type Translator } from '../i18n/translator.ts';

/** A host's code belongs to no request of Handrail's, so it may always write, and has the default language. */
export function hostAccess(
  edge: Edge,
  hostUser: Edge['hostUser'],
): Access & { user(ctx: Koa.Context): Promise<User | undefined> } {
  const translator = edge.translators.get(edge.locales[0] as string) as Translator;
  const request = (): Request => ({
    id: newRequestId(),
    now: edge.clock(),
    method: 'post',
    translator,
    scopes: NO_SCOPES,
    client: () => '',
  });
  return {
    ...writesOf(edge, { name: 'host', request, user: () => undefined }),
    db: edge.pool.writer,
    services: edge.services,
    user: async (ctx) => (hostUser ? hostUser(ctx) : userOfSession(edge, ctx, request())),
  };
}
