import type Koa from 'koa';
import type { Runtime } from '../cycle/runtime.ts';

/** `mark` stands for the last POST that the browser has had an answer to, which the store may ask about. */
type Cookie = 'session' | 'mark' | 'lang';

type Application = Pick<Runtime, 'config' | 'addresses'>;

const YEAR_SECONDS = 365 * 24 * 60 * 60;

export const cookieName = ({ config }: Application, cookie: Cookie): string => `${config.name ?? 'handrail'}.${cookie}`;

export const cookiePath = ({ addresses }: Application): string => addresses.prefix || '/';

// Our values need no quoting, so the header is read and written as it is.
export function readCookie(application: Application, ctx: Koa.Context, cookie: Cookie): string | undefined {
  const start = `${cookieName(application, cookie)}=`;
  const pair = ctx.req.headers.cookie?.split(';').find((each) => each.trimStart().startsWith(start));
  return pair?.trim().slice(start.length);
}

export function writeCookie(application: Application, ctx: Koa.Context, cookie: Cookie, value: string): void {
  const lifetime = cookie === 'lang' ? `; max-age=${YEAR_SECONDS}` : '';
  const attributes = `path=${cookiePath(application)}${lifetime}; samesite=lax${ctx.request.secure ? '; secure' : ''}; httponly`;
  const line = `${cookieName(application, cookie)}=${value}; ${attributes}`;
  ctx.res.setHeader('Set-Cookie', [...otherCookies(application, ctx, cookie), line]);
}

/** Takes a cookie out of the response, and leaves the browser with the one that it has. */
export function withdrawCookie(application: Application, ctx: Koa.Context, cookie: Cookie): void {
  if (ctx.res.hasHeader('set-cookie')) ctx.res.setHeader('Set-Cookie', otherCookies(application, ctx, cookie));
}

function otherCookies(application: Application, ctx: Koa.Context, cookie: Cookie): string[] {
  const lines = ctx.res.getHeader('set-cookie') as string | string[] | undefined;
  const start = `${cookieName(application, cookie)}=`;
  return (typeof lines === 'string' ? [lines] : (lines ?? [])).filter((line) => !line.startsWith(start));
}
