import type { Db } from 'koa-handrail';

export function freePitches(db: Db): Promise<{ value: number; label: string }[]> {
  return db.any(
    `select id as value, name as label from pitches
     where not exists (select from licences where pitch_id = pitches.id) order by id`,
  );
}

export function pitchOf(db: Db, id: number): Promise<{ name: string; isTaken: boolean }> {
  return db.one(
    'select name, exists (select from licences where pitch_id = $1) as "isTaken" from pitches where id = $1',
    [id],
  );
}
