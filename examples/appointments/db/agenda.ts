import type { Db } from 'koa-handrail';

export interface Slot {
  doctor: number;
  day: string;
  time: string;
}

export interface AgendaLine {
  time: string;
  /** Both are null for a free slot. */
  appointment: number | null;
  client: string | null;
}

export function agendaOf(db: Db, doctor: number, day: string): Promise<AgendaLine[]> {
  return db.any(
    `select to_char(starts, 'HH24:MI') as time, a.id as appointment, first_name || ' ' || last_name as client
     from slots left join (select * from appointments where day = $2) a using (doctor_id, starts)
     left join clients on clients.id = client_id
     where doctor_id = $1 order by starts`,
    [doctor, day],
  );
}

/** False if the slot is taken. A booking of it that is still in flight is waited for. */
export async function takeSlot(db: Db, slot: Slot, client: number): Promise<boolean> {
  const sql =
    'insert into appointments (doctor_id, day, starts, client_id) values ($(doctor), $(day), $(time), $(client)) on conflict do nothing';
  return (await db.run(sql, { ...slot, client })) === 1;
}
