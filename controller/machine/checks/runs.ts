import type { Finding } from '../../common/finding.ts';
import { suggest } from '../../common/suggest.ts';
import { type ActionNode, answersTo, type FlowNode, type Machine, postsOf, type StateNode } from '../nodes.ts';
import { isEntry } from '../sequence.ts';
import type { AnswerForms } from '../signature.ts';

/** The mistakes that only show in the compiled machine: answers that a path can skip, and steps taken by GET. */
export function checkRuns(machine: Machine): Finding[] {
  return [...machine.flows.values()].flatMap((flow) => {
    const findings = [...checkAnswers(flow), ...(flow.runs ? checkSteps(flow) : [])];
    // An action that several states allow is found once for each.
    return [...new Map(findings.map((finding) => [finding.path + finding.problem, finding])).values()];
  });
}

function* checkAnswers(flow: FlowNode): Generator<Finding> {
  for (const entry of flow.entries.values()) {
    yield* checkNeeds(flow, undefined, entry.module?.answers, `${entry.path}.run`);
  }
  for (const state of flow.states.values()) {
    yield* checkNeeds(flow, state, state.screen.answers, `${state.path}.show`);
    for (const action of state.allowed.values())
      yield* checkNeeds(flow, state, action.module?.answers, `${action.path}.run`);
  }
}

function* checkNeeds(
  flow: FlowNode,
  at: StateNode | undefined,
  needs: AnswerForms = {},
  owner: string,
): Generator<Finding> {
  for (const [key, form] of Object.entries(needs)) {
    const path = `${owner}.answers.${key}`;
    if (!flow.runs || !at) {
      const hint = 'Answers are kept by a flow with "runs: true", from its first POST on.';
      yield { id: 'needs-runs', path, problem: 'there are no answers here', hint };
      continue;
    }
    const name = at.scope + key.replace(/\?$/, '');
    const steps = [...flow.states.values()].filter(({ id }) => answersTo(id, name));
    if (steps.length === 0) {
      yield { id: 'unknown-state', path, problem: `no state "${name}"`, hint: suggest(name, flow.states.keys()) };
      continue;
    }
    for (const [field, { secret, required }] of Object.entries(form.fields)) {
      if (secret && !required) continue;
      const gives = (state: StateNode, action: ActionNode): boolean =>
        steps.includes(state) && action.method === 'post' && action.form?.fields[field] !== undefined;
      if (secret || !steps.some((step) => postsOf(step).some((action) => gives(step, action)))) {
        const hint = secret ? 'A password is never kept in a run.' : 'Name the form that the step posts.';
        yield { id: 'missing-answer', path, problem: `"${name}" does not keep "${field}"`, hint };
        break;
      }
      const detour = key.endsWith('?') ? undefined : pathAvoiding(flow, at, gives);
      if (!detour) continue;
      const hint = `Declare it as '${key}?', or close the path ${detour.join(' → ')}.`;
      yield { id: 'missing-answer', path, problem: `"${at.id}" can be reached without answering "${name}"`, hint };
      break;
    }
  }
}

/** The shortest path from an entry to a state that takes none of the given transitions. */
function pathAvoiding(
  flow: FlowNode,
  goal: StateNode,
  avoid: (state: StateNode, action: ActionNode) => boolean,
): string[] | undefined {
  const paths = new Map<StateNode, string[]>();
  const reach = (from: string[], { to }: ActionNode | StateNode): void => {
    for (const next of to.values()) if (next.kind === 'state' && !paths.has(next)) paths.set(next, [...from, next.id]);
  };
  for (const entry of flow.entries.values()) reach([], entry);
  for (const [state, path] of paths) {
    if (state === goal) return path;
    reach(path, state);
    for (const action of state.allowed.values()) if (!avoid(state, action) && !isEntry(action)) reach(path, action);
  }
  return undefined;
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
        const problem = `a GET cannot take a run from "${state.id}" to the step "${next.id}"`;
        yield { id: 'step-by-get', path: `${action.path}.to`, problem, hint: 'Make it a POST action.' };
      }
    }
  }
}
