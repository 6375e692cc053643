// Forms, actions, states and configs, as a program written against the first release uses them. Compiled, never run.
import Koa from 'koa';
import {
  type ActionContext,
  action,
  type Config,
  type Context,
  type Db,
  defineConfig,
  download,
  type Form,
  field,
  flow,
  form,
  type Input,
  type Kept,
  type Message,
  mount,
  outcome,
  passwordAuth,
  redirect,
  refuse,
  type ServiceContext,
  type Services,
  type SessionData,
  type Shape,
  type StateContext,
  state,
  typed,
  type Upload,
  type User,
  type Users,
  unfinishedRuns,
} from 'koa-handrail';
import gallery, { noteForm, placeForm } from '../gallery/config.ts';
import type { everyField } from '../gallery/fields.ts';
import { has, is, some } from './expect.ts';

type Theme = 'auto' | 'light' | 'dark' | 'contrast';
type Note = { note: string; size?: 'small' | 'large' };

// biome-ignore format: grouped by type
has<{
  text: string; multiline: string; decimal: string; time: string;
  suggested?: string; richText?: string; email?: string; url?: string; phone?: string; card?: string; hidden?: string;
  password?: string; money?: string; date?: string; when?: string;
  integer: number; boolean: boolean; radios: 'a' | 'b'; select?: number; checkboxes: ('a' | 'b')[]; several: (1 | 2)[];
  lookup?: { value: number; label: string }; file?: Upload; group: { item: string }[]; pasted: { item: string }[];
}>()(some<Input<typeof everyField>>());
const idsForm = form({ ids: field.many(field.integer()) });
is<{ ids: number[] }>()(some<Input<typeof idsForm>>());

// What a program makes for itself must not need more members.
export const forms: [Form, Form<Note>] = [placeForm, noteForm];
export const shapes: Shape[] = [field.text(), noteForm, [noteForm], { notes: [field.text()] }];
export const messages: Message[] = ['key', ['key', { a: 'a', b: 1, c: true, d: new Date(), e: null, f: undefined }]];
export const upload: Upload = { id: '1', name: 'a.txt', type: 'text/plain', size: 1 };
export const user: User = { id: '1', name: 'Ada', administrator: false, rights: [] };
export const fewest: Users = { find: () => undefined };
export const users: Users = {
  find: async (id, { db, services }) => ({ ...(await db.one<User>(services.greeting)), id, theme: 'dark' }),
  authenticate: async (login, password, { db, services }) =>
    (await db.oneOrNone<User>(services.greeting, [login, password]))?.id,
  authenticateToken: async (token, { db }) => (await db.oneOrNone<User>('', { token }))?.id,
  prepare: async ({ db, adminPassword }) => ((await db.run('')) ? adminPassword : undefined),
};

has<{ id: string; name: string; type: string; size: number }>()(some<Upload>());
has<{ id: string; name: string; administrator: boolean; rights: readonly string[]; theme?: Theme }>()(some<User>());
has<{ theme?: Theme; notes?: string[] }>()(some<SessionData>());

const context = some<Context>();
has<{
  db: Db;
  services: Services;
  session: SessionData;
  user: User | undefined;
  locale: string;
  now: Date;
  today: string;
}>()(context);
is<Buffer>()(await context.readUpload(upload));
is<Note>()(await context.recall(some<Kept<Note>>()));
is<Note>()(context.dump(some<Note>()));
is<boolean>()(context.can('books.view'));
is<string>()(context.t(some<Message>()));
is<Db>()(context.source('console'));
context.trace('a', 1);

has<{ db: Db }>()(some<ServiceContext>());
is<string>()(await some<ServiceContext>().use('greeting'));
has<{ input: Note; params: { id: number }; answers: { a: Note } }>()(
  some<ActionContext<Note, { id: number }, { a: Note }>>(),
);
has<{ params: { id: number }; answers: { a: Note } }>()(some<StateContext<{ id: number }, { a: Note }>>());
export const contexts: Context[] = [some<ActionContext>(), some<StateContext>()];

const effects = { notice: 'key', warning: 'key', toast: 'key', signIn: '1', signOut: true };

