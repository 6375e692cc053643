import type { Db } from '../database/db.ts';
import { ownerName } from '../database/owner.ts';
import type { Config } from '../machine/config.ts';
import { actionOf, currentId, type FlowNode, findState, postsOf, type StateNode } from '../machine/nodes.ts';
import { firstStates, reachableFrom } from './paths.ts';

export interface Funnel {
  runs: number;
  finished: number;
  /** `stopped` counts the unfinished runs that were last seen there, whether abandoned or still under way. */
  states: { state: string; reached: number; stopped: number }[];
}

// Runs with the same history are counted together, so that the rows stay few however long the journal is. Older rows name
// no application, and one that has no name of its own is followed by the prefix that it is mounted under.
const HISTORIES = `
  select states, last, count(*) from (
    select array_agg(distinct from_state) || array_agg(distinct to_state) as states,
           (array_agg(jsonb_build_array(from_state, action, outcome, to_state) order by id desc))[1] as last
    from handrail.journal where flow = $(flow) and run is not null
      and (application is null or application = $(owner) or starts_with(application, $(owner) || '/'))
    group by run having $(since)::date is null or min(at) >= $(since)::timestamp at time zone $(timeZone)
  ) runs group by 1, 2`;

/** Of the application's runs that began on or after the day `since`, in its own time zone. */
export async function readFunnel(db: Db, config: Config, flow: FlowNode, since?: string): Promise<Funnel> {
  const timeZone = config.timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const wanted = { flow: flow.name, owner: ownerName(config), since: since ?? null, timeZone };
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
  for (const { states, last, count } of await db.any<History>(HISTORIES, wanted)) {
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
