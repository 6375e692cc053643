// How a run's lists are stored. Most items take the same path, and writing it out for each would be four fifths of a long run.

import type { Values } from '../forms/field.ts';
import type { Item, List, RunData, Step, Trail } from './run.ts';

/** A path, the states that an item with it has answers to, and the parameters that it began with. */
type Shape = [path: Step[], answered: string[], given?: Values];

/** An item that holds nothing but a path and answers with no labels is a tuple. Any other is stored as it is. */
type PackedItem = [id: number, shape: number, ...answers: Values[]] | Item;

interface PackedList extends Omit<List, 'items'> {
  shapes: Shape[];
  items: PackedItem[];
}

/** Changes each list of a trail and of its tasks. */
function mapLists<Data extends Trail>(trail: Data, change: (list: never) => unknown): Data {
  const { tasks, lists } = trail;
  if (!tasks && !lists) return trail;
  const map = <Value>(table: Record<string, Value> | undefined, each: (value: Value) => unknown): unknown =>
    table && Object.fromEntries(Object.entries(table).map(([id, value]) => [id, each(value)]));
  return { ...trail, tasks: map(tasks, (task) => mapLists(task, change)), lists: map(lists as never, change) };
}

function isPlain({ answers, drafts, change, tasks, lists, leftOut }: Item): boolean {
  for (const _ in drafts) return false;
  for (const state in answers) if (answers[state]?.labels) return false;
  return !change && !tasks && !lists && !leftOut;
}

function packList({ items, lastId, removed }: List): PackedList {
  const shapes: Shape[] = [];
  const byText = new Map<string, number>();
  // Items that were read with one shape still share its path.
  const textOf = new Map<Step[], string>();
  const packed = items.map((item): PackedItem => {
    if (!isPlain(item)) return mapLists(item, packList);
    const { id, path, answers, given } = item;
    if (!textOf.has(path)) textOf.set(path, JSON.stringify(path));
    const answered = Object.keys(answers);
    const text = textOf.get(path) + answered.join() + (given ? JSON.stringify(given) : '');
    if (!byText.has(text)) byText.set(text, shapes.push(given ? [path, answered, given] : [path, answered]) - 1);
    return [id, byText.get(text) as number, ...answered.map((state) => answers[state]?.values as Values)];
  });
  return { lastId, removed, shapes, items: packed };
}

function unpackList({ items, lastId, removed, shapes }: PackedList): List {
  const unpacked = items.map((item): Item => {
    if (!Array.isArray(item)) return mapLists(item, unpackList);
    const [path, answered, given] = shapes[item[1]] as Shape;
    const answers: Item['answers'] = {};
    for (let index = 0; index < answered.length; index++)
      answers[answered[index] as string] = { values: item[index + 2] as Values };
    return { id: item[0], path, given, answers, drafts: {} };
  });
  return { lastId, removed, items: unpacked };
}

export const pack = (data: RunData): object => mapLists(data, packList);

export const unpack = (stored: RunData): RunData => mapLists(stored, unpackList);
