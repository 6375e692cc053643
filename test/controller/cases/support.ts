import { flow } from 'koa-handrail';
import permits, { apply } from '../../fixtures/permits/config.ts';
import { signedIn, snapshot } from '../../support/apps.ts';
import { go } from '../../support/fair.ts';

export { permits };

export const ADA = 'ada@example.org';
export const DAY = 24 * 60 * 60;

/** The application, with some of the states, actions or options of its flow replaced. */
export function permitsWith({ states, actions, ...options }, rest = {}) {
  const changed = {
    ...apply,
    ...options,
    states: { ...apply.states, ...states },
    actions: { ...apply.actions, ...actions },
  };
  return { ...permits, ...rest, flows: { ...permits.flows, apply: flow(changed), ...rest.flows } };
}

export const lastMail = async (app, to = ADA) => (await app.inbox(to)).at(-1);
export const codeFor = async (app, to = ADA) => /^\d{6}$/m.exec((await lastMail(app, to)).text)[0];
export const linkFor = async (app, to = ADA) => (await lastMail(app, to)).links[0];

export const confirm =
  (app, email = ADA) =>
  async (page) =>
    page.submit('post:code', { code: await codeFor(app, email) });

export const toCode = (visitor, { name = 'Ada', email = ADA } = {}) =>
  go(visitor.open('/apply'), ['name', { name }], ['email', { email }]);

export const toPlan = (app, visitor = app.visitor(), person = {}) =>
  go(toCode(visitor, person), confirm(app, person.email));

/** Gives the applicant's page once the run waits. */
export const submitted = (app, visitor = app.visitor(), person = {}) =>
  go(toPlan(app, visitor, person), ['plan', { plan: new File([`plan of ${person.name}`], 'plan.txt') }], 'submit');

export const clerk = (app, login, right = 'permits.assess') =>
  signedIn(app, { login, rights: ['permits.work', right] });

/** The tables in which a text occurs, in a file or anywhere else. */
export async function tablesWith(app, text) {
  const hex = Buffer.from(text).toString('hex');
  return Object.entries(await snapshot(app))
    .filter(([, rows]) => [text, hex].some((each) => JSON.stringify(rows).includes(each)))
    .map(([name]) => name.replace('handrail.', ''));
}
