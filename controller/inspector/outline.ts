// A run's tasks, items and waits in plain words. The inspector's JSON of a long run is cut short, and has no statuses.

import { isWait, type StateNode } from '../machine/nodes.ts';
import { statusOf } from '../runs/answers.ts';
import { referenceOf } from '../runs/current-run.ts';
import { enterItem, enterTask, listIn, type Place, rootOf } from '../runs/places.ts';
import { isComplete, lastStep, presentState, type Run } from '../runs/run.ts';

export interface OutlineRow {
  label: string;
  text: string;
}

const waitingStep = ({ trail }: Place): string => `in-progress, at ${lastStep(trail).state}`;

/** The tasks and items of the lists on a path, each followed by its own. An item is named by the ids of `_item`. */
function sectionRows(place: Place): OutlineRow[] {
  const hubs = place.trail.path.flatMap(({ state }) => place.flow.states.get(state) ?? []);
  const within = place.items ? ` in item ${place.items}` : '';
  return [...new Set(hubs)].flatMap(({ tasks = [], list }) => [
    ...tasks.flatMap((task) => {
      const [status, inner] = [statusOf(place, task), enterTask(place, task)];
      const text = status === 'in-progress' ? waitingStep(inner) : status;
      return [{ label: `task ${task.id}${within}`, text }, ...sectionRows(inner)];
    }),
    ...(list
      ? listIn(place.trail, list).items.flatMap((item) => {
          const inner = enterItem(place, list, item);
          const text = isComplete(item) ? 'completed' : waitingStep(inner) + (item.leftOut ? ', left out' : '');
          return [{ label: `item ${inner.items} of ${list.id}`, text }, ...sectionRows(inner)];
        })
      : []),
  ]);
}

function waitRows({ data, claim }: Run, { holder, events, deadlines }: StateNode): OutlineRow[] {
  const due = (seconds: number): string =>
    data.stay ? `, at ${new Date(data.stay.since + seconds * 1000).toISOString()}` : '';
  const untimed = [...events.values()].filter((event) => !deadlines.some((deadline) => deadline.event === event));
  return [
    ...(holder
      ? [{ label: 'waits for a user', text: `with ${holder}${claim ? `, claimed by ${claim.name}` : ''}` }]
      : []),
    ...(untimed.length > 0 ? [{ label: 'waits for an event', text: untimed.map(({ name }) => name).join(', ') }] : []),
    ...deadlines.map(({ text, seconds, event }) => ({ label: `after ${text}`, text: event.name + due(seconds) })),
  ];
}

export function outlineOf(run: Run): OutlineRow[] {
  const state = presentState(run);
  const { sentBack } = run.data;
  return [
    ...(run.flow.waits ? [{ label: 'reference', text: referenceOf(run.id) }] : []),
    ...(state && isWait(state) ? waitRows(run, state) : []),
    ...(sentBack ? [{ label: 'sent back', text: `to ${sentBack.tasks?.join(', ') || sentBack.state}` }] : []),
    ...sectionRows(rootOf(run)),
  ];
}
