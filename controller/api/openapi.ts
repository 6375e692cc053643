import { STATUS_CODES } from 'node:http';
import { LONGEST_KEY } from '../cycle/idempotency.ts';
import { NO_FORM } from '../forms/form.ts';
import { type JsonSchema, schemaOfShape } from '../forms/shape.ts';
import type { Edge } from '../http/edge.ts';
import type { Endpoint, Section } from './endpoint.ts';

const STRING = { type: 'string' };

const PROBLEM = {
  type: 'object',
  description: 'RFC 9457. Nothing was changed.',
  required: ['type', 'status', 'code', 'title', 'detail'],
  properties: {
    type: STRING,
    status: { type: 'integer' },
    code: STRING,
    title: STRING,
    detail: STRING,
    errors: {
      type: 'array',
      items: {
        type: 'object',
        required: ['pointer', 'code', 'detail'],
        properties: { pointer: STRING, code: STRING, detail: STRING, name: STRING, options: { type: 'array' } },
      },
    },
  },
};

const IDEMPOTENCY_KEY = {
  name: 'Idempotency-Key',
  in: 'header',
  description: 'For 24 hours, the same request with the same key gets the first answer and does nothing more.',
  schema: { type: 'string', maxLength: LONGEST_KEY },
};

/** `idType` is that of the `{id}` in its path. */
export type DescribedEndpoint = Endpoint & { idType?: 'integer' | 'string' };

function describe(endpoint: DescribedEndpoint, schemes: readonly string[]): object {
  const { method, operationId, summary, rights, query, body, response, failures, idType } = endpoint;
  const { properties, required } = schemaOfShape(query ?? NO_FORM, 'input') as {
    properties: Record<string, JsonSchema>;
    required: string[];
  };
  const statuses = [
    ...failures,
    422,
    ...(method === 'post' ? [400, 413, 415] : []),
    ...(rights.length > 0 ? [401, 403, 429] : []),
  ];
  const failure = (description = ''): object => ({
    description,
    content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
  });
  return {
    operationId,
    summary,
    description: rights.length > 0 ? `Needs: ${rights.join(', ')}.` : undefined,
    security: rights.length > 0 ? schemes.map((scheme) => ({ [scheme]: [] })) : [],
    parameters: [
      ...(idType ? [{ name: 'id', in: 'path', required: true, schema: { type: idType } }] : []),
      ...queryParameters(properties, required),
      ...(method === 'post' ? [IDEMPOTENCY_KEY] : []),
    ],
    requestBody: body && { required: true, content: { 'application/json': { schema: body } } },
    responses: {
      200: { description: 'OK', content: { 'application/json': { schema: response } } },
      ...Object.fromEntries(statuses.map((status) => [status, failure(STATUS_CODES[status])])),
      default: failure('Another error'),
    },
  };
}

export function openApiDocument(
  { config, addresses, translators, locales }: Edge,
  sections: readonly Section[],
): object {
  const users = config.auth?.users;
  const schemes = [...(users?.authenticate ? ['basic'] : []), ...(users?.authenticateToken ? ['bearer'] : [])];
  const paths: Record<string, object> = {};
  for (const endpoint of sections.flatMap(({ endpoints }) => endpoints))
    paths[`/${endpoint.path}`] = { ...paths[`/${endpoint.path}`], [endpoint.method]: describe(endpoint, schemes) };
  return {
    openapi: '3.1.0',
    info: { title: translators.get(locales[0] as string)?.findIn([], 'title'), version: config.api?.version ?? '1' },
    servers: [{ url: `${addresses.prefix}/api` }],
    paths,
    components: {
      schemas: Object.assign({ Problem: PROBLEM }, ...sections.map(({ schemas }) => schemas)),
      securitySchemes: Object.fromEntries(schemes.map((scheme) => [scheme, { type: 'http', scheme }])),
    },
  };
}

/** An address holds an object's members as `address.town`. */
function queryParameters(properties: object, required: readonly string[], prefix = ''): object[] {
  return Object.entries(properties).flatMap(([name, schema]) =>
    schema.properties
      ? queryParameters(schema.properties, required.includes(name) ? schema.required : [], `${name}.`)
      : { name: prefix + name, in: 'query', required: required.includes(name), schema: notNull(schema) },
  );
}

// In a query, no value is no parameter.
const notNull = ({ type, enum: offered, ...rest }: JsonSchema): JsonSchema => {
  const types = [type].flat().filter((each) => each !== 'null');
  return {
    ...rest,
    type: types.length === 1 ? types[0] : types,
    enum: (offered as unknown[] | undefined)?.filter((each) => each !== null),
  };
};
