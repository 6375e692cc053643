import { memo } from '../../common/memo.ts';
import type { Reader, Values } from '../../forms/field.ts';
import { type Form, NO_FORM } from '../../forms/form.ts';
import { readJson, textsOfJson } from '../../forms/json.ts';
import { type CheckedInput, type InputError, readForm } from '../../forms/read.ts';
import { allFields, type Texts, textsOf, withoutSecrets } from '../../forms/texts.ts';
import { findUpload } from '../../runs/uploads.ts';
import { runApplicationCode } from '../application-code.ts';
import { contextOf } from '../caller.ts';
import { type Permit, paramsOf } from '../position.ts';
import { problem, Stop } from '../reply.ts';
import { markLocale } from '../typed-texts.ts';
import type { Visit } from '../visit.ts';

export const NO_INPUT: CheckedInput = { values: {}, errors: [], labels: {} };

/** What a form is read with. Numbers and dates are read in the locale that they were typed in. */
export function readerOf(visit: Visit, params: Values, context = contextOf(visit)): Reader {
  const { request, visitor } = visit;
  const findOwn: Reader['findUpload'] = async (wanted) => {
    const received = request.uploads.find(({ id }) => id === wanted);
    if (!received) return findUpload(context.db, wanted, { visitor, run: request.run?.id });
    const { id, name, type, size } = received;
    return { id, name, type, size };
  };
  return Object.assign(context, { params, findUpload: findOwn, formatLocale: request.typedIn });
}

/** Whether reading it calls functions of the application's. */
const hasOwnCode = memo(
  (form: Form) =>
    form.rules.length > 0 ||
    allFields(form).some(
      ({ check, options, suggest, rows }) => check || typeof options === 'function' || suggest || rows?.rules.length,
    ),
);

export function readInput(visit: Visit, { action, from }: Permit): Promise<CheckedInput> | CheckedInput {
  const { json, input } = visit.request;
  const form = action.form ?? NO_FORM;
  if (!json && !action.form) return NO_INPUT;
  const reader = readerOf(visit, paramsOf(from));
  const read = (): Promise<CheckedInput> =>
    json ? readJson(form, json.value, reader) : readForm(form, textsOf(form, input), reader);
  return hasOwnCode(form) ? runApplicationCode(visit, `The form of ${action.path}`, read) : read();
}

export async function checkInput(visit: Visit, permit: Permit): Promise<CheckedInput> {
  const checked = await readInput(visit, permit);
  if (checked.errors.length > 0) throw refusal(visit, permit, checked.errors, checked.values);
  return checked;
}

/** What was typed in a form, unchecked, and marked with its locale for whenever it is shown again. */
export function typedTexts({ request }: Visit, form: Form | undefined): Texts {
  if (!form) return {};
  const texts = request.json ? textsOfJson(form, request.json.value).texts : textsOf(form, request.input);
  return markLocale(form, withoutSecrets(form, texts), request.typedIn);
}

/** The same state again, with the errors and what was typed. */
export function refusal(
  visit: Visit,
  permit: Permit,
  errors: InputError[],
  valid: Values,
  texts = typedTexts(visit, permit.action.form),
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
