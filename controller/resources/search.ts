import { boolean, choice, choices } from '../forms/choice-fields.ts';
import { Fault, type Field, own, type Values } from '../forms/field.ts';
import { type Fields, type Form, form } from '../forms/form.ts';
import { kindOf } from '../forms/json.ts';
import { text } from '../forms/text-fields.ts';
import { defaultSort, sortSql } from '../repository/conditions.ts';
import { type Layout, layoutOf } from '../repository/layout.ts';
import type { ListQuery } from '../repository/types.ts';
import type { ResourceOptions } from './options.ts';

/** A resource's list as its address describes it. */
export interface Search {
  form: Form;
  /** Every column that can be shown, and those that are at first. */
  columns: readonly string[];
  shown: readonly string[];
  sortable: readonly string[];
  /** The controls that narrow the list, besides `q`. */
  filters: readonly Filter[];
  queryOf(values: Readonly<Values>): ListQuery;
}

export interface Filter {
  control: string;
  /** The field or condition that it tests. */
  of: string;
  kind: 'min' | 'max' | 'value' | 'yes-no' | 'condition';
  field: Field;
}

const isLong = ({ control }: Field): boolean => control === 'textarea' || control === 'rich-text';

/** It also reads what a checkbox does, so that a program can filter by the `true` that it finds in rows. */
const YES_OR_NO: Field = {
  ...choice({ options: ['yes', 'no'], optional: true }),
  parse(typed, reading) {
    const isTicked = boolean().parse(typed, reading);
    return isTicked instanceof Fault ? isTicked : isTicked ? 'yes' : 'no';
  },
};

function filtersOn(layout: Layout, of: string): Filter[] {
  if (own(layout.options.conditions ?? {}, of)) return [{ control: of, of, kind: 'condition', field: boolean() }];
  layout.columnOf(of);
  const declared = layout.fields[of] as Field;
  const field = {
    ...declared,
    required: false,
    empty: undefined,
    check: undefined,
    when: undefined,
    example: undefined,
  };
  if (field.multiple || field.dependsOn || field.json)
    throw new TypeError(`"${of}" cannot be a filter: declare a condition instead`);
  if (kindOf(field) === 'boolean') return [{ control: of, of, kind: 'yes-no', field: YES_OR_NO }];
  if (!field.display)
    return [{ control: of, of, kind: 'value', field: field.options ? { ...field, control: 'select' } : field }];
  // A bound need not be a value that a row could have.
  const bound = {
    ...field,
    resolve: field.display === 'datetime' ? field.resolve : undefined,
    control: field.display === 'date' ? 'date' : 'input',
  };
  return [
    { control: `${of}Min`, of, kind: 'min', field: bound },
    { control: `${of}Max`, of, kind: 'max', field: bound },
  ];
}

export function searchOf(options: ResourceOptions): Search {
  const layout = layoutOf(options.table);
  const fitsALine = (name: string): boolean => !own(layout.fields, name) || !isLong(layout.fields[name] as Field);
  const shown = options.columns ?? [
    ...Object.keys(layout.fields).filter(fitsALine),
    ...Object.keys(layout.options.computed ?? {}),
  ];
  const columns = [...shown, ...(options.moreColumns ?? [])];
  const sortable = columns.filter((name) => fitsALine(name) && !layout.fields[name]?.multiple);
  for (const name of columns) sortSql(layout, name);
  const filters = (options.filters ?? []).flatMap((name) => filtersOn(layout, name));
  const firstSort = [defaultSort(layout), ...sortable].find((name) => sortable.includes(name)) ?? 'id';
  const listing = {
    ...(options.moreColumns && { columns: choices({ options: columns.slice(1), default: shown.slice(1) }) }),
    sort: choice({ options: [...new Set([...sortable, firstSort])], default: firstSort }),
    direction: choice({ options: ['asc', 'desc'], default: 'asc' }),
    page: text({ default: '1' }),
  };
  const clash = filters.find(({ control }) => control === 'q' || control in listing);
  if (clash) throw new TypeError(`A filter cannot be named "${clash.control}": the list has that parameter already`);

  function queryOf(values: Readonly<Values>): ListQuery {
    const where: Values = {};
    for (const { control, of, kind } of filters) {
      const value = values[control];
      if (value === undefined) continue;
      if (kind === 'min' || kind === 'max') where[of] = { ...(where[of] as object), [kind]: value };
      else where[of] = kind === 'yes-no' ? value === 'yes' : value;
    }
    const { q, sort = firstSort, direction, page } = values;
    return { search: q, where, sort, direction, page } as ListQuery;
  }

  const fields = {
    ...(layout.searched.length > 0 && { q: text({ maxLength: 100, optional: true }) }),
    ...Object.fromEntries(filters.map(({ control, field }) => [control, field])),
    ...listing,
  };
  return { form: form(fields as Fields), columns, shown, sortable, filters, queryOf };
}
