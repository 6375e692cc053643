import { action, field, form, outcome, refuse, state, subflow, typed } from 'koa-handrail';

export type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

export const noteForm = form({ title: field.text(), pages: field.integer({ optional: true }) });
export const noteKey = form({ id: field.integer() });
export const noteSearch = form({ q: field.text({ optional: true }) });

export const noteList = state({ view: 'list', params: noteSearch, load: ({ params }) => ({ q: params.q }) });

export const noteEditor = state({
  view: 'edit',
  params: noteKey,
  outcomes: ['gone'],
  load: async ({ params }) => (params.id > 0 ? { note: { version: 1 } } : outcome('gone')),
  remember: ({ note }) => ({ version: note.version }),
});

export const noteDetail = state({ view: 'detail', params: noteKey });

export const createNote = action({
  form: noteForm,
  run: ({ input }) => outcome('done', { params: { id: input.title.length } }),
});

export const updateNote = action({
  form: noteForm,
  params: typed<{ id: number; version: number }>(),
  outcomes: ['saved', 'stale'],
  async run({ input, params }) {
    if (input.title === '') return refuse({ title: 'empty' });
    if (params.version > 1) return 'stale';
    return outcome('saved', { notice: 'saved' });
  },
});

export const forget = action({ run() {} });

export const pickNote = subflow({
  input: typed<{ shelf: string }>(),
  start: 'pick',
  exits: { picked: typed<{ id: number }>(), cancelled: typed() },
  actions: {
    'post:create': { run: createNote, to: { exit: 'picked' } },
    'post:cancel': { to: { exit: 'cancelled' } },
  },
  states: { pick: { allow: ['post:create', 'post:cancel'] } },
});
