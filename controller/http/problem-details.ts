// Errors for programs, as RFC 9457 lays them out.

import type Koa from 'koa';
import { Fault } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { InputError } from '../forms/read.ts';
import type { Wording } from '../forms/wording.ts';
import { describeError } from './describe-error.ts';
import { STATUS } from './problems.ts';
import type { ProblemReply } from './reply.ts';
import type { Exchange } from './visit.ts';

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
  { runtime, ctx, id }: Pick<Exchange, 'runtime' | 'ctx' | 'id'>,
  wording: Wording,
  reply: ProblemReply,
  errors?: ErrorDetail[],
): void {
  const { page, reason, values = {}, status = STATUS[page] } = reply;
  const code = page === 'over-limit' ? page : (reason ?? page);
  const title = wording.translator.find(`handrail.api.titles.${code}`) ?? wording.message(`handrail.titles.${page}`);
  const detail = wording.message([`handrail.problem.${reason ?? page}`, values]);
  writeProblem(
    ctx,
    { status, code, title, detail, errors },
    {
      ...(page === 'over-limit' && { limit: reason }),
      ...('error' in reply && { reference: id, causes: runtime.strict ? describeError(reply.error) : undefined }),
    },
  );
}
