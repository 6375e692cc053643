// The links that resume a run, as they are stored. Only the hash of a link's key is.

import { hash, randomBytes } from 'node:crypto';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { bound } from '../database/db.ts';
import { findFlow } from '../machine/nodes.ts';
import { runtimeOf, secondsAfter } from './runtime.ts';

/** A run keeps this many of the browsers that came by a link, the latest ones. */
const MOST_GUESTS = 20;

export const hashOfKey = (key: string): string => hash('sha256', key, 'base64url');

export type LinkFault = 'used' | 'superseded' | 'readdressed' | 'expired';

export interface Link {
  hash: string;
  run: string;
  email: string;
  fault: LinkFault | undefined;
  /** The run's local address. */
  address: string;
  /** This browser can open the run already. */
  isOpenHere: boolean;
  guests: string[];
}

interface LinkRow extends Pick<Link, 'run' | 'email'> {
  ended: LinkFault | null;
  works_until: Date;
  flow: string;
  application: string | null;
  visitor: string;
  user_id: string | null;
  guests: string[] | null;
}

/** Stores a new link, and gives its key. It is hexadecimal, since mail programs leave a final dash out of a link. */
export async function issueKey(context: Context, run: string, email: string): Promise<string> {
  const key = randomBytes(20).toString('hex');
  await context.db.run(
    'insert into handrail.links (hash, run, email, works_until) values ($1, $2, $3, $4)',
    bound(hashOfKey(key), run, email, secondsAfter(context, runtimeOf(context).limits.resumeLinkSeconds)),
  );
  return key;
}

/** Gives nothing unless the link is this application's, and its run is still kept. */
export async function readLink(context: Context, linkHash: string): Promise<Link | undefined> {
  const { db, now, user } = context;
  const { owner, machine, addresses } = runtimeOf(context);
  const { visitor = '' } = internalsOf(context);
  const row = await db.oneOrNone<LinkRow>(
    `select run, email, ended, works_until, flow, application, visitor, user_id, guests
     from handrail.links join handrail.runs on id = run
     where hash = $1 and expires_at > $2 and status not in ('displaced', 'discarded')`,
    bound(linkHash, now),
  );
  const flow = row && owner.owns(row) ? findFlow(machine, row.flow) : undefined;
  if (!row || !flow?.runs) return undefined;
  const guests = row.guests ?? [];
  return {
    hash: linkHash,
    run: row.run,
    email: row.email,
    fault: row.ended ?? (row.works_until <= now ? 'expired' : undefined),
    address: addresses.ofRun({ flow, reference: row.run }),
    isOpenHere: (row.user_id ? row.user_id === user?.id : row.visitor === visitor) || guests.includes(visitor),
    guests,
  };
}

/** Reads a link under its run's lock, which every change to a run's links is made under. */
export async function lockLink(context: Context, linkHash: string): Promise<Link | undefined> {
  await context.db.run(
    'select from handrail.runs where id = (select run from handrail.links where hash = $1) for update',
    bound(linkHash),
  );
  return readLink(context, linkHash);
}

/** Uses up a locked link, and lets this browser into its run. */
export async function useLink(context: Context, link: Link): Promise<void> {
  const { visitor } = internalsOf(context);
  await context.db.run(`update handrail.links set ended = 'used' where hash = $1`, bound(link.hash));
  const guests = link.isOpenHere ? link.guests : [...link.guests, visitor].slice(-MOST_GUESTS);
  // An unfinished run must not expire under the hands of someone who has just come back to it.
  await context.db.run(
    `update handrail.runs set guests = $2, expires_at = greatest(expires_at, case when status = 'open' then $3::timestamptz end)
     where id = $1`,
    bound(link.run, JSON.stringify(guests), secondsAfter(context, runtimeOf(context).limits.sessionSeconds)),
  );
}

/** Ends the links to one address that still work. */
export function supersedeLinks({ db, now }: Context, { run, email }: Link): Promise<number> {
  return db.run(
    `update handrail.links set ended = 'superseded'
     where run = $1 and lower(email) = lower($2) and ended is null and works_until > $3`,
    bound(run, email, now),
  );
}

/** Ends the links to a former address. Whoever asks one of them for a new link has it sent to the present address. */
export function readdressLinks({ db }: Context, run: string, former: string, present: string): Promise<number> {
  return db.run(
    `update handrail.links set ended = 'readdressed', email = $3 where run = $1 and lower(email) = lower($2)`,
    bound(run, former, present),
  );
}
