// Where a table's declaration does not fit the database, said at start rather than found by a visitor.

import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import type { Db } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import type { Field } from '../forms/field.ts';
import { kindOf } from '../forms/json.ts';
import type { Config } from '../machine/config.ts';
import { type Column, type Columns, columnsOf } from '../repository/columns.ts';
import { IDS } from '../repository/ids.ts';
import { heldLayout, type Layout, parentOf } from '../repository/layout.ts';

type Misfit = [problem: string, hint: string];

const isOneOf = (column: Column, types: string): boolean => types.split(' ').includes(column.typeName);

/** A text field takes any type, since PostgreSQL reads and writes every type as text. */
function fits(field: Field, column: Column): boolean {
  const kind = kindOf(field);
  if (field.multiple) return column.category === 'A' || isOneOf(column, 'json jsonb');
  if (field.display === 'date') return isOneOf(column, 'date') || column.category === 'S';
  if (field.display === 'datetime') return isOneOf(column, 'timestamptz');
  if (field.display === 'time') return isOneOf(column, 'time') || column.category === 'S';
  if (kind === 'json') return isOneOf(column, 'json jsonb');
  if (kind === 'boolean') return column.category === 'B';
  if (kind === 'decimal' || kind === 'integer') return column.category === 'N';
  return column.category !== 'A' && !isOneOf(column, 'json jsonb');
}

function fieldFor(column: Column): string {
  const byType: Record<string, string> = {
    timestamptz: 'dateTime',
    date: 'date',
    time: 'time',
    json: 'json',
    jsonb: 'json',
    numeric: 'decimal',
  };
  const byCategory: Record<string, string> = { A: 'choices', B: 'boolean', E: 'choice', N: 'integer' };
  return byType[column.typeName] ?? byCategory[column.category] ?? 'text';
}

function misfitsOfField(layout: Layout, name: string, field: Field, columns: Columns): Misfit[] {
  const column = columns.get(layout.columnOf(name));
  const named = `the column "${layout.columnOf(name)}"`;
  if (!column) {
    const near = suggest(layout.columnOf(name), columns.keys());
    return [[`${named} does not exist`, `${near} Add it, or name the column of "${name}" in "columns".`.trim()]];
  }
  const misfits: (Misfit | false)[] = [
    !fits(field, column) && [
      `${named} is ${column.type}, which the field "${name}" does not fit`,
      column.typeName === 'timestamp' ? 'Make it timestamptz.' : `Declare it as field.${fieldFor(column)}().`,
    ],
    field.required &&
      !field.when &&
      !column.notNull && [
        `${named} may be null, but "${name}" is required`,
        'Make the column "not null", or the field optional.',
      ],
    Boolean(layout.versioned) &&
      layout.mayBeNull(name) &&
      column.notNull &&
      column.default === null && [
        `${named} is not null and has no default, but "${name}" may be left empty`,
        'Give the column a default, or make the field required.',
      ],
    Boolean(layout.versioned) &&
      column.generated && [`${named} is generated, so "${name}" cannot be saved`, 'Move it to "computed".'],
  ];
  return misfits.filter((misfit) => misfit !== false);
}

async function misfitOfId(db: Db, layout: Layout, columns: Columns): Promise<Misfit | false> {
  const name = layout.columnOf('id');
  const column = columns.get(name);
  if (!column)
    return [`the column "${name}" does not exist`, 'Name the primary key in "columns", as { id: \'NAME\' }.'];
  const isInteger = isOneOf(column, 'int2 int4 int8');
  const declare = (kind: string): Misfit => [
    `the column "${name}" is ${column.type}, which ids of the kind '${layout.options.id ?? 'integer'}' do not fit`,
    `Declare the table with id: '${kind}'.`,
  ];
  const sqlType = isInteger ? 'bigint' : column.typeName === 'uuid' ? 'uuid' : column.category === 'S' && 'text';
  if (sqlType && sqlType !== layout.ids.sqlType) return declare(sqlType);
  if (layout.ids !== IDS.integer || column.typeName !== 'int8') return false;
  const large = `select from ${layout.sql} where ${layout.sqlOf('id')} > ${Number.MAX_SAFE_INTEGER} limit 1`;
  return (await db.any(large)).length > 0 && declare('bigint');
}

async function misfitsOf(db: Db, layout: Layout): Promise<Misfit[]> {
  const columns = await columnsOf(db, layout);
  if (columns.size === 0) return [['it does not exist', 'Create it in a migration, or give its schema in "name".']];
  const declared = Object.keys(layout.fields).map((name) => layout.columnOf(name));
  const unfilled = [...columns.values()].filter(
    (column) =>
      layout.versioned &&
      column.notNull &&
      column.default === null &&
      !column.generated &&
      !declared.includes(column.name),
  );
  const ofTable: (Misfit | false)[] = [
    await misfitOfId(db, layout, columns),
    layout.versioned === true &&
      !columns.has('version') && [
        'the column "version" does not exist',
        `Add "version integer not null default 1", or declare the table with versioned: 'by-content'.`,
      ],
    ...unfilled.map(
      ({ name }): Misfit => [
        `the column "${name}" is not null and has no default and no field, so a row can be added only if a trigger fills it`,
        'Give it a default or a field.',
      ],
    ),
  ];
  return [
    ...ofTable.filter((misfit) => misfit !== false),
    ...Object.entries(layout.fields).flatMap(([name, field]) => misfitsOfField(layout, name, field, columns)),
  ];
}

/** For the tables of the config's resources and imports, and those that they refer to. */
export async function tableWarnings({ flows }: Pick<Config, 'flows'>, db: Db): Promise<Finding[]> {
  const paths = new Map<Layout, string>();
  const add = (layout: Layout | undefined, flow: string): void => {
    if (layout && !paths.has(layout)) paths.set(layout, `flows.${flow}.table`);
  };
  for (const [name, flow] of Object.entries(flows)) add(heldLayout(flow), name);
  for (const [layout, path] of paths)
    for (const field of Object.values(layout.fields)) add(parentOf(field), path.split('.')[1] as string);

  const findings: Finding[] = [];
  for (const [layout, path] of paths) {
    const misfits = await misfitsOf(db, layout).catch((error: unknown): Misfit[] => {
      if (!(error instanceof DatabaseError)) throw error;
      return [[`it cannot be read: ${error.message}`, 'Check its name, and the rights of the login.']];
    });
    for (const [problem, hint] of misfits)
      findings.push({ id: 'table-misfit', path, problem: `in the table "${layout.name}", ${problem}`, hint });
  }
  return findings;
}
