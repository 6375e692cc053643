import { choices } from '../forms/choice-fields.ts';
import { many } from '../forms/compound-fields.ts';
import { Fault, type Values } from '../forms/field.ts';
import { type Fields, form } from '../forms/form.ts';
import { isPlainObject } from '../forms/json.ts';
import { integer } from '../forms/number-fields.ts';
import { type JsonSchema, project, type Shape, schemaOfShape } from '../forms/shape.ts';
import { text } from '../forms/text-fields.ts';
import { describeErrors } from '../http/problem-details.ts';
import type { ServedTable } from '../machine/declarations.ts';
import type { FlowNode } from '../machine/nodes.ts';
import { layoutOf, type StoredRow } from '../repository/layout.ts';
import { PAGE_SIZE, readPage, UnknownPage } from '../repository/paging.ts';
import { isParent, relate, requireAll, requireIds, rowsById, rowsByName } from '../repository/reading.ts';
import { removeRows, saveRows } from '../repository/saving.ts';
import type { AnyTable } from '../repository/types.ts';
import { apiProblem, type Call, camelCase, type Endpoint, requireRights, type Section } from './endpoint.ts';

const MOST_IN_A_PAGE = 1000;
const KEY = { id: integer(), version: integer() };
const arrayOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const named = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
const rowShape = ({ form }: AnyTable): Record<string, Shape> => ({ ...KEY, ...form.fields });

interface Relation {
  name: string;
  /** The resource that serves the other table, and whose rights apply. */
  flow: string;
  served: ServedTable;
  isParent: boolean;
}

function schemasOf(flow: string, { table }: ServedTable, relations: readonly Relation[]): Record<string, JsonSchema> {
  const row = schemaOfShape(rowShape(table), 'output');
  const optionalKey = { id: integer({ optional: true }), version: integer({ optional: true }) };
  const input = schemaOfShape(form({ ...optionalKey, ...table.form.fields }), 'input');
  const key = schemaOfShape(KEY, 'output');
  const children = relations.filter((relation) => !relation.isParent);
  const adding = (base: JsonSchema, members: [string, JsonSchema][]): JsonSchema => ({
    ...base,
    properties: { ...(base.properties as object), ...Object.fromEntries(members) },
  });
  const expanded = relations.map(({ name, flow: other, isParent }): [string, JsonSchema] => {
    const related = named(`${other}.Row`);
    return [name, isParent ? { anyOf: [(row.properties as Values)[name], related] } : arrayOf(related)];
  });
  const description = `With an id and a version, the fields that change. Without, a new row, which needs: ${(input.required as string[]).join(', ') || 'nothing'}.`;
  return {
    [`${flow}.Row`]: adding(row, expanded),
    [`${flow}.Input`]: adding(
      { ...input, required: [], description },
      children.map(({ name, flow: other }) => [name, arrayOf(named(`${other}.Input`))]),
    ),
    [`${flow}.Saved`]: adding(
      key,
      children.map(({ name }) => [name, arrayOf(key)]),
    ),
  };
}

/** Adding needs one right and changing another. A row that only carries its children changes nothing. */
function rightsToSave(rows: unknown, { rights }: ServedTable, children: readonly Relation[]): string[] {
  const all = (Array.isArray(rows) ? rows : []).filter(isPlainObject);
  const isOwn = (name: string): boolean => !(name in KEY) && !children.some((child) => child.name === name);
  const isNew = ({ id }: Values): boolean => id === undefined || id === null;
  return [
    ...(all.length > 0 ? rights.view : []),
    ...(all.some(isNew) ? rights.add : []),
    // A child with no field of its own may still be moving to another parent.
    ...(all.some((row) => !isNew(row) && (children.length === 0 || Object.keys(row).some(isOwn))) ? rights.update : []),
    ...children.flatMap(({ name, served }) =>
      rightsToSave(
        all.flatMap((row) => row[name]),
        served,
        [],
      ),
    ),
  ];
}

