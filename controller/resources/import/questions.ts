// The forms in which the visitor settles what the file leaves open.

import { boolean, choice, choices } from '../../forms/choice-fields.ts';
import type { Field, FormContext, OptionLoader, Values } from '../../forms/field.ts';
import { type Form, form } from '../../forms/form.ts';
import { text } from '../../forms/text-fields.ts';
import { formatLocaleOf } from '../../i18n/translator.ts';
import { type Layout, parentOf } from '../../repository/layout.ts';
import type { Convention } from '../../sheets/column.ts';
import { columnLetters, type Origin } from '../../sheets/grid.ts';
import { EVERY_LINE, type Reading, type Settled } from './reading.ts';
import type { Previewed, Report } from './report.ts';

const originOf = ({ params }: FormContext): Origin => (params as unknown as Reading).origin ?? {};
const reportOf = (context: FormContext): Promise<Report> =>
  context.recall((context.params as unknown as Previewed).report);

export const sourceForm = form({
  encoding: choice({
    control: 'radios',
    optional: true,
    options: (context) =>
      (originOf(context).encodings ?? []).map(({ name, sample }) => ({
        value: name,
        label: context.t(['.sample', { sample, name: context.t(`handrail.sheets.encodings.${name}`) }]),
      })),
  }),
  // By its place, since a name may end in a space, which a form drops.
  sheet: choice({
    control: 'radios',
    optional: true,
    options: (context) =>
      (originOf(context).sheets ?? []).map((sheet, value) => ({ value, label: context.t(['.sheet', { ...sheet }]) })),
  }),
});

export function sourceAnswers({ encoding, sheet, sheets = [] }: Origin): Values {
  const place = sheets.findIndex(({ name }) => name === sheet);
  return { encoding, sheet: place < 0 ? undefined : place };
}

export function columnsForm({ fields, options: { key } }: Layout): Form<Record<string, number | boolean | undefined>> {
  const options: OptionLoader<number> = ({ params }) =>
    (params as unknown as Reading).titles.map(([title, example], value) => ({
      value,
      label: `${columnLetters(value)}: ${title}${example && ` (${example})`}`,
    }));
  const columns = Object.keys(fields).map((name) => [name, choice({ options, optional: name !== key })]);
  return form({ ...Object.fromEntries(columns), headless: boolean() }) as Form<never>;
}

export const columnsAnswers = ({ fields }: Layout, { columns, headless }: Reading): Values => ({
  ...Object.fromEntries(Object.keys(fields).map((name) => [name, columns[name]])),
  headless,
});

/** As a message can select by them. */
const KINDS = { '.': 'point', ',': 'comma', day: 'day', month: 'month' };

/** The name of the control that asks how a field's column is written. */
export const conventionName = (name: string): string => `${name}_convention`;

/** Hidden, since it has no label of its own: the view shows it as radios, and names it after its column. */
const conventionField = (name: string): Field => ({
  ...choice({
    optional: true,
    async options(context) {
      const { text, readings = [] } = (await reportOf(context)).doubts?.[name] ?? {};
      const locale = formatLocaleOf(context);
      const longDate = new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone: 'UTC' });
      const meaningOf = (plain: string): string =>
        plain.includes('-')
          ? longDate.format(new Date(plain))
          : new Intl.NumberFormat(locale, { useGrouping: false }).format(Number(plain));
      return readings.map(({ convention, plain }) => ({
        value: convention,
        label: context.t(['.means', { text, meaning: meaningOf(plain), convention: KINDS[convention] }]),
      }));
    },
  }),
  control: 'hidden',
});

const takenBack = choices({
  async options(context) {
    const { asides = [], asideCount = 0 } = await reportOf(context);
    const each = asides.map((aside) => ({ value: aside.line, label: context.t(['.aside', { ...aside }]) }));
    const all = { value: EVERY_LINE, label: context.t(['.every-aside', { count: asideCount }]) };
    return asideCount > asides.length ? [all, ...each] : each;
  },
});

/** A field as it is asked for once for the whole file. It may be left empty, which a tick, a slider or radios cannot. */
function valueField(field: Field): Field | undefined {
  if (field.secret || field.multiple || field.rows || field.dependsOn || field.control === 'file') return undefined;
  if (parentOf(field)) return text({ optional: true });
  if (field.schema.type === 'boolean') return choice({ options: ['yes', 'no'], optional: true });
  const control = { radios: 'select', slider: 'input' }[field.control] ?? field.control;
  const { when: _when, sameAs: _sameAs, constraint: _constraint, ...own } = field;
  // As a function, so that an application which has no labels for its options is not told to add them.
  const { options } = field;
  const offered = typeof options === 'object' && { options: () => options };
  return { ...own, ...offered, control, required: false, empty: undefined };
}

export interface Settling {
  form: Form<Values>;
  /** The fields that can be given a value. */
  fillable: string[];
  settledBy(input: Values): Settled;
  /** What the form shows of what is settled. */
  answersOf(settled: Settled | undefined): Values;
}

export function settlingOf({ fields, options: { key } }: Layout): Settling {
  const names = Object.keys(fields);
  const valueFields = Object.entries(fields).flatMap(([name, field]): [string, Field][] => {
    const asked = name !== key && valueField(field);
    return asked ? [[name, asked]] : [];
  });
  const answered = <Value>(entries: [string, Value | undefined][]): Record<string, Value> =>
    Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Record<string, Value>;
  return {
    form: form({
      ...Object.fromEntries(names.map((name) => [conventionName(name), conventionField(name)])),
      ...Object.fromEntries(valueFields),
      takenBack,
    }) as Form<Values>,
    fillable: valueFields.map(([name]) => name),
    settledBy: (input) => ({
      conventions: answered(names.map((name) => [name, input[conventionName(name)] as Convention | undefined])),
      takenBack: input.takenBack as number[],
      values: answered(
        valueFields.map(([name, field]) => [name, input[name] === undefined ? undefined : field.format(input[name])]),
      ),
      answers: input,
    }),
    answersOf: (settled) => ({
      ...Object.fromEntries(
        names.flatMap((name) => [
          [name, undefined],
          [conventionName(name), undefined],
        ]),
      ),
      takenBack: [],
      ...settled?.answers,
    }),
  };
}
