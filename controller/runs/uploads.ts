import type { Limits } from '../common/limits.ts';
import type { Upload } from '../context/context.ts';
import { type Db, formatSql } from '../database/db.ts';

/** A file in the present request. */
export interface ReceivedUpload extends Upload {
  control: string;
  content: Buffer;
}

/** The form that files belong to. */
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

export function keepUploadsSql(
  uploads: readonly ReceivedUpload[],
  place: UploadPlace,
  expires: Date,
  limits: Limits,
): string[] {
  if (uploads.length === 0) return [];
  const insert = `insert into handrail.uploads (id, visitor, run, state, pending, name, type, content, expires_at)
    values ($(id), $(visitor), $(run), $(state), true, $(name), $(type), $(content), $(expires))
    on conflict (id) do update set expires_at = excluded.expires_at`;
  const makeRoom = `delete from handrail.uploads where id in (
    select id from handrail.uploads where visitor = $1 and pending and id <> all ($2) order by expires_at desc offset $3)`;
  return [
    ...uploads.map((upload) => formatSql(insert, { ...upload, ...place, expires })),
    formatSql(makeRoom, [
      place.visitor,
      uploads.map(({ id }) => id),
      Math.max(limits.pendingUploads - uploads.length, 0),
    ]),
  ];
}

/** Marks the files of an accepted form, and in a run deletes those that they replace. */
export function settleUploadsSql(ids: readonly string[], { run, state }: UploadPlace): string {
  return formatSql(
    `update handrail.uploads set pending = false where id = any ($1::text[]);
     delete from handrail.uploads where run = $2 and state = $3 and id <> all ($1::text[])`,
    [ids, run, state],
  );
}
