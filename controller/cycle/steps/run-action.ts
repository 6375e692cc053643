import type { SessionData } from '../../context/context.ts';
import type { Values } from '../../forms/field.ts';
import type { CheckedInput } from '../../forms/read.ts';
import { localAddress } from '../../machine/addresses.ts';
import type { ActionNode } from '../../machine/nodes.ts';
import { outsideOf } from '../../machine/outside.ts';
import { type Download, type Outcome, outcome, RESULT, type Redirect } from '../../machine/results.ts';
import { answersFor } from '../../runs/answers.ts';
import { runApplicationCode } from '../application-code.ts';
import { type Permit, paramsOf } from '../position.ts';
import { runContextOf, type Visit } from '../visit.ts';
import { NO_INPUT, refusal } from './input.ts';
import { ProgressReport } from './progress.ts';
import { type Effect, runModule } from './run-module.ts';
import { keep } from './uploads.ts';

/** What an action did, none of it committed yet. */
export interface Done {
  input: Values;
  labels: CheckedInput['labels'];
  result: Outcome | Redirect | Download;
  session: SessionData;
  effects: readonly Effect[];
  keepsRun?: boolean;
}

const DONE = outcome('done');

/** For an action that has no module. */
export const nothingDone = ({ data }: Visit, { values, labels } = NO_INPUT, result: Outcome = DONE): Done => ({
  input: values,
  labels,
  result,
  session: data,
  effects: [],
});

export async function runAction(visit: Visit, permit: Permit, checked: CheckedInput): Promise<Done> {
  const { action, from } = permit;
  const { module, path, to } = action;
  const { values: input, labels } = checked;
  if (!module) return nothingDone(visit, checked, action.method === 'get' ? outcome('done', { params: input }) : DONE);

  const progress = new ProgressReport(visit);
  const run = (): ReturnType<typeof runModule> =>
    runModule(
      visit,
      { module, path, to },
      {
        input: { ...input },
        params: paramsOf(from),
        answers: answersFor(from?.place, from?.state, module.answers),
        keep: (value) => keep(visit, from, value),
        progress: (done, total, label) => progress.report(done, total, label),
      },
      runContextOf(visit, from?.run),
    );
  const { result, session, effects, keepsRun } = await runApplicationCode(visit, path, run).finally(() =>
    progress.end(),
  );
  if (result[RESULT] === 'refusal') throw refusal(visit, permit, [...result.errors], input);
  return { input, labels, result: checkResult(visit, action, result), session, effects, keepsRun };
}

function checkResult({ runtime }: Visit, action: ActionNode, result: Done['result']): Done['result'] {
  if (result[RESULT] === 'outcome') return result;
  if (result[RESULT] === 'download') {
    if (action.method === 'get') return result;
    throw new Error(`${action.path} returned a download, which could not be repeated. Offer it from a GET action.`);
  }
  const url = URL.parse(result.address);
  const isListed =
    url &&
    /^https?:$/.test(url.protocol) &&
    ([url.host, `${url.hostname}:*`].some((host) => runtime.config.redirectHosts?.includes(host)) ||
      outsideOf(action.module)?.origins?.().includes(url.origin));
  const address = isListed ? url.href : localAddress(result.address);
  if (address) return { ...result, address };
  throw new Error(
    `${action.path} redirects to "${url?.host || result.address}", which is neither a local path nor in redirectHosts.`,
  );
}
