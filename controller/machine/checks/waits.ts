// The declarations of events, deadlines and holders.

import { secondsOf } from '../../common/duration.ts';
import type { ActionDeclaration, StateDeclaration } from '../declarations.ts';
import type { Checker } from './checker.ts';
import { checkRights } from './parts.ts';

export function checkEvent(
  checker: Checker,
  name: string,
  declared: ActionDeclaration,
  path: string,
  runs: boolean,
): void {
  if (!name.startsWith('event:')) {
    checker.expect(!('firedByCode' in declared), `${path}.firedByCode`, 'an action whose name starts with "event:"');
    return;
  }
  if (!runs) checker.report('needs-runs', path, 'an event needs a run', 'Give the flow "runs: true".');
  if (declared.right) checker.report('conflicting-keys', `${path}.right`, 'an event has no user', 'Remove "right".');
}

export function checkWait(checker: Checker, { by, after }: StateDeclaration, path: string, actions: string[]): void {
  const isOneRight = typeof by === 'string' && by !== 'signed-in';
  if (by !== undefined && checker.expect(isOneRight, `${path}.by`, 'one right, other than "signed-in"'))
    checkRights(checker, by, `${path}.by`);
  const events = actions.filter((name) => name.startsWith('event:'));
  for (const [text, event, at] of checker.members(after, `${path}.after`)) {
    checker.expect(Boolean(secondsOf(text)), at, "a time such as '30 minutes' or '14 days'");
    checker.known('event', at, event, events);
  }
}
