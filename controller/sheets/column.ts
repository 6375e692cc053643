// A file has no language. How a column writes its values is decided from all of them, or else asked.

import type { Fault, Field } from '../forms/field.ts';
import { kindOf } from '../forms/json.ts';
import { type Line, textOfCell } from './grid.ts';

/** Gives a cell's text in the plain form that every locale reads. */
export type Converter = (text: string) => string | Fault;

/** A decimal mark, or what comes first in a date. */
export type Convention = '.' | ',' | 'day' | 'month';

/** A column whose values do not show their convention: one of them, and what it means by each. */
export interface Doubt {
  text: string;
  readings: { convention: Convention; plain: string }[];
}

export interface ColumnReading {
  convert: Converter;
  doubt?: Doubt | undefined;
}

export const isNumeric = (field: Field): boolean => !field.options && ['integer', 'decimal'].includes(kindOf(field));

export const isText = (field: Field): boolean => kindOf(field) === 'string' && !field.display && !field.options;

/** What was written in a column, as opposed to what a workbook knows to be a number or a date. */
export function writtenIn(lines: readonly Line[], index: number): string[] {
  const texts = [];
  for (const { cells } of lines) {
    const cell = cells[index];
    const text = typeof cell === 'object' && cell.kind !== 'text' ? '' : textOfCell(cell);
    if (text) texts.push(text);
  }
  return texts;
}
