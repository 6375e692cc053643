import { own, type Values } from '../forms/field.ts';
import type { Form } from '../forms/form.ts';
import { isPlainObject, readerWithout, readJson } from '../forms/json.ts';
import type { InputError } from '../forms/read.ts';
import { Wording } from '../forms/wording.ts';
import { defaultTranslator } from '../i18n/negotiate.ts';
import type { ActionNode } from '../machine/nodes.ts';
import { runApplicationCode } from './application-code.ts';
import { type Caller, contextOf } from './caller.ts';

/** An event's form or module has said no. Thrown, so that all it did is undone. */
export class RefusedEvent extends Error {}

/** In the default language, since it is for those who run the service and not for the run's owner. */
export function refusalOfEvent({ runtime, request }: Caller, event: ActionNode, errors: readonly InputError[]): Error {
  const wording = new Wording(defaultTranslator(runtime.translators), request.scopes);
  const lines = errors.map((error) => [...error.fields.slice(0, 1), wording.error(error, event.form)].join(': '));
  return new RefusedEvent(lines.join('\n'));
}

/** Providers add members without notice, so those that the form does not declare are no error. */
function declaredOnly(form: Form, json: unknown): unknown {
  if (!isPlainObject(json)) return json;
  const members = Object.entries(json).flatMap(([name, value]) => {
    const field = own(form.fields, name);
    if (!field) return [];
    const { rows, parts, plain } = field;
    if (rows && Array.isArray(value)) return [[name, value.map((row) => declaredOnly(rows, row))]];
    return [[name, parts && !plain ? declaredOnly(parts.form, value) : value]];
  });
  return Object.fromEntries(members);
}

export async function checkEventInput(
  caller: Caller,
  event: ActionNode,
  params: Values,
  given: unknown,
): Promise<Values> {
  const { form, path } = event;
  if (!form) return {};
  const reader = { ...readerWithout(contextOf(caller)), params };
  const { values, errors } = await runApplicationCode(caller, `The form of ${path}`, () =>
    readJson(form, declaredOnly(form, given), reader),
  );
  if (errors.length > 0) throw refusalOfEvent(caller, event, errors);
  return values;
}
