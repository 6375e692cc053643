import { suggest } from '../../common/suggest.ts';
import type { Field } from '../../forms/field.ts';
import type { Form } from '../../forms/form.ts';
import { checkSchema } from '../../forms/schema.ts';
import { isField, isForm, isList, type Shape } from '../../forms/shape.ts';
import type { AnyAction } from '../action.ts';
import type { Destination, Rights } from '../declarations.ts';
import { BUILT_IN_RIGHTS } from '../rights.ts';
import type { Screen } from '../state.ts';
import { checkAnswerForms } from './answer-forms.ts';
import { type Checker, isObject } from './checker.ts';

export const STOCK_LAYOUT = 'handrail/layout';

const ACTION_KEYS = ['kind', 'form', 'params', 'answers', 'outcomes', 'throttle', 'run'];
const SCREEN_KEYS = [
  'kind',
  'view',
  'layout',
  'zones',
  'params',
  'answers',
  'outcomes',
  'data',
  'load',
  'remember',
  'title',
];
const FIELD_NAME = /^[a-z]\w*$/i;
const RESERVED_FIELDS = ['action', 'lang'];

export function madeBy(checker: Checker, value: unknown, kind: string, path: string): boolean {
  return checker.expect(isObject(value) && 'kind' in value && value.kind === kind, path, `the result of ${kind}()`);
}

export function checkForm(checker: Checker, form: Form, path: string): void {
  if (!madeBy(checker, form, 'form', path)) return;
  const before = checker.findings.length;
  for (const [name, field, at] of checker.members(form.fields, path)) {
    if (checker.expect(typeof field?.parse === 'function', at, 'a field, such as field.text()'))
      checkField(checker, form, name, at);
    if (FIELD_NAME.test(name) && !RESERVED_FIELDS.includes(name) && !(name in Object.prototype)) continue;
    const hint =
      'Use letters, digits and "_", starting with a letter. "action", "lang" and the members of Object are taken.';
    checker.report('bad-name', at, `a field cannot be named "${name}"`, hint);
  }
  for (const [, key, at] of checker.members(form.messages, `${path}.messages`)) checkLabel(checker, key, at);
  for (const [rule, at] of checker.items(form.rules, `${path}.rules`)) {
    for (const [name, place] of checker.items(rule.fields, `${at}.fields`))
      checker.known('field', place, name, Object.keys(form.fields));
  }
  try {
    if (checker.findings.length === before) checkSchema(form);
  } catch (error) {
    checker.report('broken-form', path, (error as Error).message, 'Check the options of its fields.');
  }
}

function checkField(checker: Checker, { fields }: Form, name: string, path: string): void {
  const { dependsOn = [], when = {}, sameAs, rows, parts, multiple, messages } = fields[name] as Field;
  const names = Object.keys(fields);
  const earlier = names.slice(0, names.indexOf(name));
  for (const other of [...dependsOn, ...Object.keys(when), ...(sameAs ? [sameAs] : [])]) {
    if (!earlier.includes(other)) {
      checker.report('unknown-field', path, `no field "${other}" comes before "${name}"`, suggest(other, earlier));
    } else if (other !== sameAs && (fields[other]?.rows || fields[other]?.schema?.type === 'object')) {
      checker.report(
        'broken-form',
        path,
        `"${other}" is a group, a file, a lookup or an object of parts`,
        'Depend on a field with a plain value.',
      );
    }
  }
  for (const [, key, at] of checker.members(messages, `${path}.messages`)) checkLabel(checker, key, at);
  if (parts) checkParts(checker, parts.form, Boolean(multiple), path);
  if (!rows) return;
  checkForm(checker, rows, path);
  if (Object.values(rows.fields).some((inner) => inner.rows || inner.secret)) {
    checker.report(
      'broken-form',
      path,
      'a group cannot hold a group or a password',
      'Move that field out of the group.',
    );
  }
}

