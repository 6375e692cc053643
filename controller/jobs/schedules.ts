import type { Owner } from '../database/owner.ts';
import type { Pool } from '../database/pool.ts';
import { type NextTime, readCron } from './cron.ts';
import type { JobKind } from './kind.ts';

interface Schedule {
  name: string;
  pattern: string;
  nextAfter: NextTime;
  /** As far as this process knows. Another may have ordered that job already. */
  next?: Date | undefined;
}

/** Orders a job for each time of a schedule, once however many processes try. Times that were missed get one job in all. */
export class Schedules {
  readonly #pool: Pool;
  readonly #application: string;
  readonly #schedules: Schedule[];

  constructor(pool: Pool, owner: Owner, kinds: readonly JobKind<never>[], timeZone: string | undefined) {
    this.#pool = pool;
    this.#application = owner.name;
    this.#schedules = kinds.flatMap(({ name, schedule }) =>
      schedule
        ? [{ name, pattern: `${schedule} ${timeZone ?? ''}`.trim(), nextAfter: readCron(schedule, timeZone) }]
        : [],
    );
  }

  /** A schedule that is new or has changed counts from now, and has missed nothing. */
  async register(now: Date): Promise<void> {
    for (const schedule of this.#schedules) {
      await this.#pool.execute({
        text: `insert into handrail.schedules as s values ($1, $2, $3, $4) on conflict (application, name) do update
          set pattern = excluded.pattern, ordered_until = greatest(s.ordered_until, excluded.ordered_until)
          where s.pattern <> excluded.pattern`,
        values: [this.#application, schedule.name, schedule.pattern, now],
      });
      await this.#refresh(schedule, now);
    }
  }

  get next(): Date | undefined {
    return earliest(this.#schedules.map(({ next }) => next));
  }

  async orderDue(now: Date): Promise<void> {
    for (const schedule of this.#schedules) {
      if (!schedule.next || schedule.next > now) continue;
      await this.#pool.execute({
        text: `with due as (
            update handrail.schedules set ordered_until = $4
            where application = $1 and name = $2 and ordered_until < $3 returning name)
          select handrail.add_job($1, name, '{}', $3, null, null, null) from due`,
        values: [this.#application, schedule.name, schedule.next, now],
      });
      await this.#refresh(schedule, now);
    }
  }

  async #refresh(schedule: Schedule, now: Date): Promise<void> {
    const { rows } = await this.#pool.execute({
      text: `insert into handrail.schedules as s values ($1, $2, $3, $4) on conflict (application, name) do update
        set name = s.name returning ordered_until as until`,
      values: [this.#application, schedule.name, schedule.pattern, now],
    });
    schedule.next = schedule.nextAfter((rows[0] as { until: Date }).until);
  }
}

export const earliest = (times: readonly (Date | undefined)[]): Date | undefined =>
  times.reduce((first, time) => (!first || (time && time < first) ? time : first), undefined);
