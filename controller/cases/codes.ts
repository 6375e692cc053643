// The codes that confirm an address, as they are stored. The run's lock makes all that is done here take turns.

import { randomInt } from 'node:crypto';
import type { Context } from '../context/context.ts';
import { bound } from '../database/db.ts';
import { currentRun } from '../runs/current-run.ts';
import { runtimeOf, secondsAfter } from './runtime.ts';

export const CODE_DIGITS = 6;
/** So many of a run's unused codes are kept, to tell an old one from a wrong one. */
const REMEMBERED = 20;

interface StoredCode {
  id: number;
  email: string;
  hash: string;
  used: boolean;
  worksUntil: Date;
}

/** A code's hash is its signature, which still holds after the secrets have been rotated. */
function signed(context: Context, code: string): [body: string, signature: string] {
  return runtimeOf(context)
    .signer.sign('code', [currentRun(context).id, code])
    .split('.') as [string, string];
}

/** Stores a new code, which supersedes the earlier ones for this address. */
export async function issueCode(context: Context, email: string): Promise<string> {
  const code = String(randomInt(10 ** CODE_DIGITS)).padStart(CODE_DIGITS, '0');
  const until = secondsAfter(context, runtimeOf(context).limits.codeSeconds);
  await context.db.run(
    `with forgotten as (
       delete from handrail.codes where id in (
         select id from handrail.codes where run = $1 and not used order by id desc offset ${REMEMBERED - 1}))
     insert into handrail.codes (run, email, hash, works_until) values ($1, $2, $3, $4)`,
    bound(currentRun(context).id, email, signed(context, code)[1], until),
  );
  return code;
}

/** Whether this run has ever been given the right code for an address. */
export async function isConfirmed(context: Context, email: string): Promise<boolean> {
  const sql = 'select from handrail.codes where run = $1 and email = $2 and used limit 1';
  return Boolean(await context.db.oneOrNone(sql, bound(currentRun(context).id, email)));
}

export type Verdict =
  { kind: 'right' | 'right-again' | 'used' | 'superseded' | 'expired' | 'exhausted' } | { kind: 'wrong'; left: number };

/** Takes one try at the latest code for an address, and uses the code up if it is right. */
export async function tryCode(context: Context, email: string, typed: string): Promise<Verdict> {
  const { db, now } = context;
  const { signer, aside, limits } = runtimeOf(context);
  const codes = await db.any<StoredCode>(
    'select id, email, hash, used, works_until as "worksUntil" from handrail.codes where run = $1 order by id desc',
    bound(currentRun(context).id),
  );
  const [body] = signed(context, typed);
  const isTyped = ({ hash }: StoredCode): boolean => signer.open('code', `${body}.${hash}`) !== undefined;
  const latest = codes.find((code) => code.email === email);
  if (latest?.used) return { kind: isTyped(latest) ? 'right-again' : 'used' };
  if (!latest || latest.worksUntil <= now) return { kind: 'expired' };

  // Outside the action's transaction, which a refusal undoes.
  const counted = await aside.writer.oneOrNone<{ tries: number }>(
    'update handrail.codes set tries = tries + 1 where id = $1 and tries < $2::float8 returning tries',
    bound(latest.id, limits.codeTries),
  );
  if (!counted) return { kind: 'exhausted' };
  if (isTyped(latest)) {
    await db.run('update handrail.codes set used = true where id = $1', bound(latest.id));
    return { kind: 'right' };
  }
  const left = Math.ceil(limits.codeTries - counted.tries);
  if (left <= 0) return { kind: 'exhausted' };
  const older = codes.find(isTyped);
  return older ? { kind: older.used ? 'used' : 'superseded' } : { kind: 'wrong', left };
}
