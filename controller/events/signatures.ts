import { createHmac, timingSafeEqual } from 'node:crypto';
import type { WebhookRequest } from './webhook.ts';

/** Asked on every request. While a secret is being replaced, it may give both. */
type Secrets = (request: WebhookRequest) => string | undefined | readonly (string | undefined)[];
type Verify = (request: WebhookRequest) => boolean;

/** The application is at fault, and not the sender. */
export class MissingSecret extends Error {}

/** What a request's headers say. */
interface Claim {
  /** In seconds since 1970. */
  time: string | undefined;
  /** What is signed before the body. */
  prefix: string;
  signatures: string[];
}

interface Scheme {
  claimOf(header: (name: string) => string): Claim;
  keyOf(secret: string): Buffer;
  encoding: 'hex' | 'base64';
}

const TOLERANCE_SECONDS = 5 * 60;

const valuesAfter = (label: string, parts: string[]): string[] =>
  parts.filter((part) => part.startsWith(label)).map((part) => part.slice(label.length));

function isSame(given: string, expected: string): boolean {
  const [one, other] = [Buffer.from(given), Buffer.from(expected)];
  return one.length === other.length && timingSafeEqual(one, other);
}

function verifier({ claimOf, keyOf, encoding }: Scheme, secrets: Secrets): Verify {
  if (typeof secrets !== 'function')
    throw new TypeError('A signature takes a function that gives the secret, as in () => process.env.WEBHOOK_SECRET.');
  return (request) => {
    const { body, headers, now } = request;
    // Anyone could sign with an empty key.
    const keys = [secrets(request)]
      .flat()
      .map((secret) => keyOf(secret?.trim() ?? ''))
      .filter((key) => key.length > 0);
    if (keys.length === 0) throw new MissingSecret('Its secret is not set, so every request is refused');
    const { time = '', prefix, signatures } = claimOf((name) => String(headers[name] ?? ''));
    if (!/^\d{1,12}$/.test(time) || signatures.length === 0) throw new Error('It has no signature');
    const expected = keys.map((key) => createHmac('sha256', key).update(prefix).update(body).digest(encoding));
    if (!expected.some((right) => signatures.some((given) => isSame(given, right))))
      throw new Error('Its signature is wrong');
    if (Math.abs(Math.floor(now.getTime() / 1000) - Number(time)) > TOLERANCE_SECONDS)
      throw new Error(`It was signed more than ${TOLERANCE_SECONDS} seconds from this server's time`);
    return true;
  };
}

const STRIPE: Scheme = {
  claimOf(header) {
    const parts = header('stripe-signature').split(/, */);
    const [time] = valuesAfter('t=', parts);
    return { time, prefix: `${time}.`, signatures: valuesAfter('v1=', parts) };
  },
  keyOf: (secret) => Buffer.from(secret),
  encoding: 'hex',
};

const STANDARD: Scheme = {
  claimOf(header) {
    const [id, time] = [header('webhook-id'), header('webhook-timestamp')];
    const signatures = id ? valuesAfter('v1,', header('webhook-signature').split(' ')) : [];
    return { time, prefix: `${id}.${time}.`, signatures };
  },
  keyOf: (secret) => Buffer.from(secret.replace(/^whsec_/, ''), 'base64'),
  encoding: 'base64',
};

/** A webhook's `verify` for Stripe's `Stripe-Signature` header. */
export const stripeSignature = (secret: Secrets): Verify => verifier(STRIPE, secret);

/** A webhook's `verify` for the HMAC signatures of Standard Webhooks. The event's id is the header `webhook-id`. */
export const standardSignature = (secret: Secrets): Verify => verifier(STANDARD, secret);
