// The page, or the file, that a run's address names.

import { PARAMETER } from '../../machine/addresses.ts';
import { statesUnder } from '../../machine/answer-names.ts';
import { answersTo, currentId, type FlowNode, findState, isWait } from '../../machine/nodes.ts';
import { download } from '../../machine/results.ts';
import { listIn, outwardsFrom, type Place } from '../../runs/places.ts';
import { indexOf, isComplete, lastStep, type Run, stateOf } from '../../runs/run.ts';
import { maySeeAnswer } from '../../runs/stay.ts';
import { readUploadOfRun } from '../../runs/uploads.ts';
import { dbOf } from '../caller.ts';
import { noticesOf, type PageReply, problem, type Reply } from '../reply.ts';
import type { Visit } from '../visit.ts';
import { checkRights } from './rights.ts';
import { backTo, backToRun, backToTrail, enterRun, openRun, restart } from './run-access.ts';

export function pageOfRun(visit: Visit, flow: FlowNode): Reply | Promise<Reply> {
  if (!flow.runs) throw restart(visit, flow);
  const run = openRun(visit, flow);
  const { query } = visit.request;
  const file = query.get(PARAMETER.file);
  if (file !== null) return fileOfRun(visit, run, file);
  const wanted = query.get(PARAMETER.state);
  if (wanted === null) throw backToRun(visit, run);
  return stepOfRun(visit, run, currentId(flow, wanted));
}

/** The name of a task, or of a state that calls a subflow, stands for its first step. */
function stepOfRun(visit: Visit, run: Run, id: string): PageReply {
  const { flow } = run;
  const { query } = visit.request;
  const named = flow.states.get(id) ?? flow.tasks.get(id)?.start ?? statesUnder(flow, id)[0];
  if (!named) throw backToRun(visit, run, 'not-reached');
  const place = enterRun(visit, run, named, query.get(PARAMETER.item) ?? '');
  const { trail } = place;
  const step = trail.path.slice(trail.floor).find(({ state }) => answersTo(state, id));
  // A waiting page that is asked for again has simply been overtaken, as it was meant to be.
  if (!step) throw backToTrail(visit, run, place, isWait(named) ? undefined : 'not-reached');

  const state = stateOf(run, step);
  const removing = state.list && query.has(PARAMETER.remove) ? Number(query.get(PARAMETER.remove)) : undefined;
  if (state.list && removing !== undefined && !listIn(trail, state.list).items.some((item) => item.id === removing))
    throw backTo(visit, run, { place, state: state.id }, 'item-removed');
  const change = currentId(flow, query.get(PARAMETER.change) ?? '');
  const isWaiting = !isComplete(trail) && state.id === lastStep(trail).state;
  return {
    kind: 'page',
    position: {
      state,
      params: {},
      run,
      place,
      removing,
      change: liesAhead(place, state.id, change) ? change : undefined,
    },
    notices: run.reopened && isWaiting ? noticesOf({ warning: 'handrail.runs.reopened' }) : [],
  };
}

/** Later on the same path, or from the list that it is under onwards. */
function liesAhead(place: Place, state: string, other: string): boolean {
  return (
    indexOf(place.trail, other) > indexOf(place.trail, state) ||
    outwardsFrom(place).some(
      ({ outer, section }) => outer && section && indexOf(outer.trail, other) >= indexOf(outer.trail, section.hub.id),
    )
  );
}

/** Always as a download, so that a file that is really a page cannot run as one of this site. */
async function fileOfRun(visit: Visit, run: Run, id: string): Promise<Reply> {
  checkRights(visit.user, run.flow.rights);
  const file = /^[\w-]+$/.test(id) && (await readUploadOfRun(dbOf(visit), id, run.id, run.seenBy !== 'staff'));
  if (!file || !maySeeAnswer(visit.user, run, findState(run.flow, file.state))) throw problem('invalid-action');
  return {
    kind: 'download',
    file: download({ filename: file.name, type: 'application/octet-stream', body: file.content }),
  };
}