function checkParts(checker: Checker, form: Form, isInMany: boolean, path: string): void {
  if (isInMany) checker.report('broken-form', path, 'many() cannot hold a field with parts', 'Use a group.');
  if (!madeBy(checker, form, 'form', `${path}.parts`)) return;
  checkForm(checker, form, path);
  if (Object.values(form.fields).some((part) => part?.rows || part?.parts || part?.secret || part?.control === 'file'))
    checker.report(
      'broken-form',
      path,
      'a part cannot be a group, a password, a file or a field with parts',
      'Make it a field of the form.',
    );
}

export function checkModule(checker: Checker, module: AnyAction, path: string): boolean {
  if (!madeBy(checker, module, 'action', path)) return false;
  checker.object(module, path, ACTION_KEYS);
  checker.expect(typeof module.run === 'function', `${path}.run`, 'a function');
  if (module.form !== undefined) checkForm(checker, module.form, `${path}.form`);
  checkAnswerForms(checker, module.answers, `${path}.answers`);
  return checker.expect(Array.isArray(module.outcomes), `${path}.outcomes`, 'an array');
}

export function checkScreen(checker: Checker, show: Screen | string, path: string): boolean {
  if (typeof show === 'string') return checkView(checker, show, path);
  if (!madeBy(checker, show, 'state', path)) return false;
  checker.object(show, path, SCREEN_KEYS);
  if (show.view !== undefined) checkView(checker, show.view, `${path}.view`);
  const layout = show.layout ?? STOCK_LAYOUT;
  const zones = checkView(checker, layout, `${path}.layout`) && checker.surroundings.zonesOf(layout);
  for (const [zone, view, at] of checker.members(show.zones, `${path}.zones`)) {
    if (zones) checker.known('zone', at, zone, zones);
    checkView(checker, view, at);
  }
  checkAnswerForms(checker, show.answers, `${path}.answers`);
  if (show.data !== undefined) checkShape(checker, show.data, `${path}.data`);
  return checker.expect(Array.isArray(show.outcomes), `${path}.outcomes`, 'an array');
}

function checkView(checker: Checker, view: string, path: string): boolean {
  const { views } = checker.surroundings;
  if (views.has(view)) return true;
  const own = [...views].filter((name) => !/^(handrail|components)\//.test(name));
  const hint = `Create views/${view}.njk. ${own.length ? suggest(String(view), own) : ''}`.trim();
  checker.report('missing-template', path, `no template "${view}"`, hint);
  return false;
}

export function checkRights(checker: Checker, rights: Rights | undefined, path: string): void {
  const { auth } = checker.config;
  for (const [right, at] of checker.names(rights, path)) {
    if (auth)
      checker.known('right', at, right, [...BUILT_IN_RIGHTS, ...(Array.isArray(auth.rights) ? auth.rights : [])]);
    else checker.report('no-auth', at, `nobody can have the right "${right}"`, 'Add "auth" to the config.');
  }
}

export function checkDestination(checker: Checker, { flow, action = 'get:init' }: Destination, path: string): void {
  const { flows } = checker.config;
  if (!checker.known('flow', path, flow, Object.keys(flows))) return;
  const entries = flows[flow]?.entry;
  if (!Array.isArray(entries) || entries.includes(action)) return;
  checker.report('unknown-entry', path, `"${action}" is not an entry of "${flow}"`, suggest(String(action), entries));
}

export function checkLabel(checker: Checker, label: string, path: string): void {
  checker.known('message', path, label, checker.surroundings.messages);
}

export function checkShape(checker: Checker, shape: Shape, path: string): void {
  if (isField(shape) || isForm(shape)) return;
  if (!isList(shape)) for (const [, inner, at] of checker.members(shape ?? null, path)) checkShape(checker, inner, at);
  else if (checker.expect(shape.length === 1, path, 'a list with one shape in it'))
    checkShape(checker, shape[0] as Shape, `${path}[0]`);
}
