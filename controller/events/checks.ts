import type { Finding } from '../common/finding.ts';
import { memo } from '../common/memo.ts';
import { Checker, NAME, type Surroundings } from '../machine/checks/checker.ts';
import type { Config } from '../machine/config.ts';
import type { Machine } from '../machine/nodes.ts';
import type { Webhook } from './webhook.ts';

/** The names of the events that some state allows. */
export const eventsOf = memo(({ flows }: Machine): string[] => {
  const states = [...flows.values()].flatMap(({ states }) => [...states.values()]);
  return [...new Set(states.flatMap(({ events }) => [...events.values()].map(({ name }) => name)))];
});

export function checkWebhooks(config: Config, surroundings: Surroundings): Finding[] {
  const checker = new Checker(config, surroundings);
  const webhooks = config.webhooks as Record<string, Webhook> | undefined;
  checker.wellNamed(webhooks, 'webhooks', NAME, 'Use letters, digits and hyphens.');
  for (const [, webhook, path] of checker.members(webhooks, 'webhooks')) {
    if (!checker.expect(webhook?.kind === 'webhook', path, 'a webhook made by webhook()')) continue;
    checker.object(webhook, path, ['kind', 'verify', 'fires', 'read']);
    checker.expect(typeof webhook.verify === 'function', `${path}.verify`, 'a function, such as stripeSignature(…)');
    checker.expect(typeof webhook.read === 'function', `${path}.read`, 'a function');
    checker.expect(webhook.fires?.length > 0, `${path}.fires`, "at least one event, as in fires: ['event:paid']");
    for (const [name, at] of checker.items(webhook.fires, `${path}.fires`))
      checker.expect(typeof name === 'string', at, "an event's name");
  }
  return checker.findings;
}

/** For webhooks that are well formed. */
export function checkFires(config: Config, surroundings: Surroundings, machine: Machine): Finding[] {
  const checker = new Checker(config, surroundings);
  for (const [, { fires }, path] of checker.members(config.webhooks, 'webhooks'))
    for (const [name, at] of checker.items(fires, `${path}.fires`)) checker.known('event', at, name, eventsOf(machine));
  return checker.findings;
}
