import { form } from '../forms/form.ts';
import { action } from '../machine/action.ts';
import { field } from '../machine/field.ts';
import { outcome } from '../machine/results.ts';
import { state } from '../machine/state.ts';

export interface UnfinishedRun {
  id: string;
  flow: string;
  state: string;
  updatedAt: Date;
}

/** A page that lists the signed-in user's unfinished runs, and the action `post:discard` that it offers. */
export const unfinishedRuns = {
  list: state({
    view: 'handrail/unfinished',
    load: async ({ db, user, now }) => ({
      runs: await db.any<UnfinishedRun>(
        `select id, flow, state, updated_at as "updatedAt" from handrail.runs
         where user_id = $1 and status = 'open' and expires_at > $2 order by updated_at desc`,
        [user?.id, now],
      ),
    }),
    title: () => 'handrail.runs.unfinished',
  }),

  discard: action({
    form: form({ run: field.hidden() }),
    async run({ db, user, input }) {
      const { count } = await db.one(
        `with ended as (
           update handrail.runs set status = 'discarded', data = 'null' where id = $1 and user_id = $2 and status = 'open' returning id
         ), files as (delete from handrail.uploads where run = $1 and exists (select from ended))
         select count(*) from ended`,
        [input.run, user?.id],
      );
      return outcome('done', count ? { notice: 'handrail.runs.discarded' } : { warning: 'handrail.runs.gone' });
    },
  }),
};
