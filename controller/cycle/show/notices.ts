import { PARAMETER, withParameter } from '../../machine/addresses.ts';
import { type Notice, takeNotices } from '../../sessions/submissions.ts';
import type { PageRequest } from '../request.ts';
import type { Runtime } from '../runtime.ts';
import { followedSubmission } from '../steps/revisit.ts';
import type { Visit } from '../visit.ts';

/** Long enough to follow a redirect, and short enough that a bookmark does not keep the notice. */
const NOTICE_SECONDS = 30;

type Carried = [sentAt: number, notices: readonly Notice[], applicationTag?: string];

export const mayBringNotices = ({ method, isHead, keys, query }: PageRequest): boolean =>
  method === 'get' && !isHead && (keys.submission !== undefined || query.has(PARAMETER.notices));

/** Those of the submission that led here, and those in the address. */
export async function arrivingNotices(visit: Visit): Promise<Notice[]> {
  const { signer, pool, owner } = visit.runtime;
  const { query, now } = visit.request;
  const submission = followedSubmission(visit);
  const [sentAt = 0, carried = [], tag] = signer.open<Carried>('notices', query.get(PARAMETER.notices))?.payload ?? [];
  return [
    ...(submission ? await takeNotices(pool.writer, submission) : []),
    ...(now.getTime() - sentAt < NOTICE_SECONDS * 1000 && owner.hasTag(tag) ? carried : []),
  ];
}

/** For when there is no submission to hold them. */
export function withNotices(
  { signer, owner }: Runtime,
  now: Date,
  location: string,
  notices: readonly Notice[],
): string {
  if (notices.length === 0 || !location.startsWith('/')) return location;
  const carried: Carried = [now.getTime(), notices, owner.tag];
  return withParameter(location, PARAMETER.notices, signer.sign('notices', carried));
}
