// A page is found from the row at its edge rather than by skipping rows, so a deep page costs what the first does.

import type { Db } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import { recurring } from '../database/recurring.ts';
import type { Values } from '../forms/field.ts';
import { defaultSort, sortSql, whereOf } from './conditions.ts';
import { type Layout, literal, parentOf, quote, type StoredRow } from './layout.ts';
import type { Id, ListQuery, Paged } from './types.ts';

const MOST_COUNTED = 10_000;
export const PAGE_SIZE = 50;

/** Beyond which row, which way, in which order, and the number of the page that lies there. */
type Cursor = [order: string, forward: boolean, number: number | null, value: string | null, id: Id];
type Edged = StoredRow & { _at: string | null; _count?: number };

export interface PageQuery extends ListQuery {
  /** More columns for each row: SQL by name. */
  extra?: Readonly<Record<string, string>>;
}

export class UnknownPage extends Error {}

function readCursor(layout: Layout, page: string, order: string): Cursor {
  try {
    const cursor: Cursor = JSON.parse(Buffer.from(page, 'base64url').toString());
    const [its, , number, value, id] = cursor;
    const isWhole =
      layout.ids.read(id) !== undefined && Number.isSafeInteger(number ?? 0) && typeof (value ?? '') === 'string';
    if (its === order && isWhole) return cursor;
  } catch {}
  throw new UnknownPage();
}

class Listing {
  readonly order: string;
  readonly #db: Db;
  readonly layout: Layout;
  readonly #where: string;
  readonly #sort: string;
  readonly #ascending: boolean;
  readonly #extra: PageQuery['extra'];

