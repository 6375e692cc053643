import type { Finding } from '../../common/finding.ts';
import { suggest } from '../../common/suggest.ts';
import { type ActionNode, type FlowNode, type Machine, postsOf, type StateNode } from '../nodes.ts';
import { isEntry } from '../sequence.ts';
import { checkAnswers } from './answers.ts';
import { detoursTo } from './detours.ts';

/** The mistakes that only show in the compiled machine: answers that a path can skip, and steps taken by GET. */
export function checkRuns(machine: Machine): Finding[] {
  return [...machine.flows.values()].flatMap((flow) => {
    const findings = [
      ...checkAnswers(flow),
      ...(flow.runs ? [...checkSteps(flow), ...checkEvents(flow), ...checkReopenings(flow)] : []),
    ];
    // An action that several states allow is found once for each.
    return [...new Map(findings.map((finding) => [finding.path + finding.problem, finding])).values()];
  });
}

// A GET stores nothing, so it may show a page beside the path but cannot lengthen the path.
function* checkSteps(flow: FlowNode): Generator<Finding> {
  const firsts = new Set([...flow.entries.values()].flatMap((entry) => [...entry.to.values()]));
  for (const state of flow.states.values()) {
    if (postsOf(state).length === 0 && !firsts.has(state)) continue;
    for (const action of state.allowed.values()) {
      if (action.method === 'post' || isEntry(action)) continue;
      for (const next of action.to.values()) {
        if (next.kind !== 'state' || next === state || postsOf(next).length === 0) continue;
        // It returns to its list.
        if (next === state.section?.hub && action.completes.size === 0) continue;
        const problem = `a GET cannot take a run from "${state.id}" to the step "${next.id}"`;
        yield { id: 'step-by-get', path: `${action.path}.to`, problem, hint: 'Make it a POST action.' };
      }
    }
  }
}

// Nobody is there to be led elsewhere, and a run has no row to wait in until its first POST.
function* checkEvents(flow: FlowNode): Generator<Finding> {
  for (const event of [...flow.states.values()].flatMap(({ events }) => [...events.values()])) {
    if (![...event.to.values()].some(({ kind }) => kind === 'action')) continue;
    const problem = `"${event.name}" leads out of the run, but an event has no visitor to lead there`;
    yield { id: 'conflicting-keys', path: `${event.path}.to`, problem, hint: 'Lead to a state that ends the run.' };
  }
  for (const state of flow.states.values())
    for (const action of state.holder ? postsOf(state) : []) {
      if (![...action.to.values()].some(({ kind }) => kind === 'action')) continue;
      const problem = `"${action.name}" leads out of the run, which would go on waiting at "${state.id}"`;
      const hint = 'Lead to a state of this flow, which its owner will see. Put a link to the other flow in its view.';
      yield { id: 'conflicting-keys', path: `${action.path}.to`, problem, hint };
    }
  for (const entry of flow.entries.values())
    for (const first of entry.to.values()) {
      if (first.kind !== 'state' || !(first.holder || (first.events.size > 0 && postsOf(first).length === 0))) continue;
      const problem = `a run cannot begin by waiting at "${first.id}", since nothing is stored before its first POST`;
      yield { id: 'step-by-get', path: `${entry.path}.to`, problem, hint: 'Begin with a step that the visitor posts.' };
    }
}

function* checkReopenings(flow: FlowNode): Generator<Finding> {
  for (const state of flow.states.values())
    for (const action of [...state.allowed.values(), ...state.events.values()])
      for (const target of [...action.reopens].map((outcome) => action.to.get(outcome))) {
        yield* checkNamedTasks(action, target as StateNode);
        const detour = target !== state && detoursTo(state)((passed) => passed === target);
        if (!detour) continue;
        const problem = `a run can reach "${state.id}" without passing the state that "${action.name}" reopens`;
        const hint = `Reopen a state that every run passes. This way skips it: ${detour.join(' → ')}.`;
        yield { id: 'missing-answer', path: `${action.path}.to`, problem, hint };
      }
}

function* checkNamedTasks({ form, module, path }: ActionNode, { id, tasks = [] }: StateNode): Generator<Finding> {
  const options = form?.fields.tasks?.options;
  const names = tasks.map(({ name }) => name);
  for (const { value } of Array.isArray(options) ? options : []) {
    if (names.includes(value)) continue;
    const problem = `the field "tasks" offers "${value}", which is no task of "${id}"`;
    yield {
      id: 'unknown-task',
      path: `${path}.${module ? 'run' : 'form'}`,
      problem,
      hint: suggest(String(value), names),
    };
  }
}
