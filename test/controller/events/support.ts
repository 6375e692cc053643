import {
  action,
  currentRun,
  field,
  flow,
  form,
  idempotencyKey,
  keptEvents,
  passwordAuth,
  refuse,
  stripeSignature,
  webhook,
} from 'koa-handrail';
import Stripe from 'stripe';
import { desk, probe } from '../../support/apps.ts';
import { addNote } from '../jobs/support.ts';

export const DAY = 24 * 60 * 60;
export const SECRET = 'whsec_test';
const nameForm = form({ name: field.text() });

/** Each module notes its name and then calls its hook, which a test may set to make it fail, refuse or wait. */
export const hooks = {};
export const resetHooks = () => {
  for (const name in hooks) delete hooks[name];
};
const noting = (name, rest = {}) =>
  action({
    ...rest,
    async run(context) {
      await addNote(context.db, `${name} ${idempotencyKey(context)}`);
      return (await hooks[name]?.(context)) ?? rest.run?.(context);
    },
  });
export const happened = async (app) =>
  (await app.db.any('select title from notes order by id')).map(({ title }) => title.split(' ')[0]);

const paid = noting('paid', {
  form: form({ amount: field.integer() }),
  answers: { name: nameForm },
  run: ({ input }) => (input.amount === 120 ? 'done' : refuse({ amount: 'handrail.runs.gone' })),
});
export const shown = probe({ load: (context) => ({ params: currentRun(context), session: {}, answers: {} }) });
export const pay = {
  show: shown,
  allow: ['event:paid', 'post:cancel', 'post:note'],
  after: { '3 days': 'event:remind', '14 days': 'event:lapse' },
};

export const payment = webhook({
  verify: stripeSignature(() => SECRET),
  fires: ['event:paid'],
  read: ({ id, type, data }) => (type === 'paid' ? { id, event: 'event:paid', run: data.run, input: data } : undefined),
});

/** A run that waits at `at` for a payment, with a reminder and an end. */
export function payConfig({ at = 'pay', wait = pay, final = true, options = {}, flows = {}, ...rest } = {}) {
  const apply = flow({
    runs: true,
    entry: ['get:init'],
    ...options,
    actions: {
      'get:init': { to: 'name' },
      'post:name': { run: action({ form: nameForm, run: (context) => hooks.name?.(context) }), to: 'review' },
      'post:submit': { to: at, final },
      'post:note': { form: form({ note: field.text() }), to: at },
      'post:cancel': { run: noting('cancel'), to: 'cancelled', final: true },
      'event:paid': { run: paid, to: 'assess' },
      'event:remind': { run: noting('remind'), to: at },
      'event:lapse': { run: noting('lapse'), to: 'lapsed' },
      'post:approve': { to: 'granted' },
      'post:charge': { to: { reopen: 'review' } },
    },
    states: {
      name: { show: shown, allow: ['post:name'] },
      review: { show: shown, allow: ['post:submit', 'post:cancel'] },
      [at]: wait,
      assess: { by: 'assess', allow: ['post:approve', 'post:charge'] },
      granted: {},
      lapsed: {},
      cancelled: {},
    },
  });
  return desk(
    { apply, events: keptEvents({ right: 'events' }), ...flows },
    {
      locales: ['en', 'fr'],
      auth: { users: passwordAuth.users, rights: ['assess', 'events'] },
      webhooks: { payment },
      ...rest,
    },
  );
}

export const toReview = async (app, visitor = app.visitor()) =>
  (await visitor.open('/apply')).submit('post:name', { name: 'Ada' });
export const toPay = async (app, visitor?) => (await toReview(app, visitor)).click('post:submit');
export const runOf = (page) => JSON.parse(page.value('params'));
export const stateOf = async (app, page) =>
  (await app.db.one('select state from handrail.runs where id = $1', [runOf(page).id])).state;
export const statuses = async (app) =>
  (await app.db.any('select status from handrail.events order by id')).map(({ status }) => status);
export const payFor = (app, run, rest = {}) => app.fire('event:paid', { run, input: { amount: 120 }, ...rest });

export const stripeHeader = (payload, options = {}) =>
  Stripe.webhooks.generateTestHeaderString({ payload, secret: SECRET, ...options });
export const paidBody = (run, id = 'evt_1') =>
  JSON.stringify({ id, type: 'paid', data: { run, amount: 120, more: {} } });

/** Gives the answer's status, and what became of each event. */
export async function post(url, body, headers = { 'stripe-signature': stripeHeader(body) }) {
  const response = await fetch(url, { method: 'POST', body, headers });
  const text = await response.text();
  return [response.status, ...((text.startsWith('{') && JSON.parse(text).events) || [])];
}
