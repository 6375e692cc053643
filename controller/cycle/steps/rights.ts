import type { User } from '../../context/context.ts';
import { hasRights } from '../../machine/rights.ts';
import { problem, type Stop, unauthenticated } from '../reply.ts';

export const refusalOf = (user: User | undefined): Stop => (user ? problem('forbidden') : unauthenticated());

export function checkRights(user: User | undefined, rights: readonly string[]): void {
  if (!hasRights(user, rights)) throw refusalOf(user);
}
