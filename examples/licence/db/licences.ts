import type { Db } from 'koa-handrail';

interface Grant {
  reference: string;
  pitch: number;
  holder: string;
  grantedOn: string;
  grantedBy: string | undefined;
}

export interface Licence {
  number: number;
  holder: string;
  pitch: string;
  grantedOn: string;
}

/** False if the pitch is taken. A grant of it that is still in flight is waited for. */
export async function addLicence(db: Db, grant: Grant): Promise<boolean> {
  const sql = `insert into licences (reference, pitch_id, holder, granted_on, granted_by)
    values ($(reference), $(pitch), $(holder), $(grantedOn), $(grantedBy)) on conflict (pitch_id) do nothing`;
  return (await db.run(sql, grant)) === 1;
}

export function licenceOf(db: Db, reference: string): Promise<Licence> {
  return db.one(
    `select number, holder, name as pitch, granted_on as "grantedOn"
     from licences join pitches on pitches.id = pitch_id where reference = $1`,
    [reference],
  );
}
