import {
  type ActionDeclaration,
  type Graph,
  hasOneTarget,
  isDestination,
  isExit,
  isReopening,
  outcomesOf,
  type StateDeclaration,
  type Subflow,
  type TargetDeclaration,
} from '../declarations.ts';
import { BACK, SAVE } from '../nodes.ts';
import { type Checker, isObject, NAME } from './checker.ts';
import { checkDestination, checkForm, checkModule, checkRights, checkScreen, madeBy } from './parts.ts';
import { checkList, checkTasks } from './sections.ts';
import { checkEvent, checkWait } from './waits.ts';

export const ACTION_NAME = /^(get|post):[a-zA-Z][a-zA-Z\d-]*$/;
const ACTION_OR_EVENT = /^(get|post|event):[a-zA-Z][a-zA-Z\d-]*$/;
const STATE_KEYS = ['show', 'call', 'allow', 'to', 'right', 'tasks', 'each', 'min', 'max', 'end', 'by', 'after'];
const NAME_HINT = 'Use letters, digits and hyphens, starting with a letter.';

interface Scope {
  checker: Checker;
  actions: string[];
  states: string[];
  /** Those of its states and its tasks, which must all differ. */
  names: Set<string>;
  exits: string[];
  runs: boolean;
}

export function checkGraph(checker: Checker, graph: Graph, path: string, runs: boolean, exits: string[] = []): void {
  const actions = checker.members(graph.actions ?? null, `${path}.actions`);
  const states = checker.members(graph.states ?? null, `${path}.states`);
  const names = new Set(states.map(([name]) => name.toLowerCase()));
  const scope = {
    checker,
    actions: actions.map(([name]) => name),
    states: states.map(([name]) => name),
    names,
    exits,
    runs,
  };
  checker.wellNamed(graph.actions, `${path}.actions`, ACTION_OR_EVENT, `Start with "get:" or "post:". ${NAME_HINT}`);
  checker.wellNamed(graph.states, `${path}.states`, NAME, NAME_HINT);
  for (const [name, declared, at] of actions) checkAction(scope, name, declared, at);
  for (const [, declared, at] of states) checkState(scope, declared, at);
}

function checkAction(scope: Scope, name: string, declared: ActionDeclaration, path: string): void {
  const { checker } = scope;
  if (!checker.object(declared, path, ['run', 'form', 'keeps', 'to', 'right', 'final', 'firedByCode'])) return;
  checkEvent(checker, name, declared, path, scope.runs);
  checkRights(checker, declared.right, `${path}.right`);
  if (scope.runs && [BACK, SAVE].includes(name.toLowerCase())) {
    checker.report('bad-name', path, `every run has "${name}" already`, 'Rename the action.');
  }
  if ('form' in declared) checkForm(checker, declared.form as never, `${path}.form`);
  if ('keeps' in declared && madeBy(checker, declared.keeps, 'form', `${path}.keeps`)) {
    const isFit = !scope.runs && name.startsWith('post:') && !declared.form && !declared.run?.form;
    checker.expect(
      isFit,
      `${path}.keeps`,
      'a POST action with no form of its own, outside a run, which keeps typed text by itself',
    );
  }
  if (declared.run && declared.form) {
    checker.report(
      'conflicting-keys',
      `${path}.form`,
      'both "run" and "form" are given',
      'Move the form into action().',
    );
  }
  if ('run' in declared && !checkModule(checker, declared.run as never, `${path}.run`)) return;

  if (hasOneTarget(declared)) checkTarget(scope, declared.to as TargetDeclaration, `${path}.to`);
  else checkOutcomes(scope, outcomesOf(declared), declared.to, `${path}.to`);

  if (!declared.final) return;
  if (!scope.runs || name.startsWith('get:')) {
    const hint = 'Only a POST action can be final, in a flow with "runs: true".';
    checker.report('needs-runs', `${path}.final`, `"${name}" cannot be final`, hint);
  }
  for (const [outcome, at] of declared.final === true ? [] : checker.names(declared.final, `${path}.final`)) {
    checker.known('outcome', at, outcome, outcomesOf(declared));
  }
}

