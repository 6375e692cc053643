import { describeError } from '../common/describe-error.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { own } from '../forms/field.ts';
import type { Message } from '../i18n/catalogue.ts';
import type { FlowNode } from '../machine/nodes.ts';
import { answersOfRun, MissingAnswer } from './answers.ts';
import { rootOf } from './places.ts';
import { lastStep, type RunData, type Trail } from './run.ts';
import { upgradeRun } from './upgrade.ts';

/** What a flow's `describe` says of a run. One run that it cannot describe must not take a whole list away. */
export async function describeRun(context: Context, name: string, stored: RunData): Promise<Message | undefined> {
  const { machine, log } = internalsOf(context).runtime;
  const flow = machine.flows.get(name.toLowerCase()) as FlowNode | undefined;
  try {
    const message = flow && (await ask(context, flow, stored));
    // A text that is missing, or lacks a value, fails here rather than in the view.
    if (message) context.t(message);
    return message;
  } catch (error) {
    if (!(error instanceof MissingAnswer))
      log.error({ flow: name, causes: describeError(error) }, 'a run could not be described');
    return undefined;
  }
}

async function ask(context: Context, flow: FlowNode, stored: RunData): Promise<Message | undefined> {
  const describe = flow.runs?.describe;
  const data = describe && upgradeRun(flow, stored)?.data;
  if (!data) return undefined;
  const { params } = lastStep(data);
  if (typeof describe === 'function')
    return describe.call(flow.runs, { ...context, params, answers: Object.fromEntries(passedIn(data)) });
  return describe.text({ ...context, params, answers: answersOfRun(rootOf({ flow, data }), describe.answers) });
}

/** With the steps of its tasks, which have ids of their own. */
const passedIn = ({ path, answers, tasks = {} }: Trail): [string, unknown][] => [
  ...path.filter(({ action }) => action).map(({ state }): [string, unknown] => [state, own(answers, state)?.values]),
  ...Object.values(tasks).flatMap(passedIn),
];
