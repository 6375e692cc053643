import type Koa from 'koa';
import { memo } from '../common/memo.ts';
import type { Runtime } from '../cycle/runtime.ts';
import type { Config } from '../machine/config.ts';

/**
 * `mark` stands for the last POST that the browser has had an answer to, which the store may ask about.
 * `browser` is given only with a link back to typed text, and outlasts sessions.
 */
type Cookie = 'session' | 'mark' | 'lang' | 'browser';

type Application = Pick<Runtime, 'config' | 'addresses'>;

const YEAR_SECONDS = 365 * 24 * 60 * 60;

const namesOf = memo(({ name = 'handrail' }: Config) => ({
  session: `${name}.session`,
  mark: `${name}.mark`,
  lang: `${name}.lang`,
  browser: `${name}.browser`,
}));

export const cookieName = ({ config }: Application, cookie: Cookie): string => namesOf(config)[cookie];

export const cookiePath = ({ addresses }: Application): string => addresses.prefix || '/';

// Our values need no quoting, so the header is read and written as it is.
export function readCookie(application: Application, ctx: Koa.Context, cookie: Cookie): string | undefined {
  const header = ctx.req.headers.cookie ?? '';
  const name = cookieName(application, cookie);
  for (let at = header.indexOf(name); at >= 0; at = header.indexOf(name, at + 1)) {
    const start = at + name.length + 1;
    if (header[start - 1] !== '=' || (at > 0 && header[at - 1] !== ' ' && header[at - 1] !== ';')) continue;
    const end = header.indexOf(';', start);
    return header.slice(start, end < 0 ? undefined : end).trim();
  }
  return undefined;
}

export function writeCookie(application: Application, ctx: Koa.Context, cookie: Cookie, value: string): void {
  const lifetime = cookie === 'lang' ? `; max-age=${YEAR_SECONDS}` : '';
  const attributes = `path=${cookiePath(application)}${lifetime}; samesite=lax${ctx.request.secure ? '; secure' : ''}; httponly`;
  const line = `${cookieName(application, cookie)}=${value}; ${attributes}`;
  ctx.res.setHeader(
    'Set-Cookie',
    ctx.res.hasHeader('set-cookie') ? [...otherCookies(application, ctx, cookie), line] : line,
  );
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
