// Errors for programs, as RFC 9457 lays them out.

import type Koa from 'koa';
import { describeError } from '../common/describe-error.ts';
import { type ProblemReply, statusOf } from '../cycle/reply.ts';
import { Fault } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { InputError } from '../forms/read.ts';
import type { Wording } from '../forms/wording.ts';
import type { Edge } from './edge.ts';

export interface ErrorDetail {
  /** Into the request's body or query. */
  pointer: string;
  code: string;
  detail: string;
  /** The key, the label or the id of the row at fault. */
  name?: string | undefined;
}

export interface ProblemDetails {
  status: number;
  code: string;
  title: string;
  detail: string;
  errors?: readonly ErrorDetail[] | undefined;
}

/** A control's name, such as `lists.2.votes`, as a JSON pointer. */
export const pointerTo = (name = ''): string =>
  name && `/${name.replaceAll('~', '~0').replaceAll('/', '~1').replaceAll('.', '/')}`;

export function describeErrors(
  errors: readonly InputError[],
  form: Form | undefined,
  wording: Wording,
  item = '',
): ErrorDetail[] {
  return errors.map((error) => ({
    pointer: item + pointerTo(error.fields[0]),
    code: error.reason instanceof Fault ? error.reason.rule : ([error.reason].flat()[0] as string),
    detail: wording.error(error, form),
  }));
}

export function writeProblem(ctx: Koa.Context, problem: ProblemDetails, more: object = {}): void {
  ctx.status = problem.status;
  if (problem.status === 401) ctx.set('WWW-Authenticate', 'Basic realm="api", charset="UTF-8", Bearer');
  ctx.set('Content-Type', 'application/problem+json');
  ctx.body = JSON.stringify({ type: `urn:handrail:problem:${problem.code}`, ...problem, ...more });
}

/** What would be a built-in page. */
export function sendProblemDetails(
  { strict }: Edge,
  ctx: Koa.Context,
  id: string,
  wording: Wording,
  reply: ProblemReply,
  errors?: ErrorDetail[],
): void {
  const { page, reason, values = {}, retrySeconds } = reply;
  if (retrySeconds !== undefined) ctx.set('Retry-After', String(retrySeconds));
  const code = page === 'over-limit' || reason === 'no-cookies' ? page : (reason ?? page);
  const title = wording.translator.find(`handrail.api.titles.${code}`) ?? wording.message(`handrail.titles.${page}`);
  const detail = wording.message([`handrail.problem.${reason ?? page}`, values]);
  writeProblem(
    ctx,
    { status: statusOf(reply), code, title, detail, errors },
    {
      ...(page === 'over-limit' && { limit: reason }),
      ...('error' in reply && { reference: id, causes: strict ? describeError(reply.error) : undefined }),
    },
  );
}
