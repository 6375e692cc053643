// Input for a form, made from its declaration: likely texts are tried against each field's own rules.

import { memo } from '../../common/memo.ts';
import type { Context } from '../../context/context.ts';
import type { Field, Reader } from '../../forms/field.ts';
import { type Form, form } from '../../forms/form.ts';
import { readerWithout } from '../../forms/json.ts';
import { readForm } from '../../forms/read.ts';
import { fieldAt, nameBeside, ownerOf, type Texts, writeField } from '../../forms/texts.ts';
import { formatLocaleOf } from '../../i18n/translator.ts';
import { readControls, type Selection } from '../document.ts';
import type { Typing } from '../requests.ts';
import type { Page } from '../visitor.ts';
import { EMAIL, EXPLORER } from './cast.ts';

export const MOST_BRANCHES = 4;
const DAY_MS = 24 * 60 * 60 * 1000;

function candidatesFor(field: Field, today: string, text: string | undefined): string[] {
  const { minimum, maximum, decimalMinimum, decimalMaximum, minLength = 1 } = field.schema;
  const days = [0, 1, -1, 30, 365, -365 * 30].map((shift) =>
    new Date(Date.parse(today) + shift * DAY_MS).toISOString().slice(0, 10),
  );
  const words = [
    ...(text ? [text] : []),
    ...(field.secret ? [EXPLORER.password] : []),
    'Sample',
    'x'.repeat(Number(minLength)),
  ];
  const numbers = ['1', minimum, decimalMinimum, maximum, decimalMaximum].flatMap((bound) =>
    bound === undefined ? [] : String(bound),
  );
  return [
    ...words,
    ...numbers,
    EMAIL,
    'https://example.com',
    '0123456789',
    '4242424242424242',
    ...days,
    '12:00',
    '09:00',
    '18:00',
    'AB',
    'AB1',
    '1234',
    '12345',
  ];
}

const alone = memo((field: Field) => form({ value: { ...field, when: undefined, sameAs: undefined } as Field }));

async function textFor(
  field: Field,
  reader: Reader,
  text: string | undefined,
  unlike?: string | null,
): Promise<string | undefined> {
  const suggested = field.sample === undefined ? [] : [field.format(field.sample, formatLocaleOf(reader))];
  for (const letter of field.suggest ? 'aeiou' : '')
    suggested.push(...((await field.suggest?.(letter, reader)) ?? []).slice(0, 1));
  for (const candidate of [...suggested, ...candidatesFor(field, reader.today, text)]) {
    // A rule of the application's may need parameters that only its page has.
    const checked = await readForm(alone(field), { value: [candidate] }, reader).catch(() => undefined);
    if (checked?.errors.length === 0 && candidate !== unlike) return candidate;
  }
  return undefined;
}

/** A likely value, as the field reads it. */
export async function valueFor(field: Field, reader: Reader, text: string | undefined): Promise<unknown> {
  const typed = await textFor(field, reader, text);
  return typed && (await readForm(alone(field), { value: [typed] }, reader)).values.value;
}

/** What to type in a field's parts, from its sample or a likely value. With neither, each part is filled by itself. */
async function partsFor(
  name: string,
  field: Field,
  reader: Reader,
  text: string | undefined,
): Promise<Texts | undefined> {
  const locale = formatLocaleOf(reader);
  if (field.sample !== undefined) return writeField(name, field, field.sample, locale);
  const whole = field.plain && (await valueFor(field, reader, text));
  return whole === undefined ? undefined : writeField(name, field, whole, locale);
}

export interface Filling {
  /** Every empty control filled, then each other option of each short choice. */
  typings: Typing[];
  /** For when those have not given every outcome: only the required controls, and the same with one value changed. */
  fallbacks: Typing[];
  /** The same text in every control that can be typed in, to see the form with errors. */
  nonsense: Typing;
  /** A dependent list is empty, and must be refreshed first. */
  isWaiting: boolean;
}

export async function fill(
  page: Page,
  controls: Selection,
  declared: Form,
  context: Context,
  text: string | undefined,
): Promise<Filling> {
  const reader = readerWithout(context);
  const held = readControls(page.$, controls);
  const [full, least, nonsense]: [Typing, Typing, Typing] = [{}, {}, {}];
  const branches: Typing[] = [];
  let changed: Typing | undefined;
  let isWaiting = false;
  const visible = controls.filter('input, select, textarea').not('[type=hidden]');
  for (const name of new Set(visible.toArray().map(({ attribs }) => attribs.name as string))) {
    const field = fieldAt(declared, name);
    if (!field) continue;
    const owner = ownerOf(name);
    const whole = owner && (await partsFor(owner, fieldAt(declared, owner) as Field, reader, text));
    if (owner && whole) {
      if (!field.options && field.control !== 'checkbox') nonsense[name] = text ?? '?';
      if (Object.keys(whole).some((part) => held.get(part))) continue;
      full[name] = whole[name] ?? [];
      if (fieldAt(declared, owner)?.required) least[name] = whole[name] ?? [];
      continue;
    }
    const own = visible.filter((_, { attribs }) => attribs.name === name);
    const offered = own
      .find('option')
      .add(own.filter('[type=radio], [type=checkbox]'))
      .toArray()
      .flatMap(({ attribs }) => attribs.value || []);
    const isChoice = Boolean(field.options) || field.control === 'checkbox';
    if (isChoice) isWaiting ||= Boolean(field.dependsOn) && offered.length === 0;
    else if (field.control !== 'file') nonsense[name] = text ?? '?';
    if (isChoice && offered.length <= MOST_BRANCHES)
      branches.push(...offered.map((value) => ({ [name]: field.multiple ? [value] : value })));
    branches.push(...(field.exclusive ?? []).map((value) => ({ [name]: value })));
    if (!isChoice && !changed && held.get(name)) {
      const other = await textFor(field, reader, text, held.get(name));
      changed = other === undefined ? undefined : { [name]: other };
    }
    if (held.getAll(name).some(Boolean) || field.control === 'checkbox') continue;

    const ending = String(field.attributes.accept ?? '.txt').split(',')[0];
    const value = isChoice
      ? field.multiple
        ? offered.slice(0, Number(field.schema.minItems ?? 1))
        : offered[0]
      : field.control === 'file'
        ? new File([text ?? 'Sample'], `sample${ending}`)
        : ((field.sameAs && full[nameBeside(name, field.sameAs)]) ?? (await textFor(field, reader, text)));
    if (value === undefined) continue;
    full[name] = value;
    const isOfOptional = owner && !fieldAt(declared, owner)?.required;
    if ((field.required || field.schema.minItems) && !isOfOptional) least[name] = value;
  }
  return {
    typings: [full, ...branches.map((branch) => ({ ...full, ...branch }))],
    fallbacks: [{ ...least, ...changed }, least],
    nonsense,
    isWaiting,
  };
}
