// The declarations of task lists and lists of items.

import { nameOf } from '../answer-names.ts';
import {
  completingExit,
  isExit,
  isReopening,
  type ListDeclaration,
  type StateDeclaration,
  type Subflow,
  subflowsOf,
  type TaskDeclaration,
  targetsOf,
} from '../declarations.ts';
import { checkAnswerForms } from './answer-forms.ts';
import { type Checker, NAME } from './checker.ts';
import { checkScreen, madeBy } from './parts.ts';

type CheckSubflow = (subflow: Subflow, path: string) => boolean;

const TASK_KEYS = ['call', 'each', 'min', 'max', 'show', 'needs', 'when'];

/** `taken` holds the names of the states and tasks beside it, in lower case. */
export function checkTasks(
  checker: Checker,
  hub: StateDeclaration,
  path: string,
  taken: Set<string>,
  checkSubflow: CheckSubflow,
): void {
  const tasks = checker.members(hub.tasks ?? (null as never), `${path}.tasks`);
  const names = tasks.map(([name]) => name);
  checker.expect(tasks.length > 0, `${path}.tasks`, 'at least one task');
  checker.wellNamed(hub.tasks, `${path}.tasks`, NAME, 'Use letters, digits and hyphens, starting with a letter.');
  checkOwnActions(checker, hub, path, ['post:continue']);
  const waitsFor = new Map<string, string[]>();
  for (const [name, task, at] of tasks) {
    if (taken.has(name.toLowerCase()))
      checker.report('bad-name', at, `"${name}" is also a state or another task`, 'Answers go by name, so rename one.');
    taken.add(name.toLowerCase());
    if (!checker.object(task, at, TASK_KEYS)) continue;
    checkTask(checker, task, at, checkSubflow);
    const needs = checker
      .items(task.needs, `${at}.needs`)
      .filter(([need, its]) => checker.known('task', its, need, names));
    const read = Object.keys(task.when?.answers ?? {}).map((key) => nameOf(key).split('/')[0] as string);
    waitsFor.set(name, [...needs.map(([need]) => need), ...read]);
  }
  const cycle = cycleIn(waitsFor);
  if (!cycle) return;
  const problem = `these tasks wait for each other, so none can start: ${cycle.join(' → ')}`;
  checker.report('needs-cycle', `${path}.tasks.${cycle[0]}`, problem, 'Remove one of the "needs", or a "when".');
}

function checkTask(checker: Checker, task: TaskDeclaration, path: string, checkSubflow: CheckSubflow): void {
  if (!checker.expect('call' in task !== 'each' in task, path, 'either "call" or "each", with a subflow')) return;
  checkList(checker, task, path, checkSubflow);
  if ('call' in task) checkSection(checker, task.call as Subflow, `${path}.call`, checkSubflow);
  if ('when' in task && madeBy(checker, task.when, 'condition', `${path}.when`)) {
    checkAnswerForms(checker, task.when?.answers, `${path}.when.answers`);
    checker.expect(typeof task.when?.holds === 'function', `${path}.when`, 'answers, and then a function of them');
  }
  if (!('show' in task) || !checker.expect('each' in task, `${path}.show`, '"each" beside it: only a list has a page'))
    return;
  if (checkScreen(checker, task.show as never, `${path}.show`) && typeof task.show === 'object')
    checker.expect(task.show.outcomes.length === 0, `${path}.show`, 'a state with no outcomes');
}

export function checkList(checker: Checker, list: ListDeclaration, path: string, checkSubflow: CheckSubflow): void {
  const { min = 0, max } = list;
  if (!('each' in list)) {
    for (const key of ['min', 'max']) checker.expect(!(key in list), `${path}.${key}`, '"each" beside it');
    return;
  }
  checkSection(checker, list.each as Subflow, `${path}.each`, checkSubflow);
  checkOwnActions(checker, list, path, ['post:add', 'post:remove', 'post:done']);
  checker.expect(Number.isInteger(min) && min >= 0, `${path}.min`, 'a whole number');
  const isFit = max === undefined || (Number.isInteger(max) && max >= Math.max(min, 1));
  checker.expect(isFit, `${path}.max`, 'a whole number, at least 1 and at least "min"');
}

function checkOwnActions(checker: Checker, { allow }: StateDeclaration, path: string, builtIn: string[]): void {
  for (const name of Array.isArray(allow) ? allow : [])
    if (builtIn.includes(String(name).toLowerCase()))
      checker.report('bad-name', `${path}.allow`, `this list has "${name}" already`, 'Rename the action.');
}

function checkSection(checker: Checker, subflow: Subflow, path: string, checkSubflow: CheckSubflow): void {
  const before = checker.findings.length;
  if (!checkSubflow(subflow, path) || checker.findings.length > before) return;
  if (!(completingExit(subflow) in subflow.exits)) {
    const hint = 'Name it "done". The other exits return to the list.';
    checker.report('unknown-exit', `${path}.exits`, 'it does not say which exit completes it', hint);
  }
  for (const [name, { show, to = {} }] of Object.entries(subflow.states))
    for (const outcome of typeof show === 'object' ? show.outcomes : []) {
      const target = to[outcome];
      if (!isExit(target) || target.exit !== completingExit(subflow)) continue;
      const problem = 'a page that is only loaded cannot complete a task or an item';
      checker.report('step-by-get', `${path}.states.${name}.to.${outcome}`, problem, 'Lead there from a POST action.');
    }
  checkStaysWithOwner(checker, subflow, path);
}

/** A run waits, changes hands and ends as a whole, never in one of its parts. */
function checkStaysWithOwner(checker: Checker, subflow: Subflow, path: string): void {
  const report = (at: string, what: string): void =>
    checker.report(
      'conflicting-keys',
      at,
      `a task or an item cannot have ${what}`,
      'Move it to a state after the list.',
    );
  for (const [name, declared] of Object.entries(subflow.actions)) {
    if (declared.final) report(`${path}.actions.${name}.final`, 'a final action');
    if (name.startsWith('event:')) report(`${path}.actions.${name}`, 'an event');
    if (Object.values(targetsOf(declared)).some(isReopening)) report(`${path}.actions.${name}.to`, '"reopen"');
  }
  for (const [name, { by }] of Object.entries(subflow.states)) if (by) report(`${path}.states.${name}.by`, 'a holder');
  // Inner tasks and lists have been checked for themselves.
  for (const inner of subflowsOf(subflow))
    if (subflow.states[inner.name]?.call) checkStaysWithOwner(checker, inner.subflow, `${path}.${inner.path}`);
}

function cycleIn(edges: ReadonlyMap<string, readonly string[]>): string[] | undefined {
  const cleared = new Set<string>();
  const search = (name: string, way: readonly string[]): string[] | undefined => {
    if (way.includes(name)) return [...way.slice(way.indexOf(name)), name];
    for (const next of cleared.has(name) ? [] : (edges.get(name) ?? [])) {
      const cycle = search(next, [...way, name]);
      if (cycle) return cycle;
    }
    cleared.add(name);
    return undefined;
  };
  return [...edges.keys()].map((name) => search(name, [])).find(Boolean);
}
