import type Koa from 'koa';
import type { User } from '../context/context.ts';
import type { Request } from '../cycle/request.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { chooseTranslator } from '../i18n/negotiate.ts';
import type { Translator } from '../i18n/translator.ts';
import type { Inspections } from '../inspector/inspection.ts';
import type { Site } from '../render/rendering.ts';
import { randomId } from '../sessions/ids.ts';
import { readCookie } from './cookies.ts';

/** What an edge has for the whole life of an application: the cycle's runtime, and what pages are rendered with. */
export interface Edge extends Runtime, Omit<Site, 'limits' | 'log'> {
  /** Set when a host application says who is signed in. */
  hostUser?: ((ctx: Koa.Context) => User | undefined | Promise<User | undefined>) | undefined;
  compresses: boolean;
  /** Absent in production. */
  inspections?: Inspections | undefined;
}

export const newRequestId = (): string => randomId().slice(0, 12);

export const hostUserOf = ({ hostUser }: Edge, ctx: Koa.Context): Request['hostUser'] =>
  hostUser && (() => hostUser(ctx));

export function translatorOf(edge: Edge, ctx: Koa.Context, query: URLSearchParams): Translator {
  const accepted = ctx.req.headers['accept-language'] ? ctx.acceptsLanguages() : [];
  return chooseTranslator(edge.translators, {
    parameter: query.get('lang'),
    cookie: readCookie(edge, ctx, 'lang'),
    accepted,
  });
}

/** One line for each request, with nothing in it that was typed. The metrics take their labels from it. */
export function logRequest<Details extends object>(
  { log }: Edge,
  ctx: Koa.Context,
  started: number,
  details: Details,
): Details {
  const line = Object.assign(details, {
    status: ctx.response.status,
    ms: Math.round((performance.now() - started) * 10) / 10,
  });
  ctx.state.logged = line;
  log.info(line as object, 'request');
  return line;
}
