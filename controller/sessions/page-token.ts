import type { Values } from '../forms/field.ts';
import { PARAMETER } from '../machine/addresses.ts';
import { randomId, timedId } from './ids.ts';
import { fromBase64Json, type Signer } from './signer.ts';
import { isFormat1, joinParts, splitParts } from './token-parts.ts';

/** Proof that a page was shown to a visitor. It is signed, not encrypted. */
export interface PageToken {
  visitor: string;
  /** Empty on a built-in page. */
  flow: string;
  state: string;
  /** The state's parameters and what the page remembered. In a run, only those that its step does not hold. */
  params: Values;
  /** Whether `params` leaves out those that have their defaults. Never in a run, nor in format 1. */
  omitsDefaults?: boolean | undefined;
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

// A page repeats its token in every link, so it is short: DETAILS.EXPIRY.NONCE+USER.VISITOR[.RUN].SIGNATURE, where the visitor
// has one dot of its own. `render/browser/typing/holder.js` reads it too.
type Details = [
  flow: string,
  step: string,
  formatLocale?: string,
  /** In a run, its revision. Outside one, 1 if the parameters leave out their defaults. */
  count?: number,
  params?: Values,
  change?: string,
];

const PURPOSE = 'page 2';
/** 48 bits. It only has to differ among the pages that one visitor is shown in one second. */
const NONCE_LENGTH = 8;

type Format1 = [
  nonce: string,
  visitor: string,
  flow: string,
  state: string,
  params: Values,
  expires: number,
  reference?: string | null,
  revision?: number | undefined,
  change?: string | null | undefined,
  formatLocale?: string | undefined,
  user?: string,
];

export function signPageToken(signer: Signer, token: PageToken): string {
  const { visitor, flow, params, expires, run, formatLocale, user } = token;
  const nonce = randomId().slice(0, NONCE_LENGTH);
  const step = stepKey(token.state, run?.items);
  if (signer.writesFormat1() && !token.omitsDefaults) {
    const packed: Format1 = [nonce, visitor, flow, step, params, expires];
    packed.push(run?.reference ?? '', run?.revision ?? 0, run?.change ?? '', formatLocale);
    if (user) packed.push(user);
    return signer.sign('page', packed);
  }
  const count = run ? run.revision : Number(token.omitsDefaults ?? 0);
  const details = [flow, step, formatLocale ?? '', count, params, run?.change];
  const body = joinParts(details, expires.toString(36), nonce + (user ?? ''), visitor);
  return signer.signText(PURPOSE, run ? `${body}.${run.reference}` : body);
}

/** Format 2, in the order of format 1. */
function unpack(body: string): Format1 {
  const [details, expiry = '', stamp = '', issued, digest, ...run] = splitParts<Details>(body);
  const [flow, step, formatLocale, count, params = {}, change] = details;
  const [nonce, user] = [stamp.slice(0, NONCE_LENGTH), stamp.slice(NONCE_LENGTH)];
  const expires = Number.parseInt(expiry, 36);
  return [nonce, `${issued}.${digest}`, flow, step, params, expires, run.join('.'), count, change, formatLocale, user];
}

export function openPageToken(signer: Signer, text: string | null): OpenedToken | undefined {
  if (!text) return undefined;
  const isOld = isFormat1(text);
  const opened = signer.openText(isOld ? 'page' : PURPOSE, text);
  if (!opened) return undefined;
  const packed = isOld ? fromBase64Json<Format1>(opened.payload) : unpack(opened.payload);
  const [nonce, visitor, flow, step, params, expires, reference, revision = 0, change, formatLocale, user] = packed;
  const [state = '', items] = step.includes('@') ? step.split('@') : [step];
  return {
    text,
    hash: opened.hash,
    visitor,
    flow,
    state,
    params,
    omitsDefaults: (!reference && revision === 1) || undefined,
    expires,
    run: reference ? { reference, revision, change: change || undefined, items } : undefined,
    formatLocale: formatLocale || undefined,
    user: user || undefined,
    submissionId(action, input) {
      const fields: [string, string][] = [];
      input.forEach((value, name) => void (name !== PARAMETER.token && fields.push([name, value])));
      // By name alone: the order of one name's values is part of what was sent.
      fields.sort((one, other) => (one[0] < other[0] ? -1 : Number(one[0] > other[0])));
      return timedId(expires, opened.hash(`${nonce} ${visitor} ${action} ${JSON.stringify(fields)}`));
    },
  };
}
