import type { Finding } from '../common/finding.ts';
import { suggest } from '../common/suggest.ts';
import type { Form } from '../forms/form.ts';
import type { Config } from '../machine/config.ts';
import { type UnknownOption, unknownOptionsOf } from '../machine/field-options.ts';
import type { Machine } from '../machine/nodes.ts';
import { actionsAt } from './reach.ts';

/** Each with the path of its field. */
const unknownIn = (form: Form | undefined, path: string): [UnknownOption, string][] =>
  Object.entries(form?.fields ?? {}).flatMap(([name, field]) => [
    ...unknownOptionsOf(field).map((unknown): [UnknownOption, string] => [unknown, `${path}.${name}`]),
    ...unknownIn(field.rows ?? field.parts?.form, `${path}.${name}`),
  ]);

export function checkFieldOptions({ api }: Config, { flows }: Machine): Finding[] {
  const actions = [...flows.values()].flatMap(({ entries, everywhere, states }) => [
    ...entries.values(),
    ...everywhere.values(),
    ...[...states.values()].flatMap(actionsAt),
  ]);
  const found = [
    ...actions.flatMap(({ form, module, path }) => unknownIn(form, `${path}${module ? '.run' : ''}.form`)),
    ...Object.entries(api?.operations ?? {}).flatMap(([name, { run }]) =>
      unknownIn(run.form, `api.operations.${name}.run.form`),
    ),
  ];
  // A field that several forms share is told of once.
  return found
    .filter(([unknown], index) => found.findIndex(([other]) => other === unknown) === index)
    .map(([{ type, option, known }, path]) => ({
      id: 'unknown-option',
      path,
      problem: `field.${type}() has no option "${option}"`,
      hint: suggest(option, known),
    }));
}
