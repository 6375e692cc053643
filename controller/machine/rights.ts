import type { User } from '../context/context.ts';
import type { ActionNode } from './nodes.ts';

export const BUILT_IN_RIGHTS = ['signed-in', 'administrator'];

export function hasRights(user: User | undefined, rights: readonly string[]): boolean {
  if (rights.length === 0 || user?.administrator) return true;
  return (
    !!user &&
    rights.every((right) => right === 'signed-in' || (right !== 'administrator' && user.rights.includes(right)))
  );
}

/**
 * Whether to offer an action: the user may run it and, for a link, may be where at least one of its outcomes leads.
 * A POST may well be what gives that right, as signing in does.
 */
export function mayUse(user: User | undefined, action: ActionNode): boolean {
  if (!hasRights(user, action.rights)) return false;
  if (action.method === 'post' || action.to.size === 0) return true;
  for (const target of action.to.values()) if (hasRights(user, target.rights)) return true;
  return false;
}
