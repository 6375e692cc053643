import { type Limits, OverLimit } from '../common/limits.ts';
import type { Context } from '../context/context.ts';
import { Fault, type Values } from '../forms/field.ts';
import { type Form, NO_FORM } from '../forms/form.ts';
import { readerWithout } from '../forms/json.ts';
import { readForm } from '../forms/read.ts';
import { fieldAt, textsOf } from '../forms/texts.ts';
import type { Wording } from '../forms/wording.ts';
import { describeErrors } from '../http/problem-details.ts';
import { apiProblem } from './endpoint.ts';

/** The checked values of an endpoint's query. */
export async function readQuery(
  declared: Form | undefined,
  query: string,
  context: Context,
  wording: Wording,
  limits: Limits,
): Promise<Values> {
  const form = declared ?? NO_FORM;
  // Some clients write a list as `id[]=1&id[]=2`, whatever the document says.
  const sent = new URLSearchParams(
    [...new URLSearchParams(query)].map(([name, text]): [string, string] => [name.replace(/\[\]$/, ''), text]),
  );
  if (sent.size > limits.formFields) throw new OverLimit('formFields');
  // Numbers in an address are plain, whatever language the messages are in.
  const reader = { ...readerWithout(context), locale: 'en', formatLocale: 'en' };
  const { values, errors } = await readForm(form, textsOf(form, sent), reader);
  // A misspelt filter would otherwise give every row.
  const unknown = [...new Set(sent.keys())].filter((name) => name !== 'lang' && !fieldAt(form, name));
  const all = [...unknown.map((name) => ({ fields: [name], reason: new Fault('undeclared', { name }) })), ...errors];
  if (all.length === 0) return values;
  const details = describeErrors(all, form, wording).map((detail, place) => {
    const offered = detail.code === 'choice' && fieldAt(form, all[place]?.fields[0] ?? '')?.options;
    return Array.isArray(offered) ? { ...detail, options: offered.map(({ value }) => value) } : detail;
  });
  throw apiProblem(wording, 422, 'invalid', details);
}
