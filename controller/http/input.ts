import type { Reader, Values } from '../forms/field.ts';
import { NO_FORM } from '../forms/form.ts';
import { readJson, textsOfJson } from '../forms/json.ts';
import { type CheckedInput, type InputError, readForm } from '../forms/read.ts';
import { type Texts, textsOf, withoutSecrets } from '../forms/texts.ts';
import type { ActionNode } from '../machine/nodes.ts';
import { findUpload } from '../runs/uploads.ts';
import { type Permit, paramsOf } from './guards.ts';
import { problem, Stop } from './reply.ts';
import { contextOf, type Visit } from './visit.ts';

export const NO_INPUT: CheckedInput = { values: {}, errors: [], labels: {} };

export function readerOf(visit: Visit, params: Values): Reader {
  const { request, visitor } = visit;
  const context = contextOf(visit);
  const findOwn: Reader['findUpload'] = async (wanted) => {
    const received = request.uploads.find(({ id }) => id === wanted);
    if (!received) return findUpload(context.db, wanted, { visitor, run: request.run?.id });
    const { id, name, type, size } = received;
    return { id, name, type, size };
  };
  return Object.assign(context, { params, findUpload: findOwn });
}

export function readInput(visit: Visit, { action: { form }, from }: Permit): Promise<CheckedInput> | CheckedInput {
  const { json, input } = visit.request;
  if (json) return readJson(form ?? NO_FORM, json.value, readerOf(visit, paramsOf(from)));
  return form ? readForm(form, textsOf(form, input), readerOf(visit, paramsOf(from))) : NO_INPUT;
}

export async function checkInput(visit: Visit, permit: Permit): Promise<CheckedInput> {
  const checked = await readInput(visit, permit);
  if (checked.errors.length > 0) throw refusal(visit, permit, checked.errors, checked.values);
  return checked;
}

export function typedTexts({ request }: Visit, { form }: ActionNode): Texts {
  if (!form) return {};
  return withoutSecrets(
    form,
    request.json ? textsOfJson(form, request.json.value).texts : textsOf(form, request.input),
  );
}

/** The same state again, with the errors and what was typed. */
export function refusal(
  visit: Visit,
  permit: Permit,
  errors: InputError[],
  valid: Values,
  texts = typedTexts(visit, permit.action),
): Stop {
  const { action, from } = permit;
  const entered = { action, errors, texts };
  if (from) return new Stop({ kind: 'page', position: from, entered });

  // An entry comes from no state. Its own will do, as long as it can be shown without the faulty fields.
  const target = action.module || action.flow.runs ? undefined : action.to.get('done');
  const faulty = Object.entries(action.form?.fields ?? {}).filter(([name]) => !(name in valid));
  if (target?.kind !== 'state' || faulty.some(([, field]) => field.required))
    return problem('invalid-input', { entered });
  const params = { ...valid, ...Object.fromEntries(faulty.map(([name, field]) => [name, field.empty])) };
  return new Stop({ kind: 'page', position: { state: target, params }, entered });
}
