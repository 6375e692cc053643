import { memo } from '../../common/memo.ts';
import { canGoBack } from '../../cycle/page.ts';
import { BACK, findState, type Machine, SAVE, type StateNode } from '../../machine/nodes.ts';
import { mayUse } from '../../machine/rights.ts';
import { referenceOf } from '../../runs/current-run.ts';
import { progressOf } from '../../runs/progress.ts';
import { mayOversee } from '../../runs/stay.ts';
import type { UnfinishedRun } from '../../runs/unfinished.ts';
import type { Html, Named } from '../html.ts';
import type { Rendering } from '../rendering.ts';
import { button } from './actions.ts';
import { caption } from './sections.ts';

/** Back to the step before, keeping what is typed in the open form. Nothing on a first step. */
export function back(rendering: Rendering, named: Named): Html | string {
  return !canGoBack(rendering.page) || !rendering.actionIfAllowed(BACK)
    ? ''
    : button(rendering, Object.assign({ class: 'secondary' }, named), BACK);
}

/** Saves the run with what is typed in the open form. Nothing unless its owner is signed in. */
export function saveForLater(rendering: Rendering, named: Named): Html | string {
  return rendering.actionIfAllowed(SAVE) && !rendering.page.run?.seenBy
    ? button(rendering, Object.assign({ class: 'quiet' }, named), SAVE)
    : '';
}

const stepLabel = (rendering: Rendering, state: StateNode): string =>
  rendering.text(`steps.${state.name}`, undefined, state) ?? rendering.stateLabel(state);

export function progress(rendering: Rendering): Html | string {
  const { run, place, state } = rendering.page;
  const steps = place && !state.holder ? progressOf(place, state) : [];
  if (!run || steps.length < 2) return '';
  return rendering.component('steps', {
    steps: steps.map((step) => ({
      state: step.state.name,
      status: step.status,
      label: stepLabel(rendering, step.state),
      address:
        step.reached &&
        step.status !== 'current' &&
        rendering.site.addresses.ofRun(run, step.state.id, undefined, place?.items),
    })),
  });
}

/** What goes above a page's own view: the task or item that it is part of, or why its run was sent back. */
export function preface(rendering: Rendering): Html | string {
  const { run, state } = rendering.page;
  const sentBack = run?.data.sentBack;
  if (sentBack?.state !== state.id || state.holder) return caption(rendering);
  return rendering.component('sent-back', { note: sentBack.note });
}

interface ShownRun {
  reference: string;
  isOwn: boolean;
  claimedBy?: string | undefined;
  about?: string | undefined;
  /** The one with which it was last sent back. */
  note?: string | undefined;
  /** The address of a worklist that the user may open. */
  worklist?: string | undefined;
}

/** Only staff are told more than its reference, and whether it is their own. */
export function currentRun({ page: { run, user, about }, site, wording }: Rendering): ShownRun | undefined {
  if (!run) return undefined;
  const isStaff = mayOversee(user, run.flow, run.data);
  const worklist = isStaff && worklistsOf(site.machine).find((entry) => mayUse(user, entry));
  return {
    reference: referenceOf(run.id),
    isOwn: run.seenBy !== 'staff',
    claimedBy: isStaff ? run.claim?.name : undefined,
    about: about && wording.message(about),
    note: isStaff ? run.data.lastNote : undefined,
    worklist: worklist ? site.addresses.ofAction(worklist) : undefined,
  };
}

const worklistsOf = memo(({ flows }: Machine) =>
  [...flows.values()]
    .filter(({ messageScopes }) => messageScopes.includes('handrail.worklist'))
    .flatMap(({ entries }) => entries.get('get:init') ?? []),
);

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
    step: state ? stepLabel(rendering, state) : '',
    address: flow ? rendering.site.addresses.ofRun({ flow, reference: run.id }) : '',
  };
}
