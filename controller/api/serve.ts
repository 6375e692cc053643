import type Koa from 'koa';
import { OverLimit } from '../common/limits.ts';
import type { Context, User } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { SourceTransactions } from '../database/sources.ts';
import { Fault, type Values } from '../forms/field.ts';
import { NO_FORM } from '../forms/form.ts';
import { readerWithout } from '../forms/json.ts';
import { readForm } from '../forms/read.ts';
import { fieldAt, textsOf } from '../forms/texts.ts';
import { Wording } from '../forms/wording.ts';
import { readJsonBody } from '../http/body.ts';
import { buildContext } from '../http/context.ts';
import { identify } from '../http/credentials.ts';
import { describeErrors, pointerTo, sendProblemDetails, writeProblem } from '../http/problem-details.ts';
import { replyTo } from '../http/problems.ts';
import { type ProblemReply, unauthenticated } from '../http/reply.ts';
import { chooseTranslator } from '../http/request.ts';
import type { Runtime } from '../http/runtime.ts';
import { runEffects, transact } from '../http/transact.ts';
import type { Exchange } from '../http/visit.ts';
import { RowsError, type RowsReason, wordedProblems } from '../repository/errors.ts';
import { randomId } from '../sessions/ids.ts';
import { applyCors } from './cors.ts';
import { ApiProblem, apiProblem, type Call, type Endpoint, requireRights } from './endpoint.ts';
import { IdempotencyKey, LONGEST_KEY } from './idempotency.ts';
import { openApiDocument } from './openapi.ts';
import { sectionsOf } from './sections.ts';

const ROW_STATUS: Record<RowsReason, number> = {
  invalid: 422,
  missing: 404,
  stale: 409,
  duplicate: 409,
  referenced: 409,
};

interface Request extends Pick<Exchange, 'runtime' | 'ctx' | 'id' | 'now'> {
  endpoint: Endpoint;
  wording: Wording;
  rowId: number;
}

/** The handler of everything below `/api/`. */
export function createApi(runtime: Runtime): (ctx: Koa.Context, path: string) => Promise<void> {
  const sections = sectionsOf(runtime);
  const byPath = new Map<string, Endpoint[]>();
  for (const endpoint of sections.flatMap(({ endpoints }) => endpoints))
    byPath.set(endpoint.path.toLowerCase(), [...(byPath.get(endpoint.path.toLowerCase()) ?? []), endpoint]);
  let document: string | undefined;

  return async (ctx, given) => {
    const started = performance.now();
    const [path = '', rowId] = given
      .toLowerCase()
      .replace(/\/$/, '')
      .split(/(?<=\/)(\d{1,15})$/);
    const candidates = byPath.get(rowId ? `${path}{id}` : path) ?? [];
    const method = ctx.method === 'HEAD' ? 'get' : ctx.method.toLowerCase();
    const endpoint = candidates.find((each) => each.method === method);
    const wording = new Wording(
      chooseTranslator(runtime, ctx, new URLSearchParams(ctx.querystring)),
      endpoint?.scopes ?? [],
    );
    const exchange = { runtime, ctx, id: randomId().slice(0, 12), now: runtime.clock() };
    ctx.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
    applyCors(ctx, runtime.config.api?.origins);
    try {
      if (method === 'options') ctx.status = 204;
      else if (endpoint) sendAnswer(ctx, await answer({ ...exchange, endpoint, wording, rowId: Number(rowId) }));
      else if (path === 'openapi.json' && method === 'get') {
        document ??= JSON.stringify(openApiDocument(runtime, sections));
        sendAnswer(ctx, document);
      } else if (candidates.length === 0) throw apiProblem(wording, 404, 'unknown-address');
      else {
        ctx.set('Allow', candidates.map((each) => each.method.toUpperCase()).join(', '));
        throw apiProblem(wording, 405, 'wrong-method');
      }
    } catch (error) {
      const failure = error instanceof RowsError ? problemOfRows(error, wording) : error;
      if (failure instanceof ApiProblem) writeProblem(ctx, failure.details);
      else sendProblemDetails(exchange, wording, replyTo(exchange, error) as ProblemReply);
    }
    const ms = Math.round((performance.now() - started) * 10) / 10;
    runtime.log.info(
      { request: exchange.id, flow: 'api', action: endpoint?.operationId, status: ctx.status, ms },
      'request',
    );
  };
}

function sendAnswer(ctx: Koa.Context, json: string): void {
  ctx.type = 'json';
  ctx.body = json;
}

