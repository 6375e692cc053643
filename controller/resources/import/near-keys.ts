// A spreadsheet that saves an export again drops the zeros of 00171, and the import would then add 171 beside it.

import type { Db } from '../../database/db.ts';
import { type Layout, literal } from '../../repository/layout.ts';

export interface NearKey {
  line: number;
  key: string;
  stored: string;
}

export const MOST_NEAR_KEYS = 20;
const PUNCTUATION = " '-_./";

const bare = (key: string): string =>
  key
    .toLowerCase()
    .replace(/[ '_./-]/g, '')
    .replace(/^0+/, '');

/** The first new rows whose key differs from a stored one only in leading zeros, spaces or punctuation. */
export async function nearKeysOf(
  db: Db,
  layout: Layout,
  added: readonly { line: number; key: string }[],
): Promise<NearKey[]> {
  if (added.length === 0) return [];
  const rows = new Map(added.map((row) => [bare(row.key), row]));
  const key = `${layout.sqlOf(layout.options.key as string)}::text`;
  // One constant list, which PostgreSQL hashes. A join could be planned as a loop within a loop.
  const wanted = literal(`{${[...rows.keys()].map((each) => `"${each.replace(/["\\]/g, '\\$&')}"`).join()}}`);
  const found = await db.any<{ stored: string }>(
    `select ${key} as stored from ${layout.sql}
     where ltrim(translate(lower(${key}), ${literal(PUNCTUATION)}, ''), '0') = any (${wanted}::text[])
     limit ${MOST_NEAR_KEYS + 1}`,
  );
  return found
    .flatMap(({ stored }) => {
      const row = rows.get(bare(stored));
      return row ? { line: row.line, key: row.key, stored } : [];
    })
    .sort((a, b) => a.line - b.line);
}
