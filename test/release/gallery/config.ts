// An application written against the first release, with every key of a config and every stock page. It is both compiled
// and served. It stands for a user's program that nobody touches, so do not edit it.
import {
  action,
  defineConfig,
  field,
  flow,
  form,
  importer,
  outcome,
  passwordAuth,
  resource,
  sqlConsole,
  state,
  subflow,
  table,
  typed,
} from 'koa-handrail';
import { everyField } from './fields.ts';

declare module 'koa-handrail' {
  interface SessionData {
    notes?: string[];
  }
  interface Services {
    greeting: string;
    greeter: { greet(): string };
  }
}

export const shelves = table({ name: 'shelves', key: 'name', form: form({ name: field.text() }) });

export const books = table({
  name: 'books',
  form: form({
    title: field.text({ constraint: 'books_title_key' }),
    pages: field.integer(),
    shelf: shelves.choice({ optional: true }),
  }),
  key: 'title',
  label: ['title'],
  search: ['title'],
  columns: { id: 'id', pages: 'page_count' },
  computed: { leaves: 'page_count / 2' },
  conditions: { long: 'page_count > 50' },
  versioned: true,
});

export const noteForm = form({
  note: field.text(),
  size: field.choice({ options: ['small', 'large'], optional: true }),
});
export const placeForm = form({ place: field.text() });

const takeNote = action({
  form: noteForm,
  outcomes: ['noted', 'failed'],
  run({ input }) {
    if (input.note === 'throw') throw new Error('Thrown on purpose');
    if (input.note === 'fail') return 'failed';
    return outcome('noted', {
      params: input,
      notice: 'no',
      warning: 'no',
      toast: ['hello', { name: 'you' }],
      fill: input,
    });
  },
});

const parts = state({
  view: 'parts',
  layout: 'wide',
  zones: { aside: 'aside' },
  params: typed<{ note?: string }>(),
  outcomes: ['gone'],
  load: ({ params }) => (params.note === 'gone' ? outcome('gone') : { instant: new Date(0), count: 1 }),
  data: { count: field.integer() },
  remember: ({ count }) => ({ count }),
  title: ({ count }) => ['hello', { name: count }],
});

const choosePlace = subflow({
  input: typed(),
  start: 'place',
  exits: { done: typed() },
  actions: { 'post:place': { form: placeForm, to: { exit: 'done' } } },
  states: { place: { allow: ['post:place'] } },
});

const finish = action({
  params: typed(),
  answers: { 'where?': placeForm },
  outcomes: ['sent'],
  throttle: (_input, user) => user?.name ?? '',
  run: () => 'sent',
});

const greet = action({ run: ({ services }) => outcome('done', { params: { words: [services.greeter.greet()] } }) });

// biome-ignore format: the machine reads as a table
export default defineConfig({
  root: import.meta.dirname,
  name: 'gallery',
  locales: ['en', 'fr'],
  timeZone: 'Europe/Paris',
  home: 'parts',
  menu: [{ label: 'title', flow: 'parts' }, { label: 'tour.title', flow: 'tour', action: 'get:init' }],
  services: {
    greeting: () => 'Hello',
    async greeter({ use, onClose, db }) {
      const greeting = await use('greeting');
      onClose(() => db);
      return { greet: () => greeting };
    },
  },
  auth: { users: passwordAuth.users, signIn: 'account', rights: ['books.view', 'books.add', 'books.update', 'books.delete'] },
  sources: {
    console: { tables: { books: 'write', shelves: 'read' }, limits: { connections: 2, connectionSeconds: 5, statementSeconds: 5 } },
  },
  api: {
    version: '2',
    origins: ['https://app.example.com'],
    operations: {
      'get:greeting': { run: greet, returns: { words: [field.text()] } },
      'post:notes': { run: takeNote, returns: noteForm, each: true, failures: { failed: 409 }, right: 'signed-in', summary: 'Notes' },
    },
  },
  pages: { forbidden: 'refused', expired: state({ view: 'refused' }) },
  redirectHosts: ['pay.example.com'],
  limits: {
    formBytes: 20_000, formFields: 200, jsonBytes: 20_000, jsonDepth: 9, workbookBytes: 1e6, importRows: 99, uploadBytes: 1e6,
    pendingUploads: 9, dataBytes: 1e5, openRuns: 9, savedRunSeconds: 9000, sessionIdleSeconds: 900, sessionSeconds: 3000,
    statementSeconds: 30, idleTransactionSeconds: 60, connectionSeconds: 30, connections: 4, failedSignIns: 9, failedSignInSeconds: 60,
  },
  flows: {
    parts: flow({
      json: true,
      journal: true,
      entry: ['get:init', 'get:number'],
      everywhere: ['post:home'],
      menu: [{ action: 'post:note', label: 'title' }, { action: 'post:aside' }],
      actions: {
        'get:init':   { to: 'parts' },
        'get:number': { run: action({ form: form({ number: field.integer() }), run: ({ input }) => outcome('done', { params: input }) }), to: 'number' },
        'post:note':  { run: takeNote, to: { noted: 'parts', failed: { flow: 'tour', action: 'get:init' } }, right: ['signed-in'] },
        'post:bulk':  { form: form({ chosen: field.many(field.integer(), { min: 1, max: 9 }) }), to: 'parts' },
        'post:aside': { keeps: noteForm, to: 'prototype' },
        'post:home':  { to: { flow: 'parts' } },
      },
      states: {
        parts:     { show: parts, allow: ['post:note', 'post:bulk', 'post:aside'], to: { gone: 'prototype' } },
        number:    { show: state({ params: typed<{ number: number }>() }), allow: ['post:aside'] },
        prototype: { allow: 'any', right: 'administrator' },
      },
    }),

    tour: flow({
      runs: { resumable: true, version: 2, upgrade: ({ version, answers, params }) => version === 1 && answers !== params },
      right: 'signed-in',
      renamed: { questions: 'fields' },
      entry: ['get:init'],
      actions: {
        'get:init':    { to: 'fields' },
        'post:fields': { form: everyField, to: 'where' },
        'post:finish': { run: finish, to: { sent: 'sent' }, final: ['sent'] },
      },
      states: {
        fields: { allow: ['post:fields'] },
        where:  { call: choosePlace, to: { done: 'review' } },
        review: { show: state({ view: 'review', answers: { where: placeForm } }), allow: ['post:finish'] },
        sent:   {},
      },
    }),

    books: resource({
      table: books,
      rights: 'books',
      right: 'signed-in',
      columns: ['title', 'pages', 'shelf'],
      moreColumns: ['leaves'],
      filters: ['shelf', 'pages', 'long'],
      moving: ['pages'],
      load: (_context, row) => ({ shouted: row.title.toUpperCase() }),
      export: true,
      api: { with: { shelf: shelves } },
      journal: true,
    }),

    shelves: resource({
      table: shelves,
      rights: { view: 'books.view', add: ['books.add'], update: 'books.update', delete: 'books.delete' },
      forms: { new: form({ ...shelves.form.fields, note: field.text({ optional: true }) }), edit: shelves.form },
      afterSave: ({ trace }, id, input) => trace(id, input.note),
      api: true,
      views: { new: 'handrail/resource/new' },
      actions: { 'post:create': { right: 'administrator' } },
      states: { new: { right: 'administrator' } },
    }),

    import: importer({ table: books, right: 'books.add', creates: { shelf: true }, list: 'books', journal: true }),
    sql: sqlConsole({ source: 'console', right: 'administrator' }),
    users: passwordAuth.manageUsers(),
    account: passwordAuth.account({ name: 'account', home: 'parts' }),
  },
});
