// What `renamed` and `upgrade` do to a stored run, with its tasks and items.

import { copyOf } from '../common/stored-json.ts';
import { own } from '../forms/field.ts';
import type { StoredSteps } from '../machine/declarations.ts';
import { currentId, type FlowNode } from '../machine/nodes.ts';
import type { RunData, Trail } from './run.ts';

function mapTable<From, To>(
  table: Readonly<Record<string, From>>,
  change: (value: From, key: string) => [string, To],
): Record<string, To> {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => change(value, key)));
}

export function rename(flow: FlowNode, data: RunData): RunData {
  const idOf = (id: string): string => currentId(flow, id);
  const rekey = <Value>(table: Record<string, Value>): Record<string, Value> =>
    mapTable(table, (value, id) => [idOf(id), value]);
  const renameIn = <Data extends Trail>(trail: Data): Data => ({
    ...trail,
    path: trail.path.map((step) => ({ ...step, state: idOf(step.state) })),
    answers: rekey(trail.answers),
    drafts: rekey(trail.drafts),
    change: trail.change && { until: idOf(trail.change.until), passed: rekey(trail.change.passed) },
    tasks: trail.tasks && mapTable(trail.tasks, (task, id) => [idOf(id), renameIn(task)]),
    lists: trail.lists && mapTable(trail.lists, (list, id) => [idOf(id), { ...list, items: list.items.map(renameIn) }]),
  });
  const { stay, waited, sentBack } = data;
  return {
    ...renameIn(data),
    stay: stay && { ...stay, state: idOf(stay.state) },
    waited: waited?.map(idOf),
    sentBack: sentBack && { ...sentBack, state: idOf(sentBack.state), tasks: sentBack.tasks?.map(idOf) },
  };
}

export function applyHook({ runs = {} }: FlowNode, data: RunData): RunData | undefined {
  const { version = 1, upgrade } = runs;
  // A newer run meets an older process during a rolling deploy, or after a roll-back.
  if (!upgrade || data.version > version) return undefined;
  // Not `structuredClone`, which would leave items that share a path sharing its parameters.
  const stored = copyOf({ version: data.version, ...flatten(data) });
  if (upgrade(stored) === false) return undefined;
  return { ...restore(data, stored, ''), version };
}

/** A task's steps stand with those around it, since their ids differ. Items share theirs, so each stands alone. */
function flatten({ answers, path, tasks = {}, lists = {} }: Trail): StoredSteps {
  const inner = Object.values(tasks).map(flatten);
  const items = Object.assign(
    mapTable(lists, (list, id) => [id, list.items.map(flatten)]),
    ...inner.map((task) => task.items),
  );
  return {
    answers: Object.assign(
      mapTable(answers, ({ values }, id) => [id, values]),
      ...inner.map((task) => task.answers),
    ),
    params: Object.assign(
      Object.fromEntries(path.map(({ state, params }) => [state, params])),
      ...inner.map((task) => task.params),
    ),
    ...(Object.keys(items).length > 0 && { items }),
  };
}

/**
 * `scope` is what the ids of the trail's own steps start with. An answer goes to the innermost task that its id lies in,
 * of those that are begun. One that is not takes it from there once it is.
 */
function restore<Data extends Trail>(trail: Data, stored: StoredSteps, scope: string): Data {
  const inner = Object.keys(trail.tasks ?? {});
  const isOwn = (id: string): boolean => id.startsWith(scope) && !inner.some((task) => id.startsWith(`${task}/`));
  const answers = Object.entries(stored.answers).filter(([id]) => isOwn(id));
  return {
    ...trail,
    path: trail.path.map((step) => ({ ...step, params: own(stored.params, step.state) ?? {} })),
    answers: Object.fromEntries(answers.map(([id, values]) => [id, { ...own(trail.answers, id), values }])),
    tasks: trail.tasks && mapTable(trail.tasks, (task, id) => [id, restore(task, stored, `${id}/`)]),
    lists:
      trail.lists &&
      mapTable(trail.lists, (list, id) => {
        const items = list.items.map((item, index) =>
          restore(item, stored.items?.[id]?.[index] ?? flatten(item), `${id}/`),
        );
        return [id, { ...list, items }];
      }),
  };
}
