import { action, field, form, outcome, typed } from 'koa-handrail';
import type { Election } from './rules.ts';

const electionKey = form({ id: field.integer() });

export const saveElection = action({
  form: form({ title: field.text({ maxLength: 100, constraint: 'elections_title_key' }) }),
  params: typed<{ election: Election }>(),
  async run({ db, input, params }) {
    const sql =
      'insert into elections (title, seats, threshold, lists) values ($(title), $(seats), $(threshold), $(lists:json))';
    await db.run(sql, { ...input, ...params.election });
    return outcome('done', { notice: ['saved', input] });
  },
});

export const openElection = action({
  form: electionKey,
  outcomes: ['opened', 'gone'],
  async run({ db, input }) {
    const election = await db.oneOrNone<Election>(
      'select seats, trim_scale(threshold) as threshold, lists from elections where id = $1',
      [input.id],
    );
    return election ? outcome('opened', { params: { election } }) : outcome('gone', { warning: 'gone' });
  },
});

export const deleteElection = action({
  form: electionKey,
  async run({ db, input }) {
    await db.run('delete from elections where id = $1', [input.id]);
    return outcome('done', { notice: 'deleted' });
  },
});
