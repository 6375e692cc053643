// An edit page that the first release showed remembers no marks, and its controls could not hold every value.

import type { Field, Reader, Values } from '../forms/field.ts';
import type { Offers } from '../forms/options.ts';
import { columnsOf } from '../repository/columns.ts';
import type { Layout } from '../repository/layout.ts';
import { type Formats, markOf, markOfValue } from './shown.ts';

/** What became of an object and of a `Date` in a text control. */
const GARBLED = /^\[object Object\]|\d\d:\d\d:\d\d GMT/;

export interface OlderPage {
  layout: Layout;
  /** The row as that page had it, as far as is known. */
  row: Values;
  reader: Reader;
  offers: Offers;
  formats: Formats;
}

/** Whether a control still holds what such a page put in it. */
export async function isAsFirstShown(page: OlderPage, name: string, field: Field, sent: string[]): Promise<boolean> {
  const { layout, row, reader, offers, formats } = page;
  const holds = (value: unknown): boolean =>
    markOf(name, field, { [name]: sent }, formats.locale) === markOfValue(name, field, value, formats);
  const value = row[name] ?? field.empty;
  if (field.rows) return false;
  if (holds(value) || GARBLED.test(sent[0] ?? '')) return true;
  if (field.control === 'slider') {
    const { minimum, maximum } = field.schema as Record<string, number>;
    return holds(Math.min(Math.max(Number(value ?? minimum), Number(minimum)), Number(maximum)));
  }
  if (!field.options) return false;
  const offered = await offers.load(field, row, reader);
  if (holds([value].flat().filter((item) => offered.some((option) => String(option.value) === String(item)))))
    return true;
  if (!field.multiple || !holds([]) || !Object.hasOwn(layout.fields, name)) return false;
  // The driver does not take an array of an enum apart, so nothing was ticked.
  const column = (await columnsOf(reader.db, layout)).get(layout.columnOf(name));
  return column?.category === 'A' && !/^_(text|varchar|int[248])$/.test(column.typeName);
}
