import type { Db } from '../database/db.ts';
import { actionOf, currentId, type FlowNode, findState, postsOf, type StateNode } from '../machine/nodes.ts';
import { firstStates, reachableFrom } from './paths.ts';

export interface Funnel {
  runs: number;
  finished: number;
  /** `stopped` counts the unfinished runs that were last seen there, whether abandoned or still under way. */
  states: { state: string; reached: number; stopped: number }[];
}

/** Runs with the same history are counted together, so that the rows stay few however long the journal is. */
const HISTORIES = `
  select states, last, count(*) from (
    select array_agg(distinct from_state) || array_agg(distinct to_state) as states,
           (array_agg(jsonb_build_array(from_state, action, outcome, to_state) order by id desc))[1] as last
    from handrail.journal where flow = $1 and run is not null
    group by run having $2::date is null or min(at) >= $2::date
  ) runs group by 1, 2`;

/** Of the runs that began on or after the day `since`. */
export async function readFunnel(db: Db, flow: FlowNode, since?: string): Promise<Funnel> {
  const ordered = new Set([...reachableFrom(firstStates(flow)), ...flow.states.values()]);
  // A step comes after every step that can lead to it, as far as loops allow.
  const behind = (state: StateNode): number => [...ordered].filter((other) => reachableFrom([other]).has(state)).length;
  const counts = new Map(
    [...ordered].sort((a, b) => behind(a) - behind(b)).map(({ id }) => [id, { state: id, reached: 0, stopped: 0 }]),
  );
  const countOf = (state: string): Funnel['states'][number] => {
    if (!counts.has(state)) counts.set(state, { state, reached: 0, stopped: 0 });
    return counts.get(state) as Funnel['states'][number];
  };
  const funnel = { runs: 0, finished: 0 };
  type History = { states: (string | null)[]; last: [string, string, string | null, string | null]; count: number };
  for (const { states, last, count } of await db.any<History>(HISTORIES, [flow.name, since])) {
    const [from, name, outcome, to] = last;
    const [origin, arrival] = [findState(flow, from), to ? findState(flow, to) : undefined];
    const final = origin && actionOf(origin, name)?.final;
    const isFinished =
      (outcome === null ? Boolean(final?.size) : final?.has(outcome)) || (arrival && postsOf(arrival).length === 0);
    for (const state of new Set(states.flatMap((id) => (id ? currentId(flow, id) : []))))
      countOf(state).reached += count;
    funnel.runs += count;
    if (isFinished) funnel.finished += count;
    else countOf(currentId(flow, to ?? from)).stopped += count;
  }
  return { ...funnel, states: [...counts.values()] };
}
