import type Koa from 'koa';
import type { User } from '../context/context.ts';
import { problem } from '../cycle/reply.ts';
import type { Request } from '../cycle/request.ts';
import { type Db, delegateDb } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import { writesOf } from '../events/access.ts';
import { NO_SCOPES } from '../i18n/translator.ts';
import type { Handrail } from '../machine/middleware.ts';
import { isPlain, readBytes, readJsonBody } from './body.ts';
import { type Edge, newRequestId, translatorOf } from './edge.ts';
import { isSameOrigin } from './request.ts';
import { userOfSession } from './signed-in.ts';

const READING = ['GET', 'HEAD', 'OPTIONS'];

const isRefusedWrite = (error: unknown): boolean =>
  error instanceof Error &&
  ((error instanceof DatabaseError && error.reason === 'read-only') || isRefusedWrite(error.cause));

/** A request on its way through the middleware, and what that may do for it. */
export class Passage {
  readonly request: Request;
  readonly handrail: Handrail;
  readonly #edge: Edge;
  readonly #ctx: Koa.Context;
  /** It could change something, and another site has made a browser send it. */
  #isForeign: boolean;
  #user: Promise<User | undefined> | undefined;
  #body: Promise<unknown> | undefined;

  constructor(edge: Edge, ctx: Koa.Context) {
    const method = READING.includes(ctx.method) ? 'get' : 'post';
    const translator = translatorOf(edge, ctx, new URLSearchParams(ctx.querystring));
    this.request = {
      id: newRequestId(),
      now: edge.clock(),
      method,
      translator,
      scopes: NO_SCOPES,
      client: () => ctx.ip,
    };
    this.#edge = edge;
    this.#ctx = ctx;
    this.#isForeign = method === 'post' && !isSameOrigin(ctx);
    const user = async (): Promise<User | undefined> => {
      if (this.#isForeign) return undefined;
      this.#user ??= this.#findUser();
      return this.#user;
    };
    this.handrail = {
      ...writesOf(edge, { name: 'middleware', request: () => this.#toWrite(), user }),
      db: delegateDb(() => this.db),
      services: edge.services,
      prefix: edge.addresses.prefix,
      user,
      body: () => (this.#body ??= this.#readBody()),
      allowOtherSite: () => {
        this.#isForeign = false;
      },
    };
  }

  get db(): Db {
    return this.#edge.pool[this.request.method === 'get' || this.#isForeign ? 'reader' : 'writer'];
  }

  refuseOtherSite(): void {
    if (this.#isForeign) throw fromOtherSite();
  }

  /** A write that was refused because another site asked for it is no fault of the application's. */
  explain(error: unknown): unknown {
    return this.#isForeign && isRefusedWrite(error) ? fromOtherSite() : error;
  }

  #toWrite(): Request {
    if (this.request.method === 'get')
      throw new Error(
        `A ${this.#ctx.method} can only read, so it cannot fire an event or begin a transaction. Use a POST.`,
      );
    this.refuseOtherSite();
    return this.request;
  }

  async #findUser(): Promise<User | undefined> {
    const { hostUser } = this.#edge;
    return hostUser ? hostUser(this.#ctx) : userOfSession(this.#edge, this.#ctx, this.request);
  }

  async #readBody(): Promise<unknown> {
    const [ctx, { limits }] = [this.#ctx, this.#edge];
    if (ctx.req.readableDidRead) throw new Error('A body parser has read the body already. Use `ctx.request.body`.');
    if (!isPlain(ctx)) return (await readJsonBody(ctx, limits)).value;
    return Object.fromEntries(new URLSearchParams((await readBytes(ctx, limits.formBytes, 'formBytes')).toString()));
  }
}

const fromOtherSite = (): unknown => problem('invalid-sequence', { status: 403 });
