import type { Context } from '../context/context.ts';
import type { Caller } from '../cycle/caller.ts';
import type { Effect } from '../cycle/steps/run-module.ts';
import type { Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import type { JsonSchema } from '../forms/shape.ts';
import type { Wording } from '../forms/wording.ts';
import type { ErrorDetail, ProblemDetails } from '../http/problem-details.ts';

/** One request to an endpoint. */
export interface Call {
  caller: Caller;
  context: Context;
  wording: Wording;
  /** The checked query. */
  values: Values;
  body: unknown;
  /** The `{id}` of the path. */
  id: string;
  /** What is to be done after the commit. */
  effects: Effect[];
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

export { checkRights as requireRights } from '../cycle/steps/rights.ts';

export const camelCase = (...words: string[]): string =>
  words.join('-').replace(/-+(.)/g, (_, first: string) => first.toUpperCase());
