// Bulk changes from outside: nothing about their shape is taken on trust.

import type { Context } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import { Fault, own, type Reader, type Values } from '../forms/field.ts';
import { isPlainObject, readerWithout, readJson } from '../forms/json.ts';
import { Offers } from '../forms/options.ts';
import type { InputError } from '../forms/read.ts';
import { type Place, problemAt, type RowsReason, rowsError, type WordedProblem } from './errors.ts';
import { type Layout, layoutOf, type StoredRow } from './layout.ts';
import { isParent, rowsById } from './reading.ts';
import type { Key, Related } from './types.ts';
import { changedFields, deleteRows, insertRows, updateRows, type Write } from './writing.ts';

interface Item extends Write {
  stored: StoredRow | undefined;
  /** What was given besides the id and the version. */
  given: Values;
  /** Set once it is written. */
  key?: Key;
  parent?: Item;
}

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
    const seen = new Set<unknown>();
    for (const item of this.items) {
      const [id, version] = [item.values.id ?? undefined, item.values.version ?? undefined];
      if (purpose === 'save' && id === undefined && version === undefined) continue;
      item.stored = stored.get(id as number);
      const wrong = Object.entries({ id, version: purpose === 'save' ? version : (version ?? 0) }).find(
        ([, value]) => !Number.isSafeInteger(value),
      );
      if (wrong)
        this.fail(item, 'invalid', wrong[1] === undefined ? new Fault('required') : wrongType('integer'), wrong[0]);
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
  async check(reader: Reader, reference?: string): Promise<void> {
    const offers = new Offers();
    for (const item of this.items) {
      const { stored, parent } = item;
      // Its fields could not be judged without the rest of its row.
      if (!stored && (item.values.id ?? undefined) !== undefined) continue;
      const claimed = reference && item.given[reference];
      if (reference && (claimed ?? undefined) !== undefined && claimed !== parent?.stored?.id)
        this.fail(item, 'invalid', new Fault('other-parent'), reference);
      const given = reference ? { ...item.given, [reference]: parent?.stored?.id ?? 0 } : item.given;
      const { values, errors } = await readJson(this.layout.bulkForm, given, reader, { offers, stored });
      for (const { fields, reason } of errors) this.fail(item, 'invalid', reason, fields[0]);
      item.values = values;
    }
  }

  async write(db: Db): Promise<void> {
    const changes = this.items.map(({ stored, values }) => (stored ? changedFields(this.layout, stored, values) : []));
    const updates = this.items.flatMap((item, index) =>
      changes[index]?.length ? { ...item, values: { ...item.stored, ...item.values } } : [],
    );
    // Updates first, since one may free a name that a new row takes.
    const updated = await updateRows(db, this.layout, updates, [...new Set(changes.flat())]);
    const versions = new Map(updated.map(({ id, version }) => [id, version]));
    const inserted = (
      await insertRows(
        db,
        this.layout,
        this.items.filter(({ stored }) => !stored),
      )
    ).values();
    for (const item of this.items) {
      const { stored } = item;
      item.key = stored ? { id: stored.id, version: versions.get(stored.id) ?? stored.version } : inserted.next().value;
    }
  }
}

export function saveRows(context: Context, layout: Layout, rows: unknown, related: Related): Promise<Key[]> {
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
    const listed = new Map<Item, string[]>();
    for (const { name, batch } of children) {
      for (const parent of parents.items.filter(({ given }) => given[name] !== undefined)) {
        batch.add(parent.given[name], `${parent.item}/${name}`, parent);
        delete parent.given[name];
        listed.set(parent, [...(listed.get(parent) ?? []), name]);
      }
    }
    for (const { batch, reference } of [{ batch: parents, reference: undefined }, ...children]) {
      await batch.lock(db, 'save');
      await batch.check(reader, reference);
    }
    if (problems.length > 0) throw rowsError(problems);

    await parents.write(db);
    for (const [{ key }, names] of listed) for (const name of names) Object.assign(key as Key, { [name]: [] });
    for (const { name, batch, reference } of children) {
      for (const { values, parent } of batch.items) values[reference] = parent?.key?.id;
      await batch.write(db);
      for (const { key, parent } of batch.items)
        (parent?.key as Record<string, Key[]> | undefined)?.[name]?.push(key as Key);
    }
    return parents.items.map(({ key }) => key as Key);
  });
}

export function removeRows(outer: Db, layout: Layout, rows: unknown): Promise<void> {
  return outer.atomically(async (db) => {
    const problems: WordedProblem[] = [];
    const batch = new Batch(layout, problems);
    batch.add(rows, '');
    await batch.lock(db, 'remove');
    for (const item of batch.items)
      for (const name of Object.keys(item.given).filter((each) => !own(layout.fields, each)))
        batch.fail(item, 'invalid', new Fault('undeclared', { name }), name);
    if (problems.length > 0) throw rowsError(problems);
    await deleteRows(db, layout, batch.items);
  });
}