export const everyResult = action({
  form: noteForm,
  params: typed<{ id: number }>(),
  answers: { first: noteForm, 'where?': placeForm },
  outcomes: ['saved', 'kept'],
  async run({ input, params, answers, afterCommit, keep, progress, session }) {
    is<Note>()(input);
    is<{ id: number }>()(params);
    is<{ first: Note; where?: { place: string } }>()(answers);
    afterCommit(async () => {});
    progress(1, 2);
    progress(1, 2, 'key');
    session.notes = [input.note];
    const kept = await keep(input);
    is<Kept<Note>>()(kept);
    is<string>()(kept.id);
    const results = [
      outcome('kept', { ...effects, params: { kept }, fill: { note: 'a' } }),
      refuse('key'),
      refuse({ note: ['key', { limit: 1 }] }),
      redirect('/'),
      redirect('/', effects),
      download({ type: 'text/plain', body: 'text' }),
      download({ filename: 'a', type: 'text/plain', body: some<Uint8Array | AsyncIterable<string | Uint8Array>>() }),
    ];
    return results[params.id] ?? 'saved';
  },
});

const result = outcome('done', { params: { n: 1 } });
has<{
  name: 'done';
  params: { n: number };
  notice?: Message;
  warning?: Message;
  toast?: Message;
  signIn?: string;
  signOut?: boolean;
  fill?: object;
}>()(result);
has<{ address: string; notice?: Message }>()(redirect('/'));
has<{ filename?: string; type: string }>()(download({ type: '', body: '' }));
for (const error of refuse({ note: 'key' }).errors) has<{ fields: readonly 'note'[]; reason: Message }>()(error);

state({
  params: noteForm,
  answers: { where: placeForm },
  outcomes: ['gone'],
  async load({ params, answers }) {
    is<Note>()(params);
    is<{ where: { place: string } }>()(answers);
    return params.size ? { length: params.note.length } : outcome('gone');
  },
  remember(model) {
    is<{ length: number }>()(model);
    return model;
  },
});

const ownAccount = flow({
  entry: ['get:init'],
  actions: {
    'get:init': { form: passwordAuth.wayBack, to: 'sign-in' },
    'post:sign-in': { run: passwordAuth.signIn, to: 'home' },
    'post:sign-out': { run: passwordAuth.signOut, to: 'sign-in' },
    'post:password': { run: passwordAuth.changePassword, to: 'home' },
    'post:theme': { run: passwordAuth.chooseTheme, to: 'home' },
    'post:discard': { run: unfinishedRuns.discard, to: 'home' },
  },
  states: {
    'sign-in': { show: passwordAuth.page, allow: ['post:sign-in'] },
    home: { show: unfinishedRuns.list, allow: ['post:sign-out', 'post:password', 'post:theme', 'post:discard'] },
  },
});
is<Users>()(passwordAuth.users);
is<string>()(await passwordAuth.createUser(context.db, { login: 'ada' }));
await passwordAuth.createUser(context.db, { login: 'ada', password: 'secret', administrator: true, rights: ['a'] });

const oneStep = { entry: ['get:init'] } as const;
export const configs: Config[] = [
  gallery,
  { ...gallery, auth: { signIn: '/login' } },
  defineConfig({
    root: '.',
    menu: (['get:init', 'get:preferences', 'get:password', 'get:tokens', 'get:unfinished'] as const).map((action) => ({
      label: 'key',
      flow: 'account' as const,
      action,
    })),
    pages: {
      'invalid-action': 'a',
      'invalid-input': 'a',
      'invalid-sequence': 'a',
      'over-limit': 'a',
      error: 'a',
      unavailable: 'a',
    },
    flows: {
      ownAccount,
      account: passwordAuth.account({ home: 'short' }),
      short: flow({
        ...oneStep,
        runs: true,
        actions: {
          'get:init': { to: 'a' },
          'post:one': { to: 'a', final: true },
          'post:other': { run: action({ run() {} }), to: 'a', final: 'done' },
        },
        states: { a: { show: 'view', allow: ['post:one', 'post:other'] } },
      }),
    },
  }),
];

await mount(gallery);
const mounted = await mount(gallery, {
  prefix: '/a',
  user: async (ctx) => (ctx.path ? user : undefined),
  env: process.env,
});
new Koa().use(mounted.middleware);
is<string | undefined>()(mounted.howToSignIn);
is<Promise<void>>()(mounted.close());
