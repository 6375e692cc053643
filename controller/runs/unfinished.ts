import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { form } from '../forms/form.ts';
import type { Message } from '../i18n/catalogue.ts';
import { action } from '../machine/action.ts';
import { field } from '../machine/field.ts';
import { outcome } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { describeRun } from './describe.ts';
import type { RunData } from './run.ts';

export interface UnfinishedRun {
  id: string;
  flow: string;
  state: string;
  updatedAt: Date;
  /** It waits for an event or a holder, and cannot be discarded. */
  isWaiting: boolean;
  /** What its flow's `describe` says of it. */
  about?: Message | undefined;
}

/** For telling this application's runs from those of another in the same database, whose users have the same ids. */
function ownership(context: Context): [name: string, inherits: boolean] {
  const { name, inherits } = internalsOf(context).runtime.owner;
  return [name, inherits];
}

/** A page that lists the signed-in user's unfinished runs, and the action `post:discard` that it offers. */
export const unfinishedRuns = {
  list: state({
    view: 'handrail/unfinished',
    async load(context) {
      const rows = await context.db.any<UnfinishedRun & { data: RunData }>(
        `select id, flow, state, data, updated_at as "updatedAt", status = 'waiting' as "isWaiting" from handrail.runs
         where user_id = $1 and status in ('open', 'waiting') and expires_at > $2 and coalesce(application = $3, $4) order by updated_at desc`,
        [context.user?.id, context.now, ...ownership(context)],
      );
      const runs: UnfinishedRun[] = [];
      for (const { data, ...run } of rows) runs.push({ ...run, about: await describeRun(context, run.flow, data) });
      return { runs };
    },
    title: () => 'handrail.runs.unfinished',
  }),

  discard: action({
    form: form({ run: field.hidden() }),
    async run(context) {
      const { count } = await context.db.one(
        `with ended as (
           update handrail.runs set status = 'discarded', data = 'null'
           where id = $1 and user_id = $2 and status = 'open' and coalesce(application = $3, $4) returning id
         ), files as (delete from handrail.uploads where run = $1 and exists (select from ended)),
         codes as (delete from handrail.codes where run = $1 and exists (select from ended)),
         addresses as (delete from handrail.confirmed_addresses where run = $1 and exists (select from ended)),
         links as (delete from handrail.links where run = $1 and exists (select from ended))
         select count(*) from ended`,
        [context.input.run, context.user?.id, ...ownership(context)],
      );
      return outcome('done', count ? { notice: 'handrail.runs.discarded' } : { warning: 'handrail.runs.gone' });
    },
  }),
};
