import { canGoBack } from '../../cycle/page.ts';
import { own } from '../../forms/field.ts';
import { fieldsOf } from '../../forms/form.ts';
import { isActive } from '../../forms/read.ts';
import { actionOf, BACK, findState, SAVE } from '../../machine/nodes.ts';
import { progressOf } from '../../runs/progress.ts';
import { indexOf, stepsBefore } from '../../runs/run.ts';
import type { UnfinishedRun } from '../../runs/unfinished.ts';
import type { Html, Named } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { button } from './actions.ts';
import { fieldLabel } from './texts.ts';
import { fieldValue } from './values.ts';

/** Back to the step before, keeping what is typed in the open form. Nothing on a first step. */
export function back(rendering: Rendering, named: Named): Html | string {
  return !canGoBack(rendering.page) || !rendering.actionIfAllowed(BACK)
    ? ''
    : button(rendering, Object.assign({ class: 'secondary' }, named), BACK);
}

/** Saves the run with what is typed in the open form. Nothing unless a user is signed in. */
export function saveForLater(rendering: Rendering, named: Named): Html | string {
  return rendering.actionIfAllowed(SAVE) ? button(rendering, Object.assign({ class: 'quiet' }, named), SAVE) : '';
}

export function progress(rendering: Rendering): Html | string {
  const { run, state } = rendering.page;
  const steps = run ? progressOf(run, state) : [];
  if (!run || steps.length < 2) return '';
  return rendering.component('steps', {
    steps: steps.map((step) => ({
      state: step.state.name,
      status: step.status,
      label: rendering.text(`steps.${step.state.name}`, undefined, step.state) ?? rendering.stateLabel(step.state),
      address: step.reached && step.status !== 'current' && rendering.site.addresses.ofRun(run, step.state.id),
    })),
  });
}

/** The answers that lead to this page, each with a Change link for as long as it can be changed. */
export function summary(rendering: Rendering): Html {
  const { run, state } = rendering.page;
  if (!run) return rendering.component('summary', { rows: [] });
  const rows = [];
  for (const step of stepsBefore(run.data, state.id)) {
    // A step behind a final action may have left the flow since.
    const from = run.flow.states.get(step.state);
    const answer = own(run.data.answers, step.state);
    const form = from && actionOf(from, step.action)?.form;
    if (!answer || !form) continue;
    const address = indexOf(run.data, step.state) >= 0 && rendering.site.addresses.ofRun(run, step.state, state.id);
    const source = { state: from, labels: answer.labels };
    for (const [name, field] of fieldsOf(form)) {
      if (field.secret || field.control === 'hidden' || !isActive(field, answer.values)) continue;
      rows.push({
        name,
        label: fieldLabel(rendering, name, from),
        html: fieldValue(rendering, name, field, answer.values[name], source),
        address,
      });
    }
  }
  return rendering.component('summary', { rows });
}

/** For the list of unfinished runs. A run whose flow is gone can only be discarded. */
export function describeRun(
  rendering: Rendering,
  _: Named,
  run: UnfinishedRun,
): { title: string; step: string; address: string } {
  const flow = rendering.site.machine.flows.get(run.flow.toLowerCase());
  const state = flow && findState(flow, run.state);
  return {
    title: rendering.wording.titleOf(run.flow),
    step: state ? rendering.stateLabel(state) : '',
    address: flow ? rendering.site.addresses.ofRun({ flow, reference: run.id }) : '',
  };
}
