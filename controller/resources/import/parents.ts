import { Fault, type Field, type Reader, type Values } from '../../forms/field.ts';
import { Offers } from '../../forms/options.ts';
import { type InputError, readForm } from '../../forms/read.ts';
import { type Layout, parentOf } from '../../repository/layout.ts';
import type { Id } from '../../repository/types.ts';
import type { Write } from '../../repository/writing.ts';

/** A row's id, or why a label has none. */
type Found = { id: Id } | { reason: InputError['reason'] };

const keyOf = (label: string): string => label.normalize('NFC').toLowerCase();

/** The rows that a column names by their labels, and those that the file would add to them. */
export class Parents {
  /** By placeholder. */
  readonly #added = new Map<unknown, Values>();
  readonly #layout: Layout;
  readonly #reader: Reader;
  readonly #mayCreate: boolean;
  readonly #ids = new Map<string, Found>();
  readonly #labels = new Map<unknown, string>();
  #placeholders = 0;
  #inserted = new Map<unknown, Id | undefined>();

  private constructor(layout: Layout, reader: Reader, mayCreate: boolean) {
    this.#layout = layout;
    this.#reader = reader;
    this.#mayCreate = mayCreate;
  }

  static async load(field: Field, reader: Reader, mayCreate: boolean): Promise<Parents> {
    const parents = new Parents(parentOf(field) as Layout, reader, mayCreate);
    for (const { value, label = '' } of await new Offers().load(field, {}, reader)) {
      parents.#ids.set(
        keyOf(label),
        parents.#ids.has(keyOf(label)) ? { reason: new Fault('several-matches') } : { id: value },
      );
      parents.#labels.set(value, label);
    }
    return parents;
  }

  get added(): Values[] {
    return [...this.#added.values()];
  }

  get addedLabels(): string[] {
    return [...this.#added.keys()].map((id) => String(this.labelOf(id)));
  }

  /** Forgets the rows to be added that none of these references names. */
  keepOnly(references: readonly unknown[]): void {
    const named = new Set(references);
    for (const id of this.#added.keys()) if (!named.has(id)) this.#added.delete(id);
  }

  async find(label: string): Promise<Found> {
    const found = this.#ids.get(keyOf(label)) ?? (await this.#add(label));
    this.#ids.set(keyOf(label), found);
    return found;
  }

  isToBeAdded(id: unknown): boolean {
    return this.#added.has(id);
  }

  labelOf(id: unknown): string | undefined {
    return this.#labels.get(id);
  }

  async insert(save: (layout: Layout, writes: Write[]) => Promise<Id[]>): Promise<void> {
    const writes = this.added.map((values) => ({ item: '', name: this.#layout.labelOf(values), values }));
    const ids = await save(this.#layout, writes);
    this.#inserted = new Map([...this.#added.keys()].map((placeholder, place) => [placeholder, ids[place]]));
  }

  storedId(id: unknown): unknown {
    return this.#inserted.get(id) ?? id;
  }

  async #add(label: string): Promise<Found> {
    const { key, form } = this.#layout.options;
    const unknown = { reason: new Fault('no-match') };
    if (!this.#mayCreate || !key) return unknown;
    const { values, errors } = await readForm(form, { [key]: [label] }, this.#reader);
    if (errors[0]) return errors[0].fields[0] === key ? { reason: errors[0].reason } : unknown;
    const id = this.#nextPlaceholder();
    this.#added.set(id, values);
    this.#labels.set(id, label);
    return { id };
  }

  /** Of the same type as the table's ids, and none of them. No text in PostgreSQL has a NUL. */
  #nextPlaceholder(): Id {
    do this.#placeholders++;
    while (this.#labels.has(-this.#placeholders));
    return this.#layout.ids.jsonType === 'string' ? `\0${this.#placeholders}` : -this.#placeholders;
  }
}
