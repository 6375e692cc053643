// The examples of the manual that are not taken from an application. docs.test.ts holds the two together.
// biome-ignore-all format: the lines are the manual's

import type Koa from 'koa';
import { action, type Config, type Context, defineConfig, field, flow, form, mount, outcome, passwordAuth, resource, sqlConsole, state, subflow, typed, unfinishedRuns } from 'koa-handrail';
import { explore, renderState } from 'koa-handrail/testing';
import { articles, categories } from '../../db/tables.ts';

declare const context: Context;
declare const config: Config;
declare const host: Koa;
declare const cart: object;
declare const assert: { equal(actual: unknown, expected: unknown, message: string): void };
declare function connect(): Promise<{ close(): void }>;
declare function createMail(db: Context['db'], transport: object): { send(to: string): void };
declare function isTaken(db: Context['db'], login: string): Promise<boolean>;
declare function countriesOf(continent: unknown): { value: string; label: string }[];
const { db } = context;
const createClient = action({ run: () => outcome('done', { params: { client: 1 } }) });

declare module 'koa-handrail' {
  interface SessionData {
    basket?: string[];
  }
  interface Services {
    mail: { send(to: string): void };
  }
}

defineConfig({
  root: '.',
  services: {
    mail: async ({ db, onClose }) => {
      const transport = await connect();
      onClose(() => transport.close());
      return createMail(db, transport);
    },
  },
  auth: { users: passwordAuth.users, signIn: 'account', rights: ['articles.view', 'articles.update'] },
  sources: {
    warehouse: { limits: { connections: 2 } },
    console: { tables: { articles: 'write', stock_movements: 'read' }, limits: { statementSeconds: 5 } },
  },
  flows: {
    shop: resource({ table: articles }),
    account: passwordAuth.account({ home: 'shop' }),
    users: passwordAuth.manageUsers(),
    sql: sqlConsole({ source: 'console' }),
  },
});

export const articleForm = form({
  code: field.text({ maxLength: 20, constraint: 'articles_code_key' }),
  price: field.money({ currency: 'EUR', min: 0 }),
  size: field.choice({ options: ['small', 'large'], optional: true }),
});

form(
  {
    login: field.text({ check: async (login, { db }) => (await isTaken(db, login)) && 'login-taken' }),
    arrival: field.date(),
    departure: field.date(),
  },
  { rules: [{ fields: ['arrival', 'departure'], check: (stay) => stay.departure <= stay.arrival && 'backwards' }] },
);

form({
  continent: field.choice({ options: ['africa', 'asia'] }),
  country: field.choice({ dependsOn: ['continent'], options: ({ values }) => countriesOf(values.continent) }),
  state: field.when({ country: ['IN', 'NG'] }, field.text()),
});

const chooseClient = subflow({
  input: typed<{ doctor: number }>(),
  start: 'client',
  exits: { chosen: typed<{ client: number }>(), cancelled: typed() },
  actions: {
    'post:create': { run: createClient, to: { exit: 'chosen' } },
    'post:cancel': { to: { exit: 'cancelled' } },
  },
  states: { client: { allow: ['post:create', 'post:cancel'] } },
});

flow({
  runs: true,
  entry: ['get:init'],
  actions: { 'get:init': { form: form({ doctor: field.integer() }), to: 'who' } },
  states: {
    // In any flow's states:
    who: { call: chooseClient, to: { chosen: 'review', cancelled: 'agenda' } },
    review: {},
    agenda: {},
  },
});

flow({
  entry: ['get:unfinished'],
  actions: {
    'get:unfinished': { to: 'unfinished' },
    'post:discard': { run: unfinishedRuns.discard, to: 'unfinished' },
  },
  states: { unfinished: { show: unfinishedRuns.list, allow: ['post:discard'], right: 'signed-in' } },
});

state({ view: 'report', layout: 'layouts/wide', zones: { aside: 'report-help' } });

const found = await articles.list(db, { where: { price: { max: '5' }, low: true }, with: { category: categories } });
const sencha = { code: 'T1', name: 'Sencha', price: '4.50', stock: 9 };
await categories.save(context, [{ name: 'Tea', articles: [sencha] }], { with: { articles } });
found.rows[0]?.category?.name satisfies string | undefined;

const orders = await mount(config, { prefix: '/orders', user: (ctx) => ctx.state.user });
host.use(orders.middleware);

renderState(config, { flow: 'shop', state: 'cart', model: { cart }, locale: 'fr' }).value('total');

const { failures, states, text } = await explore(config, { samples: { 'shop/post:add': { quantity: 2 } } });
assert.equal([failures, states.missed], [[], []], text);
