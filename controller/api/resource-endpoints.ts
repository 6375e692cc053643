import { choices } from '../forms/choice-fields.ts';
import { many } from '../forms/compound-fields.ts';
import { Fault, type Field, type Values } from '../forms/field.ts';
import { type Fields, form } from '../forms/form.ts';
import { isPlainObject } from '../forms/json.ts';
import { integer } from '../forms/number-fields.ts';
import { type JsonSchema, project, type Shape, schemaOfShape } from '../forms/shape.ts';
import { text } from '../forms/text-fields.ts';
import { describeErrors } from '../http/problem-details.ts';
import type { ServedTable } from '../machine/declarations.ts';
import type { FlowNode } from '../machine/nodes.ts';
import { commonRights } from '../machine/ways.ts';
import { idField, idInAddress } from '../repository/ids.ts';
import { layoutOf, type StoredRow } from '../repository/layout.ts';
import { PAGE_SIZE, readPage, UnknownPage } from '../repository/paging.ts';
import { isParent, relate, requireAll, requireIds, rowsById, rowsByName } from '../repository/reading.ts';
import { removeRows, saveRows } from '../repository/saving.ts';
import type { AnyTable, Id } from '../repository/types.ts';
import { apiProblem, type Call, camelCase, type Endpoint, type Section } from './endpoint.ts';
import type { DescribedEndpoint } from './openapi.ts';
import { requireWay, waysOf } from './resource-rights.ts';

const MOST_IN_A_PAGE = 1000;
const VERSION = integer({ max: Number.MAX_SAFE_INTEGER });
const KEY_NAMES = ['id', 'version'];
const keyShape = (table: AnyTable): Record<'id' | 'version', Field> => ({
  id: idField(layoutOf(table).ids),
  version: VERSION,
});
const arrayOf = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const named = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
const rowShape = (table: AnyTable): Record<string, Shape> => ({ ...keyShape(table), ...table.form.fields });

interface Relation {
  name: string;
  /** The resource that serves the other table, and whose rights apply. */
  flow: string;
  served: ServedTable;
  isParent: boolean;
}

function schemasOf(
  flow: string,
  { table, forms }: ServedTable,
  relations: readonly Relation[],
): Record<string, JsonSchema> {
  const row = schemaOfShape(rowShape(table), 'output');
  const { id, version } = keyShape(table);
  const optionalKey = { id: { ...id, required: false }, version: { ...version, required: false } };
  const fields = { ...optionalKey, ...table.form.fields, ...forms.edit.fields, ...forms.new.fields };
  const input = schemaOfShape(form(fields), 'input');
  const needed = schemaOfShape(forms.new, 'input').required as string[];
  const keyOf = (each: AnyTable): JsonSchema => schemaOfShape(keyShape(each), 'output');
  const children = relations.filter((relation) => !relation.isParent);
  const adding = (base: JsonSchema, members: [string, JsonSchema][]): JsonSchema => ({
    ...base,
    properties: { ...(base.properties as object), ...Object.fromEntries(members) },
  });
  const expanded = relations.map(({ name, flow: other, isParent }): [string, JsonSchema] => {
    const related = named(`${other}.Row`);
    return [name, isParent ? { anyOf: [(row.properties as Values)[name], related] } : arrayOf(related)];
  });
  const description = `With an id and a version, the fields that change. Without, a new row, which needs: ${needed.join(', ') || 'nothing'}.`;
  return {
    [`${flow}.Row`]: adding(row, expanded),
    [`${flow}.Input`]: adding(
      { ...input, required: [], description },
      children.map(({ name, flow: other }) => [name, arrayOf(named(`${other}.Input`))]),
    ),
    [`${flow}.Saved`]: adding(
      keyOf(table),
      children.map(({ name, served }) => [name, arrayOf(keyOf(served.table))]),
    ),
  };
}

/** Adding needs one right and changing another. A row that only carries its children changes nothing. */
function requireWaysToSave(call: Call, rows: unknown, flow: string, children: readonly Relation[]): void {
  const all = (Array.isArray(rows) ? rows : []).filter(isPlainObject);
  const isOwn = (name: string): boolean => !KEY_NAMES.includes(name) && !children.some((child) => child.name === name);
  const isNew = ({ id }: Values): boolean => id === undefined || id === null;
  if (all.length > 0) requireWay(call, flow, 'view');
  if (all.some(isNew)) requireWay(call, flow, 'add');
  // A child with no field of its own may still be moving to another parent.
  if (all.some((row) => !isNew(row) && (children.length === 0 || Object.keys(row).some(isOwn))))
    requireWay(call, flow, 'update');
  for (const child of children)
    requireWaysToSave(
      call,
      all.flatMap((row) => row[child.name]),
      child.flow,
      [],
    );
}

