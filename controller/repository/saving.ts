// Bulk changes from outside: nothing about their shape is taken on trust.

import type { Context } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import { Fault, own, type Reader, type Values } from '../forms/field.ts';
import { isPlainObject, readerWithout, readJson } from '../forms/json.ts';
import { Offers } from '../forms/options.ts';
import type { CheckedInput, InputError } from '../forms/read.ts';
import { type Place, problemAt, type RowsReason, rowsError, type WordedProblem } from './errors.ts';
import { type Layout, layoutOf, parentOf, type StoredKey, type StoredRow } from './layout.ts';
import { isParent, rowsById } from './reading.ts';
import type { Deleter, Id, Related } from './types.ts';
import { changesTo, deleteRows, type Write, writeRows } from './writing.ts';

export interface Edit extends Pick<CheckedInput, 'values' | 'errors'> {
  /** It has more to store than columns, so its row gets a new version even if those stay as they are. */
  hasMore?: boolean;
  /** Runs once every row of the call is written. */
  afterSave?: ((id: Id) => unknown) | undefined;
}

/** Checks what is given for one row. Without one, the table's own form does. */
export type Editor = (given: Values, stored: StoredRow | undefined, reader: Reader, offers: Offers) => Promise<Edit>;

interface Item extends Write {
  stored: StoredRow | undefined;
  /** What was given besides the id and the version. */
  given: Values;
  /** Set once it is written. */
  key?: StoredKey;
  edit?: Edit;
  parent?: Item;
}

const isAbsent = (value: unknown): boolean => value === undefined || value === null;
const wrongType = (expected: string): Fault => new Fault('type', { expected });

/** Reads the ids and versions of a list, and locks the rows that they name. */
class Batch {
  readonly layout: Layout;
  readonly items: Item[] = [];
  readonly #problems: WordedProblem[];

  constructor(layout: Layout, problems: WordedProblem[]) {
    this.layout = layout;
    this.#problems = problems;
  }

  fail(place: Place, reason: RowsReason, cause?: InputError['reason'], field?: string): void {
    this.#problems.push(problemAt(this.layout, place, reason, cause, field));
  }

  add(rows: unknown, path: string, parent?: Item): void {
    if (!Array.isArray(rows)) {
      this.fail({ item: path, name: parent?.name }, 'invalid', wrongType('array'));
      return;
    }
    for (const [index, row] of rows.entries()) {
      const item = `${path}/${index}`;
      if (!isPlainObject(row)) this.fail({ item, name: undefined }, 'invalid', wrongType('object'));
      else {
        const { id, version, ...given } = row;
        const name = this.layout.labelOf(row);
        this.items.push({ item, name: name || undefined, values: { id, version }, given, stored: undefined, parent });
      }
    }
  }

  async lock(db: Db, purpose: 'save' | 'remove'): Promise<void> {
    const stored = await rowsById(
      db,
      this.layout,
      this.items.flatMap(({ values }) => values.id ?? []),
      true,
    );
    const { ids } = this.layout;
    const seen = new Set<unknown>();
    for (const item of this.items) {
      const [id, version] = [ids.read(item.values.id), item.values.version ?? undefined];
      if (purpose === 'save' && isAbsent(item.values.id) && version === undefined) continue;
      item.stored = stored.get(id as Id);
      const hasIdType = ids.jsonType === 'string' ? typeof item.values.id === 'string' : id !== undefined;
      const refuse = (name: 'id' | 'version', type: string): void =>
        this.fail(item, 'invalid', isAbsent(item.values[name]) ? new Fault('required') : wrongType(type), name);
      if (!hasIdType) refuse('id', ids.jsonType);
      else if (!Number.isSafeInteger(purpose === 'save' ? version : (version ?? 0))) refuse('version', 'integer');
      else if (!item.stored) this.fail(item, 'missing');
      else {
        item.name = this.layout.labelOf(item.stored);
        if (seen.has(id)) this.fail(item, 'duplicate', new Fault('listed-twice'), 'id');
        else if (version !== undefined && version !== item.stored.version) this.fail(item, 'stale');
      }
      seen.add(id);
    }
  }

