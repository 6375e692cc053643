import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Run } from '../runs/run.ts';
import type { Caller } from './caller.ts';

/** What an action or a state knows of its run, through `currentRun`. */
export interface RunContext {
  run: Run | undefined;
  /** The run's owner's account. */
  userId: string | undefined;
  visitor?: string;
  onKeep?(): void;
}

export function attachRun<Given extends Context>(
  context: Given,
  { runtime, request }: Caller,
  { run, userId, visitor, onKeep }: RunContext,
): Given {
  const internals = internalsOf(context);
  internals.visitor = visitor;
  internals.run = run && {
    id: run.id,
    flow: run.flow.name,
    locale: (run.seenBy === 'staff' || !visitor ? run.data.locale : undefined) ?? request.translator.locale,
    userId,
    // An action's commit stores the run. A state may show one that is not stored yet.
    address: runtime.addresses.ofRun({ flow: run.flow, reference: onKeep ? run.id : run.reference }),
    keep:
      onKeep ??
      (() => {
        throw new Error('Only a POST action or an event can make a run outlast its session');
      }),
  };
  return context;
}