export function resourceSection(flow: FlowNode, served: ServedTable, all: ReadonlyMap<string, ServedTable>): Section {
  const { table, related, search, queryOf } = served;
  const ways = waysOf(flow);
  const layout = layoutOf(table);
  const relations = Object.entries(related).map(([name, other]): Relation => {
    const [otherFlow, itsOwn] = [...all].find(([, each]) => each.table === other) as [string, ServedTable];
    return { name, flow: otherFlow, served: itsOwn, isParent: isParent(layout, name, layoutOf(other)) };
  });
  const children = relations.filter((relation) => !relation.isParent);
  const editors = new Map(
    [served, ...children.map((child) => child.served)].map((each) => [layoutOf(each.table), each.editor]),
  );
  const withField: Fields =
    relations.length > 0 ? { with: choices({ options: relations.map(({ name }) => name) }) } : {};
  const { columns: _columns, ...listFields } = search.fields;
  const row = named(`${flow.name}.Row`);

  /** Checks the rights first, so that an error does not tell what exists. */
  async function present(call: Call, read: () => Promise<StoredRow[]>): Promise<unknown[]> {
    const { context, values } = call;
    const wanted = relations.filter(({ name }) => (values.with as string[] | undefined)?.includes(name));
    for (const relation of wanted) requireWay(call, relation.flow, 'view');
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
    own: Omit<Endpoint, 'operationId' | 'rights' | 'scopes'> & Partial<DescribedEndpoint>,
  ): Endpoint => ({
    operationId: camelCase(verb, flow.name),
    rights: commonRights(ways.view),
    scopes: flow.messageScopes,
    ...own,
    handle(call) {
      requireWay(call, flow.name, 'view');
      return own.handle(call);
    },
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
        id: many(idField(layout.ids)),
        ...(layout.options.key && { name: many(text()) }),
        ...withField,
      }),
      response: arrayOf(row),
      failures: [404],
      handle(call) {
        const { db } = call.context;
        const { id: ids, name: names = [] } = call.values as { id: Id[]; name?: string[] };
        return present(call, async () => {
          const byId = await rowsById(db, layout, ids);
          const byName = names.length > 0 ? await rowsByName(db, layout, names) : [];
          return requireAll(
            layout,
            [...ids.map((id) => byId.get(layout.ids.read(id) ?? id)), ...byName],
            [...ids, ...names],
          );
        });
      },
    }),
    endpoint('get', {
      method: 'get',
      path: `${flow.name}/{id}`,
      summary: 'One row.',
      idType: layout.ids.jsonType,
      query: form(withField),
      response: row,
      failures: [404],
      handle: async (call) =>
        (await present(call, () => requireIds(call.context.db, layout, [idInAddress(layout.ids, call.id)])))[0],
    }),
    endpoint('save', {
      method: 'post',
      path: flow.name,
      summary: 'Adds and changes rows, all or none, and gives their ids and versions in the same order.',
      body: arrayOf(named(`${flow.name}.Input`)),
      response: arrayOf(named(`${flow.name}.Saved`)),
      failures: [404, 409],
      handle(call) {
        requireWaysToSave(call, call.body, flow.name, children);
        // `afterSave` was written for a page, whose context has this too.
        const context = { ...call.context, afterCommit: (effect: () => unknown) => void call.effects.push(effect) };
        return saveRows(context, layout, call.body, related, editors);
      },
    }),
    endpoint('delete', {
      method: 'post',
      path: `${flow.name}/delete`,
      summary: 'Deletes rows, all or none. A row given with its version must not have changed.',
      rights: [...new Set([...commonRights(ways.view), ...commonRights(ways.delete)])],
      body: arrayOf({
        type: 'object',
        required: ['id'],
        properties: { id: { type: layout.ids.jsonType }, version: { type: 'integer' } },
      }),
      response: schemaOfShape({ deleted: integer() }, 'output'),
      failures: [404, 409],
      async handle(call) {
        requireWay(call, flow.name, 'delete');
        await removeRows(call.context, layout, call.body);
        return { deleted: (call.body as unknown[]).length };
      },
    }),
  ];
  return { endpoints, schemas: schemasOf(flow.name, served, relations) };
}
