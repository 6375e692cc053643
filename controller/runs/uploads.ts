import type { Limits } from '../common/limits.ts';
import type { Upload } from '../context/context.ts';
import type { Db } from '../database/db.ts';
import type { Statement } from '../database/statement.ts';

/** A file in the present request. */
export interface ReceivedUpload extends Upload {
  control: string;
  content: Buffer;
}

/** The form that files belong to. In an item, `state` is as `stepKey` gives it. */
export interface UploadPlace {
  visitor: string;
  run: string | undefined;
  state: string;
}

export function findUpload(
  db: Db,
  id: string,
  { visitor, run }: Omit<UploadPlace, 'state'>,
): Promise<Upload | undefined> {
  return db.oneOrNone(
    'select id, name, type, octet_length(content) as size from handrail.uploads where id = $1 and (visitor = $2 or run = $3)',
    [id, visitor, run],
  );
}

export class UploadGone extends Error {
  override message = 'That file is no longer kept. Copy a file to a table of your own to keep it.';
}

export async function readUpload(db: Db, { id }: Pick<Upload, 'id'>): Promise<Buffer> {
  const row = await db.oneOrNone<{ content: Buffer }>('select content from handrail.uploads where id = $1', [id]);
  if (!row) throw new UploadGone();
  return row.content;
}

/** Stores files as pending, and drops the visitor's oldest pending ones beyond the limit. */
export function keepUploads(
  uploads: readonly ReceivedUpload[],
  { visitor, run, state }: UploadPlace,
  expires: Date,
  limits: Limits,
): Statement[] {
  if (uploads.length === 0) return [];
  const inserts = uploads.map(({ id, name, type, content }) => ({
    text: `insert into handrail.uploads (id, visitor, run, state, pending, name, type, content, expires_at)
      values ($1, $2, $3, $4, true, $5, $6, $7, $8) on conflict (id) do update set expires_at = excluded.expires_at`,
    values: [id, visitor, run, state, name, type, content, expires],
  }));
  const makeRoom = {
    text: `delete from handrail.uploads where id in (
      select id from handrail.uploads where visitor = $1 and pending and id <> all (string_to_array($2, ','))
      order by expires_at desc offset $3)`,
    values: [
      visitor,
      uploads.map(({ id }) => id).join(),
      Math.max(Math.floor(limits.pendingUploads) - uploads.length, 0),
    ],
  };
  return [...inserts, makeRoom];
}

/** Marks the files of an accepted form, and in a run deletes those that they replace. */
export const settleUploads = (ids: readonly string[], { run, state }: UploadPlace): Statement[] => [
  {
    text: `update handrail.uploads set pending = false where id = any (string_to_array($1, ','))`,
    values: [ids.join()],
  },
  {
    text: `delete from handrail.uploads where run = $2 and state = $3 and id <> all (string_to_array($1, ','))`,
    values: [ids.join(), run, state],
  },
];

/** Those of an item's steps, and of the items inside it. */
export const dropUploadsOfItem = (run: string, list: string, items: string): Statement => ({
  text: `delete from handrail.uploads where run = $1 and starts_with(state, $2) and starts_with(split_part(state, '@', 2) || '.', $3)`,
  values: [run, `${list}/`, `${items}.`],
});

/** One of a run's files, with its content. Only its owner sees one whose form was not accepted. */
export function readUploadOfRun(
  db: Db,
  id: string,
  run: string,
  isOwner: boolean,
): Promise<{ name: string; state: string; content: Buffer } | undefined> {
  const sql = `select name, split_part(state, '@', 1) as state, content from handrail.uploads where id = $1 and run = $2 and state <> '' and ($3 or not pending)`;
  return db.oneOrNone(sql, [id, run, isOwner]);
}