  constructor(db: Db, layout: Layout, query: PageQuery) {
    this.#extra = query.extra;
    this.#db = db;
    this.layout = layout;
    this.#where = whereOf(layout, query);
    this.#sort = query.sort ?? defaultSort(layout);
    this.#ascending = query.direction !== 'desc';
    this.order = (this.#ascending ? '' : '-') + this.#sort;
  }

  select(extra: string[], forward = true, beyond = 'true'): string {
    const layout = this.layout;
    const way = this.#ascending === forward ? 'asc' : 'desc';
    return `select ${[layout.selection, ...extra].join(', ')} from ${layout.sql} where ${this.#where} and (${beyond})
      order by ${sortSql(layout, this.#sort)} ${way}, ${layout.sqlOf('id')} ${way}`;
  }

  async read(most: number, forward = true, beyond = 'true', skipped = 0): Promise<Edged[]> {
    const computed = Object.entries({ ...this.layout.options.computed, ...this.#extra }).map(
      ([name, sql]) => `(${sql}) as ${quote(name)}`,
    );
    const extra = [...computed, `${sortSql(this.layout, this.#sort)}::text as _at`];
    // It saves a round trip. But a search often fits its first page, which then needs no second look at the table.
    if ((this.#where === 'true' && forward) || beyond !== 'true' || skipped > 0)
      extra.push(`(${this.#countSql()}) as _count`);
    const sql = `${this.select(extra, forward, beyond)} limit ${most} offset ${skipped}`;
    const isFirstOfAll = this.#where === 'true' && beyond === 'true' && forward && skipped === 0;
    return this.layout.read(await this.#db.any<Edged>(isFirstOfAll ? recurring(sql) : sql));
  }

  /** Rows with no value come after all the others. */
  beyond([, forward, , value, edge]: Cursor): string {
    const id = literal(edge);
    const [sorted, key] = [sortSql(this.layout, this.#sort), this.layout.sqlOf('id')];
    const isRising = this.#ascending === forward;
    if (value === null)
      return isRising ? `${sorted} is null and ${key} > ${id}` : `${sorted} is not null or ${key} < ${id}`;
    const past = `(${sorted}, ${key}) ${isRising ? '>' : '<'} (${literal(value)}, ${id})`;
    return isRising && this.layout.mayBeNull(this.#sort) ? `${past} or ${sorted} is null` : past;
  }

  #countSql(): string {
    return `select count(*) from (select from ${this.layout.sql} where ${this.#where} limit ${MOST_COUNTED + 1}) found`;
  }

  async count(): Promise<number> {
    return (await this.#db.one<{ count: number }>(this.#countSql())).count;
  }
}

interface Window {
  rows: Edged[];
  number: number | undefined;
  hasPrevious: boolean;
  hasNext: boolean;
  count?: number;
}

async function windowOf(listing: Listing, page: string, size: number): Promise<Window> {
  if (/^[1-9]\d{0,9}$/.test(page)) {
    const number = Number(page);
    const rows = await listing.read(size + 1, true, 'true', (number - 1) * size);
    return { rows: rows.slice(0, size), number, hasPrevious: number > 1, hasNext: rows.length > size };
  }
  if (page === 'last') {
    const count = await listing.count();
    const number = count > MOST_COUNTED ? undefined : Math.max(Math.ceil(count / size), 1);
    const rows = await listing.read(number ? count - (number - 1) * size : size, false);
    return { rows: rows.reverse(), number, hasPrevious: number !== 1, hasNext: false, count };
  }
  const cursor = readCursor(listing.layout, page, listing.order);
  const [, forward, number] = cursor;
  const found = await Promise.resolve()
    .then(() => listing.read(size + 1, forward, listing.beyond(cursor)))
    .catch((error: unknown) => {
      throw error instanceof DatabaseError && error.reason === 'invalid' ? new UnknownPage() : error;
    });
  const [rows, hasMore] = [found.slice(0, size), found.length > size];
  if (!forward && !hasMore) return windowOf(listing, '1', size);
  return {
    rows: forward ? rows : rows.reverse(),
    number: number === null ? undefined : Math.max(number, 2),
    hasPrevious: true,
    hasNext: !forward || hasMore,
  };
}

// A rest pattern would do, at several times the cost.
function withoutEdges(rows: Edged[]): StoredRow[] {
  const names = Object.keys(rows[0] ?? {}).filter((name) => name !== '_at' && name !== '_count');
  return rows.map((row) => {
    const copy: Values = {};
    for (const name of names) copy[name] = row[name];
    return copy as StoredRow;
  });
}

/** Exactly the page that was asked for, which may be empty, or else `UnknownPage`. */
export async function readPage(db: Db, layout: Layout, query: PageQuery): Promise<Paged<StoredRow>> {
  const { page = '1', size = PAGE_SIZE } = query;
  if (!Number.isInteger(size) || size < 1)
    throw new TypeError(`A page's size must be a whole number above 0, not ${size}`);
  const listing = new Listing(db, layout, query);
  const { rows, number, hasPrevious, hasNext, ...known } = await windowOf(listing, page, size);
  const count = known.count ?? rows[0]?._count ?? (hasPrevious || hasNext ? await listing.count() : rows.length);
  const hasMore = count > MOST_COUNTED;
  const cursorAt = (row: Edged | undefined, step: 1 | -1): string | undefined => {
    const cursor = row && ([listing.order, step > 0, number ? number + step : null, row._at, row.id] satisfies Cursor);
    return cursor && Buffer.from(JSON.stringify(cursor)).toString('base64url');
  };
  return {
    rows: withoutEdges(rows),
    count: Math.min(count, MOST_COUNTED),
    hasMore,
    number,
    pages: hasNext ? (hasMore ? undefined : Math.max(Math.ceil(count / size), (number ?? 0) + 1)) : number,
    previous: hasPrevious ? cursorAt(rows[0], -1) : undefined,
    next: hasNext ? cursorAt(rows.at(-1), 1) : undefined,
    last: hasNext ? 'last' : undefined,
  };
}

/** For people: an address from before a deletion or a change of order still shows something. */
export async function nearestPage(db: Db, layout: Layout, query: PageQuery): Promise<Paged<StoredRow>> {
  try {
    const found = await readPage(db, layout, query);
    return found.rows.length === 0 && found.count > 0 ? await readPage(db, layout, { ...query, page: 'last' }) : found;
  } catch (error) {
    if (!(error instanceof UnknownPage)) throw error;
    return readPage(db, layout, { ...query, page: '1' });
  }
}

/** Every row of a list, with each reference as its row's label. */
export async function* labelledBatches(db: Db, layout: Layout, query: ListQuery): AsyncIterable<Values[]> {
  // Of two columns with one name, the driver keeps the later.
  const labels = Object.keys(layout.fields)
    .filter((name) => parentOf(layout.fields[name]))
    .map((name) => `${sortSql(layout, name)} as ${quote(name)}`);
  for await (const rows of db.batches<Values>(new Listing(db, layout, query).select(labels))) yield layout.read(rows);
}
