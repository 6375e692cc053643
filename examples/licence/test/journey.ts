// The steps of a journey. Each takes a page, and gives the page that it leads to.

import { randomUUID } from 'node:crypto';
import type { Page, Visitor } from 'koa-handrail/testing';
import Stripe from 'stripe';

export const WEBHOOK_SECRET = 'whsec_for_the_tests';
export const DAY = 86_400;

export interface Answers {
  name?: string;
  staff?: string[];
  pitch?: number;
  certificate?: File;
}

export const openTask = (tasks: Page, name: string) => tasks.openTask(name);

export const statusesOf = (page: Page) => page.tasks;

export async function givePerson(page: Page, name: string) {
  const birth = await page.submit('post:name', { name });
  return birth.submit('post:birth', { 'birth.day': 4, 'birth.month': 3, 'birth.year': 1990 });
}

/** With a `certificate`, the stall sells food. */
export async function giveStall(tasks: Page, { pitch = 1, certificate }: Answers = {}) {
  const goods = certificate ? ['food', 'crafts'] : ['crafts'];
  let page = await (await openTask(tasks, 'stall')).submit('post:goods', { goods });
  if (certificate) page = await page.submit('post:hygiene', { certificate });
  return page.submit('post:pitch', { pitch });
}

export async function addStaff(tasks: Page, names: string[]) {
  let list = await openTask(tasks, 'staff');
  for (const name of names) list = await givePerson(await list.click('post:add'), name);
  return list.click('post:done');
}

/** `mailsTo(address)` gives the mail that has arrived, the oldest first. */
export async function toTasks(
  visitor: Visitor,
  email: string,
  mailsTo: (address: string) => Promise<{ text: string }[]>,
) {
  const asked = await (await visitor.open('/apply')).submit('post:eligible', { adult: 'yes' });
  const page = await asked.submit('post:email', { email });
  const [code = ''] = (await mailsTo(email)).at(-1)?.text.match(/^\d{6}$/m) ?? [];
  return page.submit('post:code', { code });
}

export async function toReview(tasks: Page, { name = 'Ada Example', staff = [], ...stall }: Answers = {}) {
  const named = await givePerson(await openTask(tasks, 'applicant'), name);
  return (await addStaff(await giveStall(named, stall), staff)).click('post:continue');
}

/** The provider's event for a payment, with no more members than the application needs. */
export const paymentOf = (reference: string | null, pence: number, session = {}) => ({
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
export async function deliver(url: string, event: object, { secret = WEBHOOK_SECRET, now = new Date() } = {}) {
  const payload = JSON.stringify(event);
  const signature = Stripe.webhooks.generateTestHeaderString({
    payload,
    secret,
    timestamp: Math.floor(now.getTime() / 1000),
  });
  const headers = { 'Content-Type': 'application/json', 'Stripe-Signature': signature };
  const response = await fetch(`${url}/hooks/payment`, { method: 'POST', headers, body: payload });
  await response.arrayBuffer();
  return response.status;
}
