// From a verified request to its events: stored first, so that nothing after that can lose them, and then delivered.

import type { Occasion } from '../cycle/event.ts';
import { tryToDeliver } from './deliver.ts';
import { addEvent, type EventStatus, identityOf, type NewEvent } from './rows.ts';
import type { Webhook, WebhookEvent } from './webhook.ts';

/** When an event's job takes over, if the request has failed to deliver it or its process has died. */
const TAKE_OVER_MS = 10_000;

function checked(application: string, name: string, { fires }: Webhook, given: WebhookEvent): NewEvent {
  const { id, event, run, input } = given;
  const wrong = (problem: string): Error => new TypeError(`webhooks.${name}.read gave ${problem}.`);
  if (typeof id === 'string' ? !id : !Number.isSafeInteger(id)) throw wrong('an event with no `id`');
  if (!fires.includes(event)) throw wrong(`the event "${event}", which is not among its \`fires\``);
  const identity = identityOf(application, 'webhook', name.toLowerCase(), String(id));
  // Whatever the provider sent as the reference, the event must be kept.
  const reference = run && typeof run !== 'string' ? JSON.stringify(run) : run;
  return { webhook: name, id: String(id), identity, name: event, run: reference, input };
}

export async function receive(
  occasion: Occasion,
  name: string,
  webhook: Webhook,
  events: readonly WebhookEvent[],
): Promise<(EventStatus | undefined)[]> {
  const { runtime, now } = occasion;
  const application = runtime.owner.name;
  const dueAt = new Date(now.getTime() + TAKE_OVER_MS);
  const statements = events.map((event) =>
    addEvent(application, checked(application, name, webhook, event), now, dueAt),
  );
  const ids: number[] = [];
  for (const statement of statements)
    ids.push(((await runtime.pool.execute(statement)).rows[0] as { add_event: number }).add_event);
  const statuses: (EventStatus | undefined)[] = [];
  for (const id of ids) statuses.push(await tryToDeliver(occasion, id));
  return statuses;
}
