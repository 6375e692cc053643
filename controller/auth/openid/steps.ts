// A POST leads to the provider, whose GET leads back to a page, whose POST signs in. So no GET writes.

import { setTimeout as sleep } from 'node:timers/promises';
import { typed } from '../../common/typed.ts';
import type { Context } from '../../context/context.ts';
import { internalsOf } from '../../context/internals.ts';
import { form } from '../../forms/form.ts';
import { hidden } from '../../forms/text-fields.ts';
import { type AnyAction, action } from '../../machine/action.ts';
import { type Addresses, localAddress } from '../../machine/addresses.ts';
import { withOutside } from '../../machine/outside.ts';
import { type Outcome, outcome, type Redirect, redirect } from '../../machine/results.ts';
import { seal, unseal } from '../../sessions/sealer.ts';
import { type Answer, askOnce, beginAttempt, endAttempt, findAttempt, proofsOf, signerOf } from './attempts.ts';
import { rightsOf, userOf } from './claims.ts';
import { type Claims, missingSettings, type OpenIdOptions } from './options.ts';
import { isOutage, Provider, type Return } from './provider.ts';
import { saveProvidedUser, shutOut } from './users.ts';

/** The sign-in page waits no longer for the provider, since it may have a password form too. */
const PAGE_WAIT_MS = 1000;
const DAY_MS = 24 * 60 * 60 * 1000;

/** A secret field is left out of the addresses that a page writes, and masked in the inspector. */
const fromProvider = { ...hidden({ optional: true }), secret: true };

/** The provider leads back to the flow's own address, since some allow no query in it. */
const entryForm = form({
  next: hidden({ optional: true }),
  left: hidden({ optional: true }),
  code: fromProvider,
  state: fromProvider,
  iss: fromProvider,
  error: fromProvider,
  /** A `Return`, encrypted. */
  sealed: hidden({ optional: true }),
});

type Fault = 'unreachable' | 'failed' | 'denied' | 'unknown' | 'refused';

interface Site {
  addresses: Addresses;
  log: { warn(details: object, message: string): void };
}

const siteOf = (context: Context): Site => internalsOf(context).runtime as unknown as Site;

const again = (fault: Fault | undefined, next?: string | null): Outcome<'again'> =>
  outcome('again', { params: { next: next ?? undefined }, warning: fault && `handrail.openid.faults.${fault}` });

export interface SignInSteps {
  enter: AnyAction;
  start: AnyAction;
  finish: AnyAction;
  /** What the sign-in page can say of the provider. */
  standing(
    context: Context,
  ): Promise<{ fault: 'not-set-up' | 'unreachable' | undefined; signOutAddress: string | undefined }>;
}

