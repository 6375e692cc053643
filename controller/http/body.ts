import { isUtf8 } from 'node:buffer';
import type Koa from 'koa';
import getRawBody from 'raw-body';
import { type Limits, OverLimit } from '../common/limits.ts';
import { problem, Stop } from '../cycle/reply.ts';
import { PARAMETER } from '../machine/addresses.ts';
import { readParts, type SentFile } from './multipart.ts';

export interface Body {
  input: URLSearchParams;
  files: SentFile[];
  /** What a program sent instead of a form. */
  json?: { value: unknown };
  fault?: OverLimit | Stop;
}

const nothing = (): Body => ({ input: new URLSearchParams(), files: [] });

/** What a request sent: its query for a GET, and its form for a POST. Half a form, or one over a limit, counts for nothing. */
export async function readBody(
  ctx: Koa.Context,
  query: URLSearchParams,
  limits: Limits,
  isProgram: boolean,
): Promise<Body> {
  try {
    const read = ctx.req.method === 'POST' && readerFor(ctx, isProgram);
    const body: Body = read ? await read(ctx, limits) : { input: query, files: [] };
    if (body.input.size - Number(body.input.has(PARAMETER.token)) > limits.formFields)
      throw new OverLimit('formFields');
    return body;
  } catch (error) {
    return error instanceof OverLimit || error instanceof Stop ? { ...nothing(), fault: error } : nothing();
  }
}

export const isPlain = (ctx: Koa.Context): boolean =>
  /^application\/x-www-form-urlencoded\s*(;|$)/i.test(ctx.req.headers['content-type'] ?? '');

function readerFor(ctx: Koa.Context, isProgram: boolean): (ctx: Koa.Context, limits: Limits) => Promise<Body> {
  if (isPlain(ctx)) return readPlain;
  return isProgram && ctx.is('json') ? readProgram : ctx.is('multipart/form-data') ? readParts : readPlain;
}

export async function readBytes(ctx: Koa.Context, limit: number, name: keyof Limits): Promise<Buffer> {
  const { req } = ctx;
  try {
    return await getRawBody(req, { limit, length: req.headers['content-length'] || null });
  } catch (error) {
    // A browser reads no answer until it has sent everything.
    req.resume();
    throw (error as { type?: string }).type === 'entity.too.large' ? new OverLimit(name) : error;
  }
}

const badJson = (cause: string): Stop =>
  problem('invalid-input', { reason: 'bad-json', values: { cause }, status: 400 });

/** Counted before parsing, so that nothing deep is ever built. */
function depthOf(text: string): number {
  let [depth, deepest, isInString] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (isInString) {
      if (character === '\\') at++;
      else isInString = character !== '"';
    } else if (character === '"') isInString = true;
    else if (character === '[' || character === '{') deepest = Math.max(deepest, ++depth);
    else if (character === ']' || character === '}') depth--;
  }
  return deepest;
}

export async function readJsonBody(ctx: Koa.Context, limits: Limits): Promise<{ text: string; value: unknown }> {
  const bytes = await readBytes(ctx, limits.jsonBytes, 'jsonBytes').catch((error: Error) => {
    throw error instanceof OverLimit ? error : badJson(error.message);
  });
  return parseJson(bytes, limits);
}

/** An empty body is an empty object. */
export function parseJson(bytes: Buffer, { jsonDepth }: Limits): { text: string; value: unknown } {
  if (!isUtf8(bytes)) throw badJson('it is not UTF-8');
  const text = bytes.toString().replace(/^\uFEFF/, '') || '{}';
  if (depthOf(text) > jsonDepth) throw new OverLimit('jsonDepth');
  try {
    return { text, value: JSON.parse(text) };
  } catch (error) {
    throw badJson((error as Error).message);
  }
}

// The text stands in for the fields, so that a copy of the submission is known for one.
async function readProgram(ctx: Koa.Context, limits: Limits): Promise<Body> {
  const { text, value } = await readJsonBody(ctx, limits);
  return { input: new URLSearchParams({ _json: text }), files: [], json: { value } };
}

async function readPlain(ctx: Koa.Context, limits: Limits): Promise<Body> {
  const bytes = await readBytes(ctx, limits.formBytes, 'formBytes');
  return isPlain(ctx) ? { input: new URLSearchParams(bytes.toString()), files: [] } : nothing();
}
