// Each time that a visitor is sent to the provider is a row, so that tabs share nothing and a code is spent only once.

import { hash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../../context/context.ts';
import { internalsOf } from '../../context/internals.ts';
import { bound } from '../../database/db.ts';
import { seal, unseal } from '../../sessions/sealer.ts';
import type { Signer } from '../../sessions/signer.ts';
import type { Claims } from './options.ts';
import type { Proofs } from './provider.ts';

const POLL_MS = 50;

export type Answer = { claims: Claims } | { fault: 'unreachable' | 'failed' };

interface Attempt {
  next: string | null;
  isUsed: boolean;
  answer: Answer | undefined;
}

export const signerOf = (context: Context): Signer => internalsOf(context).runtime.signer as Signer;

const idOf = (state: string): string => hash('sha256', state, 'base64url');

/** They follow from the state and the application's secret, so none is stored. */
export function proofsOf(context: Context, state: string): Proofs {
  const signer = signerOf(context);
  return { state, nonce: signer.derive('openid-nonce', state), verifier: signer.derive('openid-verifier', state) };
}

export async function beginAttempt(context: Context, next: string | undefined): Promise<Proofs> {
  const { runtime, visitor } = internalsOf(context);
  const state = randomBytes(24).toString('base64url');
  await context.db.run(
    'insert into handrail.openid_attempts (id, visitor, next, expires_at) values ($1, $2, $3, $4)',
    bound(idOf(state), visitor, next, new Date(context.now.getTime() + runtime.limits.sessionIdleSeconds * 1000)),
  );
  return proofsOf(context, state);
}

/** Only this visitor's: a return address that someone else has sent must not sign them in as that person. */
export async function findAttempt(context: Context, state: string): Promise<Attempt | undefined> {
  const row = await context.db.oneOrNone<Omit<Attempt, 'answer'> & { sealed: string | null }>(
    `select next, stage = 'used' as "isUsed", answer as sealed from handrail.openid_attempts
     where id = $1 and visitor = $2 and expires_at > $3`,
    bound(idOf(state), internalsOf(context).visitor, context.now),
  );
  return row && { ...row, answer: row.sealed ? unseal<Answer>(signerOf(context), row.sealed) : undefined };
}

/**
 * Asks once for all the copies of a submission, in whichever process, while the others wait. A provider that is sent
 * a code twice revokes what it gave for the first.
 */
export async function askOnce(
  context: Context,
  state: string,
  longestMs: number,
  ask: () => Promise<Answer>,
): Promise<void> {
  const { db, now } = context;
  const id = idOf(state);
  const isFirst = await db.run(
    `update handrail.openid_attempts set stage = 'asking' where id = $1 and stage = 'sent' and expires_at > $2`,
    bound(id, now),
  );
  if (isFirst) {
    await db.run(
      `update handrail.openid_attempts set stage = 'answered', answer = $2 where id = $1 and stage = 'asking'`,
      bound(id, seal(signerOf(context), await ask())),
    );
    return;
  }
  const isAsking = (): Promise<unknown> =>
    db.oneOrNone(`select from handrail.openid_attempts where id = $1 and stage = 'asking'`, bound(id));
  for (const end = performance.now() + longestMs; performance.now() < end && (await isAsking()); ) await sleep(POLL_MS);
}

export async function endAttempt({ db }: Context, state: string): Promise<void> {
  await db.run(`update handrail.openid_attempts set stage = 'used', answer = null where id = $1`, bound(idOf(state)));
}