  /** A child's reference is its parent's to set, so it is read as if it were there. */
  async check(reader: Reader, editor: Editor | undefined, reference?: string): Promise<void> {
    const offers = new Offers();
    const toCome = reference && parentOf(this.layout.fields[reference])?.ids.jsonType === 'string' ? '0' : 0;
    for (const item of this.items) {
      const { stored, parent } = item;
      // Its fields could not be judged without the rest of its row.
      if (!stored && !isAbsent(item.values.id)) continue;
      if (reference && !isAbsent(item.given[reference]) && item.given[reference] !== parent?.stored?.id)
        this.fail(item, 'invalid', new Fault('other-parent'), reference);
      const given = reference ? { ...item.given, [reference]: parent?.stored?.id ?? toCome } : item.given;
      item.edit = await (editor?.(given, stored, reader, offers) ??
        readJson(this.layout.bulkForm, given, reader, { offers, stored }));
      for (const { fields, reason } of item.edit.errors) this.fail(item, 'invalid', reason, fields[0]);
      item.values = item.edit.values;
    }
  }

  async write(context: Context): Promise<void> {
    for (const item of this.items) {
      if (!item.stored) continue;
      item.values = changesTo(this.layout, item.stored, item.values);
      item.key = { id: item.stored.id, version: item.stored.version };
    }
    const writes = this.items.filter(
      ({ stored, values, edit }) => !stored || edit?.hasMore || Object.keys(values).length > 0,
    );
    const keys = await writeRows(context, this.layout, writes);
    for (const [index, item] of writes.entries()) item.key = keys[index];
  }

  async runAfterSave(db: Db): Promise<void> {
    const items = this.items.filter(({ edit }) => edit?.afterSave);
    const keys = items.map(({ key }) => key as StoredKey);
    for (const { edit, key } of items) await edit?.afterSave?.(key?.id as Id);
    // It may have changed its row again.
    const rows = await rowsById(
      db,
      this.layout,
      keys.map(({ id }) => id),
    );
    for (const key of keys) key.version = rows.get(key.id)?.version ?? key.version;
  }
}

export function saveRows(
  context: Context,
  layout: Layout,
  rows: unknown,
  related: Related,
  editors?: ReadonlyMap<Layout, Editor>,
): Promise<StoredKey[]> {
  return context.db.atomically(async (db) => {
    const reader = readerWithout({ ...context, db });
    const problems: WordedProblem[] = [];
    const parents = new Batch(layout, problems);
    parents.add(rows, '');
    const children = Object.entries(related)
      .filter(([name, table]) => !isParent(layout, name, layoutOf(table)))
      .map(([name, table]) => ({
        name,
        batch: new Batch(layoutOf(table), problems),
        reference: layout.fieldOfChild(layoutOf(table)),
      }));
    const batches = [{ batch: parents, reference: undefined }, ...children];
    const listed = new Map<Item, string[]>();
    for (const { name, batch } of children) {
      for (const parent of parents.items.filter(({ given }) => given[name] !== undefined)) {
        batch.add(parent.given[name], `${parent.item}/${name}`, parent);
        delete parent.given[name];
        listed.set(parent, [...(listed.get(parent) ?? []), name]);
      }
    }
    for (const { batch, reference } of batches) {
      await batch.lock(db, 'save');
      await batch.check(reader, editors?.get(batch.layout), reference);
    }
    if (problems.length > 0) throw rowsError(problems);

    await parents.write(reader);
    for (const [{ key }, names] of listed) for (const name of names) Object.assign(key as StoredKey, { [name]: [] });
    for (const { name, batch, reference } of children) {
      for (const { values, parent } of batch.items) values[reference] = parent?.key?.id;
      await batch.write(reader);
      for (const { key, parent } of batch.items)
        (parent?.key as Record<string, StoredKey[]> | undefined)?.[name]?.push(key as StoredKey);
    }
    for (const { batch } of batches) await batch.runAfterSave(db);
    return parents.items.map(({ key }) => key as StoredKey);
  });
}

export function removeRows(deleter: Deleter, layout: Layout, rows: unknown): Promise<void> {
  return deleter.db.atomically(async (db) => {
    const problems: WordedProblem[] = [];
    const batch = new Batch(layout, problems);
    batch.add(rows, '');
    await batch.lock(db, 'remove');
    for (const item of batch.items)
      for (const name of Object.keys(item.given).filter((each) => !own(layout.fields, each)))
        batch.fail(item, 'invalid', new Fault('undeclared', { name }), name);
    if (problems.length > 0) throw rowsError(problems);
    await deleteRows({ ...deleter, db }, layout, batch.items as (Item & { stored: StoredRow })[]);
  });
}
