import type { Db } from '../../database/db.ts';
import { Fault, type Field, type Reader, type Values } from '../../forms/field.ts';
import { Offers } from '../../forms/options.ts';
import { type InputError, readForm } from '../../forms/read.ts';
import { type Layout, parentOf } from '../../repository/layout.ts';
import type { Key } from '../../repository/types.ts';
import { insertRows } from '../../repository/writing.ts';

const keyOf = (label: string): string => label.normalize('NFC').toLowerCase();

/** The rows that a column names by their labels, and those that the file would add to them. */
export class Parents {
  /** By placeholder. */
  readonly #added = new Map<unknown, Values>();
  readonly #layout: Layout;
  readonly #reader: Reader;
  readonly #mayCreate: boolean;
  readonly #ids = new Map<string, number | InputError['reason']>();
  readonly #labels = new Map<unknown, string>();
  #inserted = new Map<unknown, Key['id'] | undefined>();

  private constructor(layout: Layout, reader: Reader, mayCreate: boolean) {
    this.#layout = layout;
    this.#reader = reader;
    this.#mayCreate = mayCreate;
  }

  static async load(field: Field, reader: Reader, mayCreate: boolean): Promise<Parents> {
    const parents = new Parents(parentOf(field) as Layout, reader, mayCreate);
    for (const { value, label = '' } of await new Offers().load(field, {}, reader)) {
      parents.#ids.set(keyOf(label), parents.#ids.has(keyOf(label)) ? new Fault('several-matches') : Number(value));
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

  async idOf(label: string | undefined): Promise<number | undefined | Exclude<InputError['reason'], string>> {
    if (!label) return undefined;
    const found = this.#ids.get(keyOf(label)) ?? (await this.#add(label));
    this.#ids.set(keyOf(label), found);
    return typeof found === 'string' ? [found, {}] : found;
  }

  labelOf(id: unknown): string | undefined {
    return this.#labels.get(id);
  }

  async insert(db: Db): Promise<void> {
    const writes = this.added.map((values) => ({ item: '', name: this.#layout.labelOf(values), values }));
    const keys = await insertRows(db, this.#layout, writes);
    this.#inserted = new Map([...this.#added.keys()].map((placeholder, place) => [placeholder, keys[place]?.id]));
  }

  storedId(id: unknown): unknown {
    return this.#inserted.get(id) ?? id;
  }

  async #add(label: string): Promise<number | InputError['reason']> {
    const { key, form } = this.#layout.options;
    if (!this.#mayCreate || !key) return new Fault('no-match');
    const { values, errors } = await readForm(form, { [key]: [label] }, this.#reader);
    if (errors[0]) return errors[0].fields[0] === key ? errors[0].reason : new Fault('no-match');
    const id = -(this.#added.size + 1);
    this.#added.set(id, values);
    this.#labels.set(id, label);
    return id;
  }
}
