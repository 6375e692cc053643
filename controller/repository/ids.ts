import { formatSql } from '../database/db.ts';
import type { Field } from '../forms/field.ts';
import { integer } from '../forms/number-fields.ts';
import { text } from '../forms/text-fields.ts';
import type { Id, IdKind } from './types.ts';

/** How the ids of one kind pass between programs, addresses and SQL. */
export interface Ids {
  readonly sqlType: 'bigint' | 'uuid' | 'text';
  readonly jsonType: 'integer' | 'string';
  /** The id as a row has it, or nothing if no row could have this one. */
  read(value: unknown): Id | undefined;
}

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export const IDS: Readonly<Record<IdKind, Ids>> = {
  integer: {
    sqlType: 'bigint',
    jsonType: 'integer',
    read: (value) => (Number.isSafeInteger(value) ? (value as number) : undefined),
  },
  bigint: {
    sqlType: 'bigint',
    jsonType: 'string',
    read(value) {
      if (typeof value !== 'string' || !/^-?\d{1,19}$/.test(value)) return undefined;
      const id = BigInt(value);
      return BigInt.asIntN(64, id) === id ? String(id) : undefined;
    },
  },
  uuid: {
    sqlType: 'uuid',
    jsonType: 'string',
    read: (value) => (typeof value === 'string' && UUID.test(value) ? value.toLowerCase() : undefined),
  },
  text: {
    sqlType: 'text',
    jsonType: 'string',
    read: (value) => (typeof value === 'string' && !/[\0\p{Cs}]/u.test(value) ? value : undefined),
  },
};

/** An id in an address. */
export function idField({ jsonType }: Ids): Field<Id> {
  if (jsonType === 'integer') return integer({ min: -Number.MAX_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER });
  return { ...text(), exact: true, parse: String };
}

/** What a part of an address stands for, to be given to `read`. */
export const idInAddress = ({ jsonType }: Ids, part: string): Id =>
  jsonType === 'integer' && /^-?\d{1,16}$/.test(part) ? Number(part) : part;

/** The select list's expression: JavaScript has no number for the largest. */
export const selectId = ({ jsonType }: Ids, column: string): string =>
  jsonType === 'string' ? `${column}::text` : column;

/** One array literal, which is far quicker to parse than as many values. */
export function idList({ read, sqlType }: Ids, ids: Iterable<unknown>): string {
  const write = (id: Id): string => (sqlType === 'text' ? `"${String(id).replace(/["\\]/g, '\\$&')}"` : String(id));
  const valid = [...ids].flatMap((id) => read(id) ?? []);
  return `${formatSql('$1', [`{${valid.map(write).join()}}`])}::${sqlType}[]`;
}
