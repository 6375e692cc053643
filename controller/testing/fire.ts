import type { Firing } from '../context/access.ts';
import type { Context } from '../context/context.ts';
import type { Runtime } from '../cycle/runtime.ts';
import { deliver } from '../events/deliver.ts';
import { storeFiring } from '../events/fire.ts';
import type { EventStatus } from '../events/rows.ts';
import { PARAMETER } from '../machine/addresses.ts';
import { referenceOf } from '../runs/current-run.ts';

export type TestFiring = Omit<Firing, 'run'> & { run: string | { address: string } };

function referenceAt(address: string): string {
  const id = new URLSearchParams(address.split('?')[1]).get(PARAMETER.run);
  // Until its first POST, a run is named by a signed text, which has dots.
  if (!id || id.includes('.')) throw new Error(`${address} is not a page of a run that has been posted to.`);
  return referenceOf(id);
}

/** Whatever the event's module throws is thrown here, and the event is then left to its job. */
export async function fireNow(
  runtime: Runtime,
  context: Context,
  event: string,
  firing: TestFiring,
): Promise<EventStatus> {
  const run = typeof firing.run === 'object' ? referenceAt(firing.run.address) : firing.run;
  const id = await storeFiring(context, event, { ...firing, run });
  return (await deliver({ runtime, now: context.now, id: `event ${id}` }, id)) as EventStatus;
}
