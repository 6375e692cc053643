import { randomUUID } from 'node:crypto';
import type { ServiceContext } from 'koa-handrail';
import type Stripe from 'stripe';
import { STAND_IN_HOST, startStandIn } from './stand-in.ts';

export interface Payments {
  /** Missing if the settings do not allow payments. */
  stripe?: Stripe;
  /** With none, the webhook accepts nothing. */
  webhookSecret?: string | undefined;
}

declare module 'koa-handrail' {
  interface Services {
    payments: Payments;
  }
}

/** `post:pay` holds a transaction while it waits. Both tries together stay well below `idleTransactionSeconds`. */
const CLIENT = { timeout: 10_000, maxNetworkRetries: 1, telemetry: false };

/** Fixed, so that every process has the same one. It is never used in production. */
const STAND_IN_SECRET = 'whsec_stand_in';

const usesStandIn = (env: NodeJS.ProcessEnv): boolean => !env.STRIPE_KEY && env.NODE_ENV?.trim() !== 'production';

/** Where `post:pay` may lead. The stand-in takes any free port. */
export const checkoutHost = usesStandIn(process.env) ? `${STAND_IN_HOST}:*` : 'checkout.stripe.com';

/** Handrail does not bring the package, so its absence is explained. */
async function loadStripe(): Promise<typeof Stripe> {
  try {
    return (await import('stripe')).default;
  } catch (cause) {
    throw new Error('The package "stripe" cannot be loaded. Install it with: npm install stripe', { cause });
  }
}

export async function openPayments(context: ServiceContext, env = process.env): Promise<Payments> {
  if (usesStandIn(env)) return openStandIn(context, env.STRIPE_WEBHOOK_SECRET || STAND_IN_SECRET);
  const { STRIPE_KEY: key, STRIPE_WEBHOOK_SECRET: webhookSecret } = env;
  if (key && webhookSecret) return { stripe: new (await loadStripe())(key, CLIENT), webhookSecret };
  // With a key alone, money would be taken and never counted.
  console.warn('Nobody can pay until both STRIPE_KEY and STRIPE_WEBHOOK_SECRET are set.');
  return { webhookSecret: webhookSecret || undefined };
}

async function openStandIn({ onClose, clock = () => new Date() }: ServiceContext, secret: string): Promise<Payments> {
  const Client = await loadStripe();
  const key = `sk_test_${randomUUID()}`;
  const sign = (payload: string): string =>
    Client.webhooks.generateTestHeaderString({ payload, secret, timestamp: Math.floor(clock().getTime() / 1000) });
  const { port, close } = await startStandIn({ key, sign });
  onClose(close);
  return { stripe: new Client(key, { ...CLIENT, protocol: 'http', host: STAND_IN_HOST, port }), webhookSecret: secret };
}
