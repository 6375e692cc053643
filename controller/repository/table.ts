import type { Context } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import { withCallSite } from '../database/query-site.ts';
import { recurring } from '../database/recurring.ts';
import { choice, lookup } from '../forms/choice-fields.ts';
import type { Option } from '../forms/field.ts';
import { selectId } from './ids.ts';
import { type AnyTableOptions, Layout, referringTo, withLayout } from './layout.ts';
import { nearestPage } from './paging.ts';
import { matchingLabels, relate, requireAll, requireIds, rowsById, rowsByName } from './reading.ts';
import { removeRows, saveRows } from './saving.ts';
import type { Id, IdFor, IdKind, ListQuery, Options, Related, Table, TableOptions } from './types.ts';

const MOST_SUGGESTED = 20;
const QUERYING = ['one', 'oneNamed', 'find', 'named', 'list', 'save', 'add', 'remove'] as const;

/**
 * Declares a table that has an `id` and, unless `versioned` says otherwise, a `version`.
 *
 * @example
 * export const people = table({ name: 'people', form: personForm, key: 'lastName' });
 * const [{ id }] = await people.save(context, [{ lastName: 'Exemple' }]);
 */
export function table<
  Values,
  const Computed extends string = never,
  const Condition extends string = never,
  Kind extends IdKind = 'integer',
>(
  options: TableOptions<Values, Computed, Condition, Kind>,
): Table<Values, NoInfer<Computed>, NoInfer<Condition>, IdFor<NoInfer<Kind>>> {
  const layout = new Layout(options as unknown as AnyTableOptions);
  const everyOption = recurring(
    `select ${selectId(layout.ids, layout.sqlOf('id'))} as value, ${layout.labelSql()} as label from ${layout.sql} order by 2, 1`,
  );
  const offered = ({ db }: Context): Promise<Option<Id>[]> => db.any(everyOption);
  const built = {
    kind: 'table',
    name: options.name,
    form: options.form,
    one: async (db: Db, id: Id, { with: related }: Options<Related> = {}) =>
      (await relate(db, layout, [...(await rowsById(db, layout, [id])).values()], related))[0],
    oneNamed: async (db: Db, name: string, { with: related }: Options<Related> = {}) =>
      (
        await relate(
          db,
          layout,
          (await rowsByName(db, layout, [name])).flatMap((row) => row ?? []),
          related,
        )
      )[0],
    find: async (db: Db, ids: readonly Id[], { with: related }: Options<Related> = {}) =>
      relate(db, layout, await requireIds(db, layout, ids), related),
    named: async (db: Db, names: readonly string[], { with: related }: Options<Related> = {}) =>
      relate(db, layout, requireAll(layout, await rowsByName(db, layout, names), names), related),
    async list(db: Db, { with: related, ...query }: ListQuery & Options<Related> = {}) {
      const found = await nearestPage(db, layout, query);
      return { ...found, rows: await relate(db, layout, found.rows, related) };
    },
    save: (context: Context, rows: unknown, { with: related = {} }: Options<Related> = {}) =>
      saveRows(context, layout, rows, related),
    add: async (context: Context, row: unknown) => (await saveRows(context, layout, [row], {}))[0],
    remove: (from: Context | Db, rows: unknown) =>
      removeRows('db' in from ? from : { db: from, user: undefined, can: () => false }, layout, rows),
    choice: (field: { optional?: boolean } = {}) => referringTo(layout, choice({ ...field, options: offered })),
    lookup: (field: { optional?: boolean } = {}) =>
      lookup({ ...field, search: (text, { db }) => matchingLabels(db, layout, text, MOST_SUGGESTED) }),
  } as const;
  for (const name of QUERYING) Object.assign(built, { [name]: withCallSite(built[name] as () => Promise<unknown>) });
  return withLayout(built, layout) as unknown as Table<Values, Computed, Condition, IdFor<Kind>>;
}
