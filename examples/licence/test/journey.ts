// The steps of a journey. Each takes a page, and gives the page that it leads to.

import { randomUUID } from 'node:crypto';
import Stripe from 'stripe';

export const WEBHOOK_SECRET = 'whsec_for_the_tests';
export const DAY = 86_400;

export const openTask = (tasks, name) => tasks.follow(`[data-task="${name}"] a`);

export const statusesOf = ({ $ }) =>
  Object.fromEntries([...$('[data-task]')].map(({ attribs }) => [attribs['data-task'], attribs['data-status']]));

export async function givePerson(page, name) {
  const birth = await page.submit('post:name', { name });
  return birth.submit('post:birth', { 'birth.day': 4, 'birth.month': 3, 'birth.year': 1990 });
}

/** With a `certificate`, the stall sells food. */
export async function giveStall(tasks, { pitch = 1, certificate = undefined } = {}) {
  const goods = certificate ? ['food', 'crafts'] : ['crafts'];
  let page = await (await openTask(tasks, 'stall')).submit('post:goods', { goods });
  if (certificate) page = await page.submit('post:hygiene', { certificate });
  return page.submit('post:pitch', { pitch });
}

export async function addStaff(tasks, names) {
  let list = await openTask(tasks, 'staff');
  for (const name of names) list = await givePerson(await list.click('post:add'), name);
  return list.click('post:done');
}

/** `mailsTo(address)` gives the mail that has arrived, the oldest first. */
export async function toTasks(visitor, email, mailsTo) {
  const asked = await (await visitor.open('/apply')).submit('post:eligible', { adult: 'yes' });
  const page = await asked.submit('post:email', { email });
  const [code] = /^\d{6}$/m.exec((await mailsTo(email)).at(-1).text);
  return page.submit('post:code', { code });
}

export async function toReview(tasks, { name = 'Ada Example', staff = [], ...stall } = {}) {
  const named = await givePerson(await openTask(tasks, 'applicant'), name);
  return (await addStaff(await giveStall(named, stall), staff)).click('post:continue');
}

/** The provider's event for a payment, with no more members than the application needs. */
export const paymentOf = (reference, pence, session = {}) => ({
  id: `evt_${randomUUID()}`,
  type: 'checkout.session.completed',
  data: {
    object: {
      id: `cs_${randomUUID()}`,
      client_reference_id: reference,
      payment_status: 'paid',
      amount_total: pence,
      currency: 'gbp',
      ...session,
    },
  },
});

/** Signs an event with the provider's own library, and gives the status of the answer. */
export async function deliver(url, event, { secret = WEBHOOK_SECRET, now = new Date() } = {}) {
  const payload = JSON.stringify(event);
  const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp: Math.floor(now / 1000) });
  const headers = { 'Content-Type': 'application/json', 'Stripe-Signature': signature };
  const response = await fetch(`${url}/hooks/payment`, { method: 'POST', headers, body: payload });
  await response.arrayBuffer();
  return response.status;
}
