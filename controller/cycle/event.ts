// The cycle of an event: no page, no session and no user, but the same lock, checks and commit as a POST.

import type { Statement } from '../database/statement.ts';
import { defaultTranslator } from '../i18n/negotiate.ts';
import { type ActionNode, findFlow, isWait, type StateNode } from '../machine/nodes.ts';
import { type Outcome, outcome, RESULT } from '../machine/results.ts';
import { answersFor } from '../runs/answers.ts';
import { passEvent } from '../runs/moves.ts';
import { rootOf } from '../runs/places.ts';
import type { RunRow, Transition } from '../runs/rows.ts';
import { isFinished, lastStep, presentState, type Run } from '../runs/run.ts';
import { isWaiting, withStay } from '../runs/stay.ts';
import { upgradeRun } from '../runs/upgrade.ts';
import type { Change } from '../sessions/store.ts';
import { runApplicationCode } from './application-code.ts';
import { type Caller, withServices } from './caller.ts';
import { checkEventInput, refusalOfEvent } from './event-input.ts';
import type { Request } from './request.ts';
import type { Runtime } from './runtime.ts';
import { commit } from './steps/commit.ts';
import { type Effect, runModule } from './steps/run-module.ts';
import { waitStatements } from './steps/waits.ts';

/** Where and when events are delivered: in a webhook's request, or in a job. */
export interface Occasion {
  runtime: Runtime;
  now: Date;
  /** For the log. */
  id: string;
  /** Rejects when the job is abandoned. */
  abandoned?: Promise<never>;
}

/** A run that nobody else can change until the turn ends. */
export interface Turn extends Caller {
  readonly change: Change;
  readonly row: RunRow;
  /** Fitted to the flow as it is now. */
  readonly run: Run;
}

/** What an event did, none of it committed yet. */
export interface Passed {
  run: Run;
  transition?: Transition;
  effects?: readonly Effect[];
}

const NO_SESSION = Object.freeze({});

/**
 * Promise 12: waits for the run's row, as a POST does. It never asks for a visitor's lock, which a POST takes first, so
 * neither can block the other for good. If the run is gone, `work` is not called.
 */
export function takeTurn<Result>(
  { runtime, now, id: requestId, abandoned }: Occasion,
  id: string,
  work: (turn: Turn) => Promise<Result>,
): Promise<Result | undefined> {
  return runtime.store.change({ keys: { run: id }, lock: `events of ${id}`, now }, async (change) => {
    const row = change.records.run;
    if (!row?.data) return undefined;
    const run = fitRun(runtime, id, row, now);
    const { translators } = runtime;
    const request: Request = {
      id: requestId,
      now,
      method: 'post',
      translator: translators.get(run.data.locale ?? '') ?? defaultTranslator(translators),
      scopes: (presentState(run) ?? run.flow).messageScopes,
      client: () => '',
    };
    change.transaction?.introduce(undefined, run.flow.name);
    const working = work({ runtime, request, user: undefined, data: NO_SESSION, change, row, run });
    return abandoned ? Promise.race([working, abandoned]) : working;
  });
}

function fitRun({ machine }: Runtime, id: string, row: RunRow, now: Date): Run {
  const flow = findFlow(machine, row.flow);
  const data = flow?.runs && upgradeRun(flow, row.data)?.data;
  if (!flow || !data)
    throw new Error(
      `This version of the flow "${row.flow}" cannot go on with a run in the state "${lastStep(row.data).state}". It may need \`renamed\` or \`upgrade\`.`,
    );
  // As for a page: a hook may have changed the answers that an open review shows.
  const revision = row.revision + Number(data.version !== row.data.version);
  const upgraded = { id, flow, reference: id, revision, claim: row.claim, data };
  const run = withStay(upgraded, upgraded, now);
  const state = presentState(run);
  const { waited = [] } = run.data;
  // A deploy may have made its state one that waits.
  if (state && isWait(state) && !waited.includes(state.id))
    return { ...run, data: { ...run.data, waited: [...waited, state.id] } };
  // Or the reverse. Its owner was not expected back within a session, so it is kept as a saved run is.
  const hasStoppedWaiting = row.status === 'waiting' && !isWaiting(run) && !isFinished(run);
  return hasStoppedWaiting ? { ...run, data: { ...run.data, kept: true } } : run;
}

/** Checks the input, runs the module and advances the run. `key` is the same for all of the event's deliveries. */
export function runEvent(turn: Turn, event: ActionNode, key: string, given: unknown): Promise<Passed> {
  const { run, row, request } = turn;
  const origin = { key, isEvent: true, run: run.id, userId: row.user_id ?? undefined };
  const caller = { ...turn, request: { ...request, origin } };
  return withServices(caller, async () => {
    const input = await checkEventInput(caller, event, lastStep(run.data).params, given);
    const { result, effects, keepsRun } = await callModule(caller, event, input);
    const moved = passEvent(run, event, result, input);
    const next = withStay(run, keepsRun ? { ...moved, data: { ...moved.data, kept: true } } : moved, request.now);
    const transition = {
      flow: run.flow.name,
      run: run.id,
      from: lastStep(run.data).state,
      action: event.name,
      outcome: result.name,
      to: presentState(next)?.id,
      userId: undefined,
    };
    return { run: next, transition, effects };
  });
}

async function callModule(
  turn: Turn,
  event: ActionNode,
  input: Record<string, unknown>,
): Promise<{ result: Outcome; effects: Effect[]; keepsRun: boolean }> {
  const { module, path, to } = event;
  if (!module) return { result: outcome('done'), effects: [], keepsRun: false };
  const { run, row } = turn;
  const given = {
    input: { ...input },
    params: { ...lastStep(run.data).params },
    answers: answersFor(rootOf(run), presentState(run) as StateNode, module.answers),
    keep: () => Promise.reject(new Error(`${path} uses keep(), but an event has no session to keep anything for.`)),
    progress() {},
  };
  const { result, ...rest } = await runApplicationCode(turn, path, () =>
    runModule(turn, { module, path, to }, given, { run, userId: row.user_id ?? undefined }),
  );
  if (result[RESULT] === 'refusal') throw refusalOfEvent(turn, event, result.errors);
  if (result[RESULT] !== 'outcome')
    throw new Error(`${path} returned a ${result[RESULT]}, but an event has no browser. Return an outcome.`);
  return { result, ...rest };
}

/** The run, its journal, its deadline and `statements` commit with the module's own writes, or none does. */
export function commitTurn(
  turn: Turn,
  { run, transition, effects }: Passed,
  { statements = [], afresh = false }: { statements?: readonly Statement[]; afresh?: boolean },
): Promise<void> {
  const { row } = turn;
  const isSame =
    run.revision === row.revision &&
    isWaiting(run) === (row.status === 'waiting') &&
    JSON.stringify(run.data) === JSON.stringify(row.data);
  const all = [...statements, ...waitStatements(turn, run, afresh)];
  return commit(turn, { run: isSame ? undefined : { run }, transition, statements: all }, effects);
}
