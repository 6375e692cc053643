import type { Context, User } from '../context/context.ts';
import type { Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { JsonSchema } from '../forms/shape.ts';
import type { Wording } from '../forms/wording.ts';
import type { ErrorDetail, ProblemDetails } from '../http/problem-details.ts';
import { problem, unauthenticated } from '../http/reply.ts';
import { hasRights } from '../machine/rights.ts';

/** One request to an endpoint. */
export interface Call {
  context: Context;
  wording: Wording;
  /** The checked query. */
  values: Values;
  body: unknown;
  /** The `{id}` of the path. */
  id: number;
  afterCommit(effect: () => unknown): void;
}

/** An address of the API. Both the router and the OpenAPI document are made from these. */
export interface Endpoint {
  method: 'get' | 'post';
  /** Below `/api/`. */
  path: string;
  operationId: string;
  summary: string;
  /** Needed for any call. Some calls need more. */
  rights: readonly string[];
  /** Where its texts are looked for. */
  scopes: readonly string[];
  query?: Form | undefined;
  body?: JsonSchema | undefined;
  response: JsonSchema;
  /** The statuses of its own failures. */
  failures: readonly number[];
  handle(call: Call): Promise<unknown>;
}

export interface Section {
  endpoints: Endpoint[];
  schemas?: Record<string, JsonSchema>;
}

/** Ends a call with an error, and undoes what it did. */
export class ApiProblem {
  readonly details: ProblemDetails;

  constructor(details: ProblemDetails) {
    this.details = details;
  }
}

export function apiProblem(
  wording: Wording,
  status: number,
  code: string,
  errors?: readonly ErrorDetail[],
): ApiProblem {
  const title = wording.message(`handrail.api.titles.${code}`);
  return new ApiProblem({
    status,
    code,
    title,
    detail: errors?.[0]?.detail ?? wording.message(`handrail.api.details.${code}`),
    errors,
  });
}

export function requireRights(user: User | undefined, rights: readonly string[]): void {
  if (!hasRights(user, rights)) throw user ? problem('forbidden') : unauthenticated();
}

export const camelCase = (...words: string[]): string =>
  words.join('-').replace(/-+(.)/g, (_, first: string) => first.toUpperCase());