export function signInSteps(options: OpenIdOptions): SignInSteps {
  const { name = 'account', issuer, tokenDays } = options;
  const provider = new Provider(options);
  const missing = missingSettings(options);

  const returnAddress = (context: Context): string =>
    internalsOf(context).runtime.baseUrl.absolute(siteOf(context).addresses.ofFlow({ name }));
  const lackOf = (context: Context): string | undefined =>
    missing.length > 0 ? `Not set: ${missing.join(', ')}.` : internalsOf(context).runtime.baseUrl.problem;
  const warn = (context: Context, message: string, reason: string): void =>
    siteOf(context).log.warn({ flow: name, issuer, reason }, message);

  async function discover(context: Context, freshMs?: number): Promise<void> {
    if (lackOf(context)) return;
    await provider
      .discover(context.now, freshMs)
      .catch((error: unknown) => warn(context, 'the OpenID provider cannot be used', provider.reasonOf(error)));
  }

  const enter = action({
    form: entryForm,
    outcomes: ['asked', 'returned', 'again'],
    async run(context) {
      const { next, left, error, sealed } = context.input;
      const { code, state, iss } = sealed ? { ...unseal<Return>(signerOf(context), sealed) } : context.input;
      if (!code && !state && !error && !sealed) return outcome('asked', { params: { next, left } });
      const attempt = state ? await findAttempt(context, state) : undefined;
      if (!state || !attempt) return again('unknown');
      // Back has led here. Finishing again would make it impossible to go further back.
      if (attempt.isUsed) return again(context.user ? undefined : 'unknown', attempt.next);
      if (error === 'access_denied') return again('denied', attempt.next);
      if (error || !code) {
        warn(context, 'the OpenID provider gave no code', /^\w{1,60}$/.exec(error ?? '')?.[0] ?? 'no known error');
        return again('failed', attempt.next);
      }
      const returned: Return = { code, state, iss };
      if (sealed) return outcome('returned', { params: { secret: sealed } });
      // No page is shown while the code is in the address, where its scripts could read it.
      return outcome('again', { params: { sealed: seal(signerOf(context), returned) } });
    },
  });

  const start = action({
    params: typed<{ next?: string }>(),
    outcomes: ['again'],
    async run(context) {
      const next = context.params.next && localAddress(context.params.next);
      const lack = lackOf(context);
      if (lack) warn(context, 'sign-in through OpenID Connect is not set up', lack);
      // The sign-in page says why.
      if (lack || !provider.isUp) return again(undefined, next);
      const proofs = await beginAttempt(context, next);
      return redirect(await provider.signInAddress(returnAddress(context), proofs, context.locale));
    },
  });

  const returnOf = (context: Context & { params: { secret?: unknown } }): Return | undefined =>
    unseal<Return>(signerOf(context), String(context.params.secret));

  async function ask(context: Context, returned: Return): Promise<Answer> {
    try {
      const proofs = proofsOf(context, returned.state);
      return { claims: await provider.claimsFor(returnAddress(context), returned, proofs, context.now) };
    } catch (error) {
      warn(context, 'the OpenID provider did not confirm a sign-in', provider.reasonOf(error, returned.code));
      return { fault: isOutage(error) ? 'unreachable' : 'failed' };
    }
  }

  async function admit(
    context: Context,
    claims: Claims,
    next: string | null,
  ): Promise<Outcome<'done' | 'again'> | Redirect> {
    const { db, now } = context;
    const rights = rightsOf(claims, options.rights);
    if (options.admit && (await options.admit(claims, { ...context, rights })) !== true) {
      await shutOut(db, claims.iss, claims.sub);
      return again('refused', next);
    }
    const tokensUntil = tokenDays ? new Date(now.getTime() + tokenDays * DAY_MS) : undefined;
    const signIn = await saveProvidedUser(db, userOf(claims, rights), tokensUntil);
    if (!signIn) return again('refused', next);
    return next ? redirect(next, { signIn }) : outcome('done', { signIn });
  }

  const finish = action({
    params: typed<{ secret: string }>(),
    outcomes: ['done', 'again'],
    async run(context) {
      const state = returnOf(context)?.state;
      const attempt = state && (await findAttempt(context, state));
      if (!attempt) return again('unknown');
      const { next, isUsed, answer = { fault: 'unreachable' } } = attempt;
      if (isUsed) return again(context.user ? undefined : 'unknown', next);
      await endAttempt(context, state);
      return 'claims' in answer ? admit(context, answer.claims, next) : again(answer.fault, next);
    },
  });

  return {
    enter: enter as AnyAction,
    start: withOutside(start, {
      // Asked afresh, or a provider that has just gone down would leave the visitor on the browser's own error page.
      consult: (context) => discover(context, 0),
      origins: () => provider.origins,
    }) as AnyAction,
    finish: withOutside(finish, {
      followsReturn: true,
      async consult(context) {
        const returned = returnOf(context);
        if (returned) await askOnce(context, returned.state, provider.longestMs, () => ask(context, returned));
      },
    }) as AnyAction,
    async standing(context) {
      await Promise.race([discover(context), sleep(PAGE_WAIT_MS, undefined, { ref: false })]);
      const fault = lackOf(context) ? 'not-set-up' : provider.isDown ? 'unreachable' : undefined;
      return { fault, signOutAddress: await provider.signOutAddress() };
    },
  };
}