function checkState(scope: Scope, declared: StateDeclaration, path: string): void {
  const { checker } = scope;
  if (!checker.object(declared, path, STATE_KEYS)) return;
  const { show, call, allow } = declared;
  checkRights(checker, declared.right, `${path}.right`);

  if (allow !== 'any')
    for (const [name, at] of checker.items(allow, `${path}.allow`)) checker.known('action', at, name, scope.actions);
  else if (checker.surroundings.production) {
    checker.report('allow-any', `${path}.allow`, '"any" is for prototypes, not for production', 'List the actions.');
  }

  const isHub = 'tasks' in declared || 'each' in declared;
  checkKind(scope, declared, path);
  checkWait(checker, declared, path, scope.actions);
  const checkInner = (subflow: Subflow, at: string): boolean => checkSubflow(scope, subflow, at);
  if ('tasks' in declared) checkTasks(checker, declared, path, scope.names, checkInner);
  else checkList(checker, declared, path, checkInner);

  if ('call' in declared) {
    if (show || allow) {
      checker.report(
        'conflicting-keys',
        path,
        'a state that calls a subflow has no page',
        'Remove "show" and "allow".',
      );
    }
    if (checkSubflow(scope, call as Subflow, `${path}.call`)) {
      checkOutcomes(scope, Object.keys(call?.exits ?? {}), declared.to, `${path}.to`);
    }
  } else if (!('show' in declared) || checkScreen(checker, show as never, `${path}.show`)) {
    const outcomes = typeof show === 'object' ? show.outcomes : [];
    checkOutcomes(scope, isHub ? ['done', ...outcomes] : outcomes, declared.to, `${path}.to`);
  }
}

/** The keys that make a state more than a page. */
function checkKind({ checker, runs }: Scope, declared: StateDeclaration, path: string): void {
  const given = (...keys: (keyof StateDeclaration)[]): string[] => keys.filter((key) => declared[key] !== undefined);
  const [needsRuns] = given('tasks', 'each', 'end', 'by', 'after');
  if (needsRuns && !runs)
    checker.report('needs-runs', `${path}.${needsRuns}`, `"${needsRuns}" needs a run`, 'Give the flow "runs: true".');
  const [one, other] =
    [given('call', 'tasks', 'each', 'end'), given('call', 'tasks', 'each', 'by'), given('call', 'after')].find(
      (keys) => keys.length > 1,
    ) ?? [];
  if (other)
    checker.report('conflicting-keys', path, `both "${one}" and "${other}" are given`, 'Make them two states.');
}

function checkSubflow({ checker, runs }: Scope, subflow: Subflow, path: string): boolean {
  if (!madeBy(checker, subflow, 'subflow', path)) return false;
  checker.object(subflow, path, ['kind', 'input', 'start', 'exits', 'actions', 'states', 'stockTexts']);
  const exits = checker.members(subflow.exits ?? null, `${path}.exits`).map(([name]) => name);
  checker.known('state', `${path}.start`, subflow.start, Object.keys(subflow.states ?? {}));
  checkGraph(checker, subflow, path, runs, exits);
  return true;
}

function checkOutcomes(scope: Scope, outcomes: readonly string[], to: unknown, path: string): void {
  const { checker } = scope;
  const table = (
    isObject(to) && !isDestination(to) && !isExit(to) && (!isReopening(to) || outcomes.includes('reopen')) ? to : {}
  ) as Record<string, TargetDeclaration>;
  if (to !== undefined && to !== table && outcomes.length === 0) {
    checker.report(
      'unknown-outcome',
      path,
      'there is no outcome to lead anywhere',
      'Remove "to", or declare "outcomes".',
    );
  }
  for (const outcome of outcomes.filter((name) => !Object.hasOwn(table, name))) {
    const example =
      outcomes.join() === 'done' && path.includes('.actions.') ? "to: 'STATE'" : `to: { ${outcome}: 'STATE' }`;
    checker.report('unmapped-outcome', path, `the outcome "${outcome}" leads nowhere`, `Add it, as in ${example}.`);
  }
  for (const [outcome, target, at] of checker.members(table, path)) {
    checker.known('outcome', at, outcome, outcomes);
    checkTarget(scope, target, at);
  }
}

function checkTarget({ checker, states, exits, runs }: Scope, to: TargetDeclaration, path: string): void {
  if (isDestination(to)) {
    checker.object(to, path, ['flow', 'action']);
    checkDestination(checker, to, path);
  } else if (isExit(to)) checker.known('exit', `${path}.exit`, to.exit, exits);
  else if (isReopening(to)) {
    checker.known('state', `${path}.reopen`, to.reopen, states);
    const isFit = runs && /\.actions\.(post|event):[^.]+\.to(\.[^.]+)?$/.test(path);
    if (!isFit)
      checker.report('needs-runs', path, 'nothing can be reopened from here', 'Only a POST or an event of a run can.');
  } else if (checker.expect(typeof to === 'string', path, "a state's name, or { flow: 'NAME' }")) {
    checker.known('state', path, to, states);
  }
}
