// Plays the provider's part on loopback: the one call of its API that we make, a page to pay on, and the signed event.

import { hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { type Checkout, checkoutPage, missingPage } from './stand-in-pages.ts';

export const STAND_IN_HOST = '127.0.0.1';
const CHECKOUT_MS = 24 * 60 * 60 * 1000;
const DELIVERY_MS = 10_000;

interface StandInOptions {
  /** The API key that it accepts. */
  key: string;
  /** Gives the `Stripe-Signature` header of an event. */
  sign(payload: string): string;
}

function readCheckout(id: string, fields: URLSearchParams): Checkout {
  const read = (name: string): string => fields.get(name) ?? '';
  const price = 'line_items[0][price_data]';
  return {
    id,
    reference: read('client_reference_id'),
    description: read(`${price}[product_data][name]`),
    amount: Number(read(`${price}[unit_amount]`)),
    currency: read(`${price}[currency]`),
    locale: read('locale'),
    successUrl: read('success_url'),
    cancelUrl: read('cancel_url'),
  };
}

/** A checkout has one event, so paying twice on its page is a repeated delivery. */
const eventOf = ({ id, reference, amount, currency }: Checkout): object => ({
  id: id.replace('cs_', 'evt_'),
  object: 'event',
  type: 'checkout.session.completed',
  livemode: false,
  data: {
    object: {
      id,
      object: 'checkout.session',
      client_reference_id: reference,
      payment_status: 'paid',
      amount_total: amount,
      currency,
    },
  },
});

export async function startStandIn({ key, sign }: StandInOptions): Promise<{ port: number; close(): void }> {
  const checkouts = new Map<string, Checkout>();

  async function create(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const answer = (status: number, body: object): unknown =>
      response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
    if (request.headers.authorization !== `Bearer ${key}`)
      return answer(401, { error: { type: 'invalid_request_error', message: 'That is not the stand-in’s key.' } });
    // Each process has a stand-in of its own, and they all give one key the same checkout.
    const id = `cs_test_${hash('sha256', String(request.headers['idempotency-key'])).slice(0, 32)}`;
    checkouts.set(id, readCheckout(id, new URLSearchParams(await text(request))));
    setTimeout(() => checkouts.delete(id), CHECKOUT_MS).unref();
    return answer(200, { id, object: 'checkout.session', url: `http://${request.headers.host}/${id}` });
  }

  /** The real service is told the webhook's address. This one finds it beside the page to return to. */
  function deliver(checkout: Checkout): Promise<boolean> {
    const body = JSON.stringify(eventOf(checkout));
    const headers = { 'Content-Type': 'application/json', 'Stripe-Signature': sign(body) };
    const signal = AbortSignal.timeout(DELIVERY_MS);
    return fetch(new URL('hooks/payment', checkout.successUrl), { method: 'POST', headers, body, signal }).then(
      ({ ok }) => ok,
      () => false,
    );
  }

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const show = (status: number, html: string): unknown =>
      response.writeHead(status, { 'Content-Type': 'text/html; charset=utf-8' }).end(html);
    const { method, url = '' } = request;
    if (method === 'POST' && url === '/v1/checkout/sessions') return create(request, response);
    const checkout = checkouts.get(url.slice(1));
    if (!checkout) return show(404, missingPage());
    if (method !== 'POST') return show(200, checkoutPage(checkout));
    if (await deliver(checkout)) return response.writeHead(303, { Location: checkout.successUrl }).end();
    return show(502, checkoutPage(checkout, { hasFailed: true }));
  }

  const server = createServer((request, response) => {
    serve(request, response).catch((error: Error) => response.destroy(error));
  });
  await once(server.listen(0, STAND_IN_HOST), 'listening');
  const address = server.address();
  if (!address || typeof address === 'string') throw new Error('The payment stand-in has no port.');
  return { port: address.port, close: () => server.close().closeAllConnections() };
}
