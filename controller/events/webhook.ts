import type { IncomingHttpHeaders } from 'node:http';
import type { Context } from '../context/context.ts';

/** Its `db` can only read. */
export interface WebhookRequest extends Pick<Context, 'db' | 'services' | 'now'> {
  /** Exactly as it was sent. */
  body: Buffer;
  /** By lower-case name. */
  headers: IncomingHttpHeaders;
}

export interface WebhookEvent<Name extends string = string> {
  /** The provider's id for it. Each id counts once. */
  id: string | number;
  event: Name;
  /** The run's reference. Without one the event is kept, and shown. */
  run: string | null | undefined;
  /** Checked by the form of the event's action, which ignores the members that it does not declare. */
  input?: object;
}

type Read<Name extends string> = WebhookEvent<Name> | readonly WebhookEvent<Name>[] | undefined;

export interface Webhook<Body = unknown, Name extends string = string> {
  readonly kind: 'webhook';
  /** Anything but `true` refuses the request, as does a throw. */
  verify(request: WebhookRequest): boolean | Promise<boolean>;
  /** Every event that `read` may give. */
  readonly fires: readonly Name[];
  /** Given the body, parsed as JSON or as a form, once it is verified. It gives nothing for what is to be ignored. */
  read(body: Body, request: WebhookRequest): Read<NoInfer<Name>> | Promise<Read<NoInfer<Name>>>;
}

/**
 * Declares an address at which another service fires events. Under `webhooks: { NAME }`, it is `POST /hooks/NAME`.
 *
 * @example
 * export const payment = webhook({
 *   verify: stripeSignature(() => process.env.STRIPE_WEBHOOK_SECRET),
 *   fires: ['event:paid'],
 *   read: ({ id, type, data }: Stripe.Event) =>
 *     type === 'checkout.session.completed'
 *       ? { id, event: 'event:paid', run: data.object.client_reference_id, input: data.object }
 *       : undefined,
 * });
 */
export function webhook<const Name extends `event:${string}`, Body = unknown>(
  definition: Omit<Webhook<Body, Name>, 'kind'>,
): NoInfer<Webhook<Body, Name>> {
  return { ...definition, kind: 'webhook' };
}
