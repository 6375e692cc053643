// Which migrations are applied, and for which application. Each of an application's has two rows: `application/FILE`,
// which every release reads and which the first application with such a file gets, and `NAME:application/FILE`.

import type { Db } from './db.ts';

export const LEDGER = `
  select pg_advisory_xact_lock(hashtext('handrail'), hashtext('migrations'));
  do $$ begin
    if to_regnamespace('handrail') is null then create schema handrail; end if;
    create table if not exists handrail.migrations (
      id text primary key,
      checksum text not null,
      applied_at timestamptz not null default now()
    );
  end $$;
  select id, checksum from handrail.migrations`;

export interface Entry {
  /** `handrail/FILE`, `application/FILE` or `sample`. */
  id: string;
  checksum: string;
}

export class Ledger {
  readonly #entries: readonly Entry[];
  readonly #application: string;

  constructor(entries: readonly Entry[], application: string) {
    this.#entries = entries;
    this.#application = application;
  }

  /** The very same script counts as applied whoever applied it, so renaming an application repeats nothing. */
  isApplied({ id, checksum }: Entry): boolean {
    return this.#entries.some(
      (entry) => entry.checksum === checksum && (entry.id === id || entry.id.endsWith(`:${id}`)),
    );
  }

  isEdited({ id, checksum }: Entry): boolean {
    const own = this.#find(this.#ownId(id));
    if (own) return own.checksum !== checksum;
    const unnamed = this.#find(id);
    const isAnothers = (entry: Entry): boolean => entry.id.endsWith(`:${id}`) && entry.checksum === unnamed?.checksum;
    return Boolean(unnamed) && !this.isApplied({ id, checksum }) && !this.#entries.some(isAnothers);
  }

  /** The database is new, or so far holds only other applications. */
  isFirstStart(migrations: readonly Entry[]): boolean {
    const own = migrations.filter(({ id }) => id.startsWith('application/'));
    const isNewBesideOthers =
      own.length > 0 &&
      !own.some((script) => this.isApplied(script)) &&
      this.#entries.some(({ id }) => id.includes('application/')) &&
      !this.#entries.some(({ id }) => id.startsWith(`${this.#application}:`));
    return this.#entries.length === 0 || isNewBesideOthers;
  }

  /** The rows that it lacks for a script that is applied. */
  missingFor({ id, checksum }: Entry): Entry[] {
    const ids = id.startsWith('application/') ? [id, this.#ownId(id)] : [id];
    return ids.filter((each) => !this.#find(each)).map((each) => ({ id: each, checksum }));
  }

  #ownId(id: string): string {
    return `${this.#application}:${id}`;
  }

  #find(id: string): Entry | undefined {
    return this.#entries.find((entry) => entry.id === id);
  }
}

/** False only for an application whose migrations show that it came to a database after rows began to name their owner. */
export async function mayInherit(db: Db, application: string): Promise<boolean> {
  const { inherits } = await db.one<{ inherits: boolean }>(
    `with own as (select checksum from handrail.migrations where starts_with(id, $1)),
       older as (select checksum from handrail.migrations where starts_with(id, 'application/')
         and applied_at < (select applied_at from handrail.migrations where id = 'handrail/007-applications.sql'))
     select not exists (select from own) or not exists (select from older)
       or exists (select from own join older using (checksum)) as inherits`,
    [`${application}:`],
  );
  return inherits;
}

/**
 * Until when processes of format 1 may still be serving, in milliseconds since 1970: a day after the database was
 * upgraded from it. It is 0 if the database never had that format. One start's migrations all have the same time.
 */
export async function endOfOverlap(db: Db): Promise<number> {
  const upgrade = await db.oneOrNone<{ ends: number }>(
    `select date_part('epoch', applied_at + interval '24 hours') * 1000 as ends from handrail.migrations
     where id = 'handrail/007-applications.sql'
       and applied_at > (select applied_at from handrail.migrations where id = 'handrail/006-cycle.sql')`,
  );
  return upgrade?.ends ?? 0;
}
