import type { Db } from '../database/db.ts';
import { ownerName } from '../database/owner.ts';
import type { Config } from '../machine/config.ts';
import {
  currentId,
  type FlowNode,
  findState,
  isWait,
  postsOf,
  type Section,
  type StateNode,
  sectionsOf,
} from '../machine/nodes.ts';
import {
  actionsAt,
  closesPath,
  firstStates,
  reachableFrom,
  reopens,
  sectionsAt,
  type Transition,
  transitionsFrom,
} from './reach.ts';

export interface Funnel {
  runs: number;
  finished: number;
  /** `stopped` counts the unfinished runs that were last seen there, whether abandoned or still under way. */
  states: { state: string; reached: number; stopped: number }[];
  /** The runs that posted a step of the task, and those that completed it at least once. */
  tasks: { task: string; begun: number; completed: number }[];
  /** The runs that added an item, and the items of all runs. */
  lists: { list: string; runs: number; added: number; removed: number }[];
  events: { event: string; runs: number; times: number }[];
}

/** A row of the journal. */
type Move = [from: string, action: string, outcome: string | null, to: string | null];

/** Runs that made the same moves, in any order and any number of times, and ended with the same one. */
interface History {
  moves: Move[];
  last: Move;
  count: number;
}

// Older rows name no application, and one that has no name of its own is followed by the prefix that it is mounted under.
const RUNS = `
  select array_agg(jsonb_build_array(from_state, action, outcome, to_state) order by id desc) as moves
  from handrail.journal where flow = $(flow) and run is not null
    and (application is null or application = $(owner) or starts_with(application, $(owner) || '/'))
  group by run having $(since)::date is null or min(at) >= $(since)::timestamp at time zone $(timeZone)`;

// Runs with the same history are counted together, so that the rows stay few however long the journal is.
const HISTORIES = `
  select array(select distinct unnest(moves) order by 1) as moves, moves[1] as last, count(*) from (${RUNS}) runs group by 1, 2`;

const TOTALS = `select unnest(moves) as move, count(*) from (${RUNS}) runs group by 1`;

/** A step comes after every step that can lead to it, as far as loops allow. A list is followed by its own steps. */
function inOrder(states: readonly StateNode[], section?: Section): StateNode[] {
  const steps = states.filter((state) => state.section === section);
  const goesOn = (move: Transition): boolean =>
    !reopens(move) && move.to.kind === 'state' && move.to.section === section;
  const onward = steps.map((step) => reachableFrom([step], goesOn));
  const behind = (state: StateNode): number => onward.filter((later) => later.has(state)).length;
  return steps
    .sort((a, b) => behind(a) - behind(b))
    .flatMap((step) => [step, ...sectionsAt(step).flatMap((inner) => inOrder(states, inner))]);
}

/** What a move may have been in today's flow. With no outcome, as after a redirect, it may have been any of its action's. */
function transitionsOf(flow: FlowNode, [from, name, outcome]: Move): Transition[] {
  const state = findState(flow, from);
  return (state ? transitionsFrom(state) : []).filter(
    (each) => each.action?.name.toLowerCase() === name.toLowerCase() && (outcome === null || each.outcome === outcome),
  );
}

function isFinished(flow: FlowNode, last: Move): boolean {
  const arrival = last[3] ? findState(flow, last[3]) : undefined;
  if (flow.waits && arrival) {
    const ahead = [...reachableFrom([arrival])];
    if (ahead.some((state) => isWait(state) || transitionsFrom(state).some(closesPath))) return false;
  }
  return transitionsOf(flow, last).some(closesPath) || (arrival !== undefined && postsOf(arrival).length === 0);
}

function countStates(flow: FlowNode, ordered: readonly StateNode[], histories: readonly History[]): Funnel['states'] {
  const counts = new Map(ordered.map(({ id }) => [id, { state: id, reached: 0, stopped: 0 }]));
  const countOf = (state: string): Funnel['states'][number] => {
    if (!counts.has(state)) counts.set(state, { state, reached: 0, stopped: 0 });
    return counts.get(state) as Funnel['states'][number];
  };
  for (const { moves, last, count } of histories) {
    const ids = moves.flatMap(([from, , , to]) => [from, to]).flatMap((id) => (id ? currentId(flow, id) : []));
    for (const state of new Set(ids)) countOf(state).reached += count;
    if (!isFinished(flow, last)) countOf(currentId(flow, last[3] ?? last[0])).stopped += count;
  }
  return [...counts.values()];
}

const sum = (rows: readonly { count: number }[]): number => rows.reduce((total, { count }) => total + count, 0);

/** Of the application's runs that began on or after the day `since`, in its own time zone. */
export async function readFunnel(db: Db, config: Config, flow: FlowNode, since?: string): Promise<Funnel> {
  const timeZone = config.timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const wanted = { flow: flow.name, owner: ownerName(config), since: since ?? null, timeZone };
  const histories = await db.any<History>(HISTORIES, wanted);
  const totals = flow.hasSections || flow.waits ? await db.any<{ move: Move; count: number }>(TOTALS, wanted) : [];
  const ordered = inOrder([...new Set([...reachableFrom(firstStates(flow)), ...flow.states.values()])]);

  type Test = (transition: Transition) => boolean | undefined;
  const runsWith = (test: Test): number =>
    sum(histories.filter(({ moves }) => moves.some((move) => transitionsOf(flow, move).some(test))));
  const timesOf = (test: Test): number => sum(totals.filter(({ move }) => transitionsOf(flow, move).some(test)));
  const events = new Set(ordered.flatMap(actionsAt).filter(({ method }) => method === 'event'));
  return {
    runs: sum(histories),
    finished: sum(histories.filter(({ last }) => isFinished(flow, last))),
    states: countStates(flow, ordered, histories),
    tasks: ordered
      .flatMap(({ tasks = [] }) => tasks)
      .map((task) => ({
        task: task.id,
        begun: runsWith(({ from }) => sectionsOf(from).includes(task)),
        completed: runsWith(({ from, action, outcome }) => from.section === task && action?.completes.has(outcome)),
      })),
    lists: ordered
      .filter(({ list }) => list)
      .map((hub) => {
        const pressing =
          (builtIn: string): Test =>
          ({ from, action }) =>
            from === hub && action?.builtIn === builtIn;
        return {
          list: hub.id,
          runs: runsWith(pressing('add')),
          added: timesOf(pressing('add')),
          removed: timesOf(pressing('remove')),
        };
      }),
    events: [...events].map((event) => {
      const isIt: Test = ({ action }) => action === event;
      return { event: event.scope + event.name, runs: runsWith(isIt), times: timesOf(isIt) };
    }),
  };
}
