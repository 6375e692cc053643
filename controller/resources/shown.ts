// What an edit page remembers of the row that it showed, by which a save tells what the person has changed.

import { createHash } from 'node:crypto';
import type { Context } from '../context/context.ts';
import { timeZoneOf } from '../forms/date-time-field.ts';
import type { Field, Form, Values } from '../forms/field.ts';
import { fieldsOf } from '../forms/form.ts';
import { gistOfField, showField } from '../forms/shown.ts';
import { rowCount, type Texts } from '../forms/texts.ts';
import { formatLocaleOf } from '../i18n/translator.ts';
import type { StoredRow } from '../repository/layout.ts';
import { formOf, type ResourceOptions } from './options.ts';

export interface Shown {
  version: number;
  /** The moving fields as they were, and a digest of the others. */
  moving: Values;
  settled: string;
  /** A mark for what each control held, one after the other. A page from the first release has none. */
  marks?: string;
}

export interface Formats {
  locale: string;
  timeZone: string | undefined;
}

/** 42 bits: a change goes unseen once in millions of millions, and fifty fields add 350 characters to an address. */
const MARK_LENGTH = 7;

const digest = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('base64url').slice(0, length);

/** Whether a field's controls start from a value of the row. */
export const showsStored = (name: string, field: Field, row: Values): boolean =>
  name in row && !field.secret && field.control !== 'file';

/** A group's mark covers all its controls. */
export function markOf(name: string, field: Field, texts: Texts, locale: string): string {
  const { rows } = field;
  const cells = (row: number): string[] =>
    fieldsOf(rows as Form).map(([inner, cell]) => gistOfField(`${name}.${row}.${inner}`, cell, texts, locale));
  const gist = rows
    ? Array.from({ length: rowCount(texts, name) }, (_, row) => cells(row)).filter((row) =>
        row.some((cell) => cell !== '[]'),
      )
    : gistOfField(name, field, texts, locale);
  return digest(`${name} ${JSON.stringify(gist)}`, MARK_LENGTH);
}

export const markOfValue = (name: string, field: Field, value: unknown, { locale, timeZone }: Formats): string =>
  markOf(name, field, showField(name, field, value, locale, timeZone), locale);

export const wasShown = ({ marks = '' }: Shown, mark: string): boolean =>
  marks.match(new RegExp(`.{${MARK_LENGTH}}`, 'g'))?.includes(mark) ?? false;

/** Whether a form holds anything that its page did not put there. It needs no row, so it can be asked of a deleted one. */
export function hasTypedText(form: Form, texts: Texts, { shown }: Values, locale: string): boolean {
  const isFilled = (name: string): boolean =>
    Object.entries(texts).some(([control, sent]) => control.split('.')[0] === name && sent.some((text) => text.trim()));
  return fieldsOf(form).some(
    ([name, field]) =>
      !field.secret && isFilled(name) && !(shown && wasShown(shown as Shown, markOf(name, field, texts, locale))),
  );
}

function settledOf({ table, moving = [] }: ResourceOptions, row: StoredRow): string {
  const others = Object.keys(table.form.fields).filter((name) => !moving.includes(name));
  return moving.length > 0 ? digest(JSON.stringify(others.map((name) => row[name])), 22) : '';
}

/** Whether the row has changed since it was shown, other than in its moving fields. */
export const isOutdated = (options: ResourceOptions, row: StoredRow, shown: Shown): boolean =>
  row.version !== shown.version && (!options.moving?.length || settledOf(options, row) !== shown.settled);

export function asShown(options: ResourceOptions, row: StoredRow, formats: Formats): Shown {
  const fields = fieldsOf(formOf(options, 'edit')).filter(([name, field]) => showsStored(name, field, row));
  return {
    version: row.version,
    moving: Object.fromEntries((options.moving ?? []).map((name) => [name, row[name]])),
    settled: settledOf(options, row),
    marks: fields.map(([name, field]) => markOfValue(name, field, row[name], formats)).join(''),
  };
}

export const formatsOf = (context: Context): Formats => ({
  locale: formatLocaleOf(context),
  timeZone: timeZoneOf(context),
});