function problemOfRows(error: RowsError, wording: Wording): ApiProblem {
  const problems = wordedProblems(error).toSorted(
    (a, b) => Number(b.reason === error.reason) - Number(a.reason === error.reason),
  );
  const errors = problems.map(({ layout, item, name, field, cause, reason }) => ({
    pointer: item + pointerTo(field),
    code: reason,
    name,
    detail: wording.error({ fields: field ? [field] : [], reason: cause }, layout.options.form),
  }));
  return apiProblem(wording, ROW_STATUS[error.reason], error.reason, errors);
}

async function authenticate({ runtime, ctx }: Request): Promise<User | undefined> {
  const header = ctx.get('authorization');
  const { config, pool, services } = runtime;
  if (runtime.hostUser) return runtime.hostUser(ctx);
  if (!header || !config.auth?.users) return undefined;
  const user = await config.auth.users.find(await identify(runtime, header, ctx.ip, pool.reader), {
    db: pool.reader,
    services,
  });
  if (!user) throw unauthenticated();
  return user;
}

async function readQuery({ ctx, endpoint, wording, runtime }: Request, context: Context): Promise<Values> {
  const form = endpoint.query ?? NO_FORM;
  // Some clients write a list as `id[]=1&id[]=2`, whatever the document says.
  const sent = new URLSearchParams(
    [...new URLSearchParams(ctx.querystring)].map(([name, text]): [string, string] => [
      name.replace(/\[\]$/, ''),
      text,
    ]),
  );
  if (sent.size > runtime.limits.formFields) throw new OverLimit('formFields');
  // Numbers in an address are plain, whatever language the messages are in.
  const { values, errors } = await readForm(form, textsOf(form, sent), { ...readerWithout(context), locale: 'en' });
  // A misspelt filter would otherwise give every row.
  const unknown = [...new Set(sent.keys())].filter((name) => name !== 'lang' && !fieldAt(form, name));
  const all = [...unknown.map((name) => ({ fields: [name], reason: new Fault('undeclared', { name }) })), ...errors];
  if (all.length > 0) throw apiProblem(wording, 422, 'invalid', describeErrors(all, form, wording));
  return values;
}

async function answer(request: Request): Promise<string> {
  const { runtime, ctx, endpoint, wording, now } = request;
  const readOnly = <Result>(work: () => Result): Result => runtime.withDb(() => runtime.pool.reader, work);
  const user = await readOnly(() => authenticate(request));
  requireRights(user, endpoint.rights);
  const handle = async (
    db: Db,
    body: unknown,
    afterCommit: Call['afterCommit'],
    sources?: SourceTransactions,
  ): Promise<string> => {
    const context = buildContext(runtime, {
      db,
      sources,
      session: {},
      user,
      now,
      translator: wording.translator,
      scopes: endpoint.scopes,
    });
    const values = await readQuery(request, context);
    return JSON.stringify(await endpoint.handle({ context, wording, values, body, id: request.rowId, afterCommit }));
  };
  if (endpoint.method === 'get') {
    return readOnly(() =>
      handle(runtime.pool.reader, undefined, () => {
        throw new Error('A GET operation cannot use afterCommit()');
      }),
    );
  }

  // A browser sends this type to another site only if CORS allows it, which keeps remembered Basic logins from abuse.
  if (ctx.request.type.trim().toLowerCase() !== 'application/json') throw apiProblem(wording, 415, 'not-json');
  const { text, value } = await readJsonBody(ctx, runtime.limits);
  const header = ctx.get('idempotency-key');
  if (header.length > LONGEST_KEY) throw apiProblem(wording, 400, 'long-key');
  const key = header ? new IdempotencyKey(header, user, endpoint.operationId, text, now) : undefined;
  const once = (): Promise<string> =>
    transact(runtime, async (transaction, sources) => {
      const earlier = await key?.earlierAnswer(transaction);
      if (earlier === false) throw apiProblem(wording, 422, 'reused-key');
      if (earlier) {
        ctx.set('Idempotent-Replayed', 'true');
        return earlier;
      }
      const effects: (() => unknown)[] = [];
      transaction.introduce(user?.name, 'api');
      const json = await runtime.withDb(
        () => transaction.db,
        () => transaction.unlessLost(handle(transaction.db, value, (effect) => void effects.push(effect), sources)),
      );
      await sources.commitAround(() => transaction.commit(key?.recordSql(json)));
      await runEffects(runtime, request.id, effects);
      return json;
    });
  return key ? runtime.turns.take(key.id, once) : once();
}
