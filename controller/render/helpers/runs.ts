import { own } from '../../forms/field.ts';
import { fieldsOf } from '../../forms/form.ts';
import { isActive } from '../../forms/read.ts';
import { actionOf, BACK, findState, SAVE } from '../../machine/nodes.ts';
import { progressOf } from '../../runs/progress.ts';
import { indexOf, stepsBefore } from '../../runs/run.ts';
import type { UnfinishedRun } from '../../runs/unfinished.ts';
import type { Html, Named } from '../html.ts';
import { canGoBack } from '../page.ts';
import type { Scene } from '../scene.ts';
import { NO_TEMPLATES } from '../scene.ts';
import { button } from './actions.ts';
import { fieldLabel } from './texts.ts';
import { fieldValue } from './values.ts';

/** Back to the step before, keeping what is typed in the open form. Nothing on a first step. */
export function back(scene: Scene, named: Named): Html | string {
  return !canGoBack(scene.page) || !scene.actionIfAllowed(BACK)
    ? ''
    : button(scene, Object.assign({ class: 'secondary' }, named), BACK);
}

/** Saves the run with what is typed in the open form. Nothing unless a user is signed in. */
export function saveForLater(scene: Scene, named: Named): Html | string {
  return scene.actionIfAllowed(SAVE) ? button(scene, Object.assign({ class: 'quiet' }, named), SAVE) : '';
}

export function progress(scene: Scene): Html | string {
  const { run, state } = scene.page;
  const steps = run ? progressOf(run, state) : [];
  if (!run || steps.length < 2) return '';
  return scene.component('steps', {
    steps: steps.map((step) => ({
      state: step.state.name,
      status: step.status,
      label: scene.text(`steps.${step.state.name}`, undefined, step.state) ?? scene.stateLabel(step.state),
      address: step.reached && step.status !== 'current' && scene.stage.addresses.ofRun(run, step.state.id),
    })),
  });
}

/** The answers that lead to this page, each with a Change link for as long as it can be changed. */
export function summary(scene: Scene): Html {
  const { run, state } = scene.page;
  if (!run) return scene.component('summary', { rows: [] });
  const rows = [];
  for (const step of stepsBefore(run.data, state.id)) {
    // A step behind a final action may have left the flow since.
    const from = run.flow.states.get(step.state);
    const answer = own(run.data.answers, step.state);
    const form = from && actionOf(from, step.action)?.form;
    if (!answer || !form) continue;
    const address = indexOf(run.data, step.state) >= 0 && scene.stage.addresses.ofRun(run, step.state, state.id);
    const source = { state: from, labels: answer.labels };
    const labels = scene.once(`labels ${from.id} ${step.action}`, NO_TEMPLATES, () =>
      fieldsOf(form).map(([name]) => fieldLabel(scene, name, from)),
    );
    for (const [index, [name, field]] of fieldsOf(form).entries()) {
      if (field.secret || field.control === 'hidden' || !isActive(field, answer.values)) continue;
      rows.push({
        name,
        label: labels[index],
        html: fieldValue(scene, name, field, answer.values[name], source),
        address,
      });
    }
  }
  return scene.component('summary', { rows });
}

/** For the list of unfinished runs. A run whose flow is gone can only be discarded. */
export function describeRun(
  scene: Scene,
  _: Named,
  run: UnfinishedRun,
): { title: string; step: string; address: string } {
  const flow = scene.stage.machine.flows.get(run.flow.toLowerCase());
  const state = flow && findState(flow, run.state);
  return {
    title: scene.wording.titleOf(run.flow),
    step: state ? scene.stateLabel(state) : '',
    address: flow ? scene.stage.addresses.ofRun({ flow, reference: run.id }) : '',
  };
}