export function resourceSection(flow: FlowNode, served: ServedTable, all: ReadonlyMap<string, ServedTable>): Section {
  const { table, related, rights, search, queryOf } = served;
  const layout = layoutOf(table);
  const relations = Object.entries(related).map(([name, other]): Relation => {
    const [otherFlow, itsOwn] = [...all].find(([, each]) => each.table === other) as [string, ServedTable];
    return { name, flow: otherFlow, served: itsOwn, isParent: isParent(layout, name, layoutOf(other)) };
  });
  const children = relations.filter((relation) => !relation.isParent);
  const withField: Fields =
    relations.length > 0 ? { with: choices({ options: relations.map(({ name }) => name) }) } : {};
  const { columns: _columns, ...listFields } = search.fields;
  const row = named(`${flow.name}.Row`);

  /** Checks the rights first, so that an error does not tell what exists. */
  async function present({ context, values }: Call, read: () => Promise<StoredRow[]>): Promise<unknown[]> {
    const wanted = relations.filter(({ name }) => (values.with as string[] | undefined)?.includes(name));
    requireRights(
      context.user,
      wanted.flatMap((relation) => relation.served.rights.view),
    );
    const rows = await relate(
      context.db,
      layout,
      await read(),
      Object.fromEntries(wanted.map(({ name, served }) => [name, served.table])),
    );
    const shapes = wanted.map(({ name, served, isParent }) => [
      name,
      isParent ? rowShape(served.table) : [rowShape(served.table)],
    ]);
    return project([{ ...rowShape(table), ...Object.fromEntries(shapes) }], rows) as unknown[];
  }

  const endpoint = (
    verb: string,
    own: Omit<Endpoint, 'operationId' | 'rights' | 'scopes'> & Partial<Endpoint>,
  ): Endpoint => ({
    operationId: camelCase(verb, flow.name),
    rights: rights.view,
    scopes: flow.messageScopes,
    ...own,
  });

  const endpoints = [
    endpoint('list', {
      method: 'get',
      path: flow.name,
      summary: 'A page of rows. Give its "next" as "page" to go on.',
      query: form({ ...listFields, size: integer({ min: 1, max: MOST_IN_A_PAGE, default: PAGE_SIZE }), ...withField }),
      response: {
        type: 'object',
        required: ['rows', 'count', 'hasMore', 'next'],
        properties: {
          rows: arrayOf(row),
          count: { type: 'integer', description: 'The rows in all the pages. Counting stops at 10,000.' },
          hasMore: { type: 'boolean', description: 'There are more rows than were counted.' },
          next: { type: ['string', 'null'] },
        },
      },
      failures: [],
      async handle(call) {
        const query = { ...queryOf(call.values), size: call.values.size as number };
        const {
          rows,
          count,
          hasMore,
          next = null,
        } = await readPage(call.context.db, layout, query).catch((error: unknown) => {
          if (!(error instanceof UnknownPage)) throw error;
          throw apiProblem(
            call.wording,
            422,
            'invalid',
            describeErrors([{ fields: ['page'], reason: new Fault('invalid') }], undefined, call.wording),
          );
        });
        return { rows: await present(call, async () => rows), count, hasMore, next };
      },
    }),
    endpoint('read', {
      method: 'get',
      path: `${flow.name}/read`,
      summary: 'The rows with these ids, then those with these names, in the order asked for.',
      query: form({
        id: many(integer({ max: Number.MAX_SAFE_INTEGER })),
        ...(layout.options.key && { name: many(text()) }),
        ...withField,
      }),
      response: arrayOf(row),
      failures: [404],
      handle(call) {
        const { db } = call.context;
        const { id: ids, name: names = [] } = call.values as { id: number[]; name?: string[] };
        return present(call, async () => {
          const byId = await rowsById(db, layout, ids);
          const byName = names.length > 0 ? await rowsByName(db, layout, names) : [];
          return requireAll(layout, [...ids.map((id) => byId.get(id)), ...byName], [...ids, ...names]);
        });
      },
    }),
    endpoint('get', {
      method: 'get',
      path: `${flow.name}/{id}`,
      summary: 'One row.',
      query: form(withField),
      response: row,
      failures: [404],
      handle: async (call) => (await present(call, () => requireIds(call.context.db, layout, [Number(call.id)])))[0],
    }),
    endpoint('save', {
      method: 'post',
      path: flow.name,
      summary: 'Adds and changes rows, all or none, and gives their ids and versions in the same order.',
      body: arrayOf(named(`${flow.name}.Input`)),
      response: arrayOf(named(`${flow.name}.Saved`)),
      failures: [404, 409],
      handle({ context, body }) {
        requireRights(context.user, rightsToSave(body, served, children));
        return saveRows(context, layout, body, related);
      },
    }),
    endpoint('delete', {
      method: 'post',
      path: `${flow.name}/delete`,
      summary: 'Deletes rows, all or none. A row given with its version must not have changed.',
      rights: [...rights.view, ...rights.delete],
      body: arrayOf({
        type: 'object',
        required: ['id'],
        properties: { id: { type: 'integer' }, version: { type: 'integer' } },
      }),
      response: schemaOfShape({ deleted: integer() }, 'output'),
      failures: [404, 409],
      async handle({ context, body }) {
        await removeRows(context.db, layout, body);
        return { deleted: (body as unknown[]).length };
      },
    }),
  ];
  return { endpoints, schemas: schemasOf(flow.name, served, relations) };
}
