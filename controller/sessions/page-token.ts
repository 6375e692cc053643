import type { Values } from '../forms/field.ts';
import { PARAMETER } from '../machine/addresses.ts';
import { randomId, timedId } from './ids.ts';
import type { Signer } from './signer.ts';

/** Proof that a page was shown to a visitor. It is signed, not encrypted. */
export interface PageToken {
  visitor: string;
  /** Empty on a built-in page. */
  flow: string;
  state: string;
  /** The state's parameters and what the page remembered. In a run, only those that its step does not hold. */
  params: Values;
  /** In seconds since 1970. */
  expires: number;
  run?: RunClaim | undefined;
  /** The locale of the page's numbers and dates, in which its forms are read. Older tokens have none. */
  formatLocale?: string | undefined;
  /** Who was signed in, as `markOfUser` gives it. Only they get back what was typed in the page. */
  user?: string | undefined;
}

export interface RunClaim {
  reference: string;
  revision: number;
  /** The state that a Change link came from. */
  change?: string | undefined;
  /** The ids of the items that the page's step lies in. */
  items?: string | undefined;
}

/** Tells one item's step from the same step of another: `staff/name@3`. */
export const stepKey = (state: string, items: string | undefined): string => (items ? `${state}@${items}` : state);

export interface OpenedToken extends PageToken {
  text: string;
  /** A hash that only the server can make. */
  hash(text: string): string;
  /** The same for every copy of a submission from this page, and for nothing else. */
  submissionId(action: string, input: URLSearchParams): string;
}

// A list rather than an object: a page repeats its token in every link. `render/browser/typing/holder.js` reads it too.
type Packed = [
  nonce: string,
  visitor: string,
  flow: string,
  state: string,
  params: Values,
  expires: number,
  reference?: string | null,
  revision?: number,
  change?: string | null,
  formatLocale?: string,
  user?: string,
];

export function signPageToken(signer: Signer, token: PageToken): string {
  const { visitor, flow, state, params, expires, run, formatLocale } = token;
  const packed: Packed = [randomId().slice(0, 16), visitor, flow, stepKey(state, run?.items), params, expires];
  packed.push(run?.reference ?? '', run?.revision ?? 0, run?.change ?? '', formatLocale);
  if (token.user) packed.push(token.user);
  return signer.sign('page', packed);
}

export function openPageToken(signer: Signer, text: string | null): OpenedToken | undefined {
  const opened = signer.open<Packed>('page', text);
  if (!opened || !text) return undefined;
  const [nonce, visitor, flow, step, params, expires, reference, revision = 0, change, formatLocale] = opened.payload;
  const [state = '', items] = step.split('@');
  return {
    text,
    hash: opened.hash,
    visitor,
    flow,
    state,
    params,
    expires,
    run: reference ? { reference, revision, change: change || undefined, items } : undefined,
    formatLocale,
    user: opened.payload[10],
    submissionId(action, input) {
      const fields: [string, string][] = [];
      input.forEach((value, name) => void (name !== PARAMETER.token && fields.push([name, value])));
      // By name alone: the order of one name's values is part of what was sent.
      fields.sort((one, other) => (one[0] < other[0] ? -1 : Number(one[0] > other[0])));
      return timedId(expires, opened.hash(`${nonce} ${visitor} ${action} ${JSON.stringify(fields)}`));
    },
  };
}
