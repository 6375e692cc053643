import { memo } from '../common/memo.ts';
import type { Context } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import { cached } from '../i18n/cache.ts';
import type { Message, MessageValues } from '../i18n/catalogue.ts';
import { formatValue } from '../i18n/format.ts';
import { formatLocaleOf, humanise, type Translator } from '../i18n/translator.ts';
import { Fault, type Field, type Option, type OptionValue, own } from './field.ts';
import type { Form } from './form.ts';
import type { InputError } from './read.ts';
import { fieldAt, nameBeside, ownerOf, splitName } from './texts.ts';

const BOUNDS = ['min', 'max', 'earliest', 'latest'];

const labelsOf = memo((_: Translator) => memo((_: readonly string[]) => new Map<string, string>()));

/** The words for fields and their errors, in one language and as one flow says them. */
export class Wording {
  readonly translator: Translator;
  readonly #scopes: readonly string[];
  readonly #today: (() => string) | undefined;

  constructor(translator: Translator, scopes: readonly string[], today?: () => string) {
    this.#today = today;
    this.translator = translator;
    this.#scopes = scopes;
  }

  /** A text by convention, such as `fields.code`. */
  find(key: string, values?: MessageValues): string | undefined {
    return this.translator.findIn(this.#scopes, key, values);
  }

  message(message: Message, extra?: MessageValues): string {
    return this.translator.text(message, extra, this.#scopes);
  }

  fieldLabel(name: string): string {
    const { field } = splitName(name);
    return cached(labelsOf(this.translator)(this.#scopes), field, () => this.#labelOf(field));
  }

  #labelOf(field: string): string {
    const part = field.split('.').at(-1) as string;
    if (part !== field) return this.find(`fields.${field}`) ?? this.find(`parts.${part}`) ?? this.fieldLabel(part);
    // The two ends of a range are named after what they bound.
    const [, of, end] = /^(.+)(Min|Max)$/.exec(field) ?? [];
    const asBound = (): string | undefined =>
      of && this.find(String(end).toLowerCase(), { label: this.fieldLabel(of) });
    return this.find(`fields.${field}`) ?? asBound() ?? humanise(field);
  }

  /** Of a table or a flow. */
  titleOf(name: string): string {
    return this.translator.find(`${name}.title`) ?? humanise(name);
  }

  optionLabel(name: string, { value, label }: Option): string {
    const usual = (): string | undefined =>
      value === 'yes' || value === 'no' ? this.find(`form.${value}`) : this.find(`fields.${value}`);
    const { field } = splitName(name);
    const ofPart = (): string | undefined => ownerOf(name) && this.find(`options.${field.split('.').at(-1)}.${value}`);
    return label ?? this.find(`options.${field}.${value}`) ?? ofPart() ?? usual() ?? humanise(String(value));
  }

  #exampleFor(field: Field | undefined): { example: string } | undefined {
    if (!field?.example || !field.exampleOn || !this.#today) return undefined;
    return { example: field.format(field.exampleOn(this.#today), this.translator.formatLocale) };
  }

  /** The field's own message for a rule, or else its form's, or else the catalogue's. */
  error({ fields: [name = ''], reason, within: [part] = [] }: InputError, form: Form | undefined): string {
    if (part) {
      const error = this.error({ fields: [part], reason }, form);
      return this.message(['handrail.form.field-error', { label: this.fieldLabel(part), error }]);
    }
    if (!(reason instanceof Fault)) return this.message(reason);
    const { rule } = reason;
    const field = form && fieldAt(form, name);
    const values = {
      ...reason.values,
      table: reason.values.table && this.titleOf(String(reason.values.table)),
      label: this.fieldLabel(name),
      other: field?.sameAs && this.fieldLabel(nameBeside(name, field.sameAs)),
      ...('example' in reason.values && this.#exampleFor(field)),
      ...(rule === 'exclusive' && {
        option: reason.values.option ?? this.optionLabel(name, { value: reason.values.value as OptionValue }),
      }),
      ...(BOUNDS.includes(rule) &&
        field?.display && {
          limit: formatValue(reason.values.limit, field.display, this.translator.formatLocale).text,
        }),
    };
    const { field: ownName, group } = splitName(name);
    const rowForm = group && form ? own(form.fields, group)?.rows : undefined;
    const owner = ownerOf(name);
    const partsForm = owner && form ? fieldAt(form, owner)?.parts?.form : undefined;
    const key = [field, partsForm, rowForm, form].map((each) => each?.messages?.[rule]).find(Boolean);
    if (key) return this.message([key, values]);
    const ofConstraint = rule === 'constraint' ? this.find(`errors.${reason.values.constraint}`) : undefined;
    return (
      ofConstraint ?? this.find(`errors.${ownName}.${rule}`, values) ?? this.find(`errors.${rule}`, values) ?? rule
    );
  }
}

/** The request's own wording first, then that of every other language. */
export function wordingsOf(context: Context): [Wording, ...Wording[]] {
  const { runtime, scopes } = internalsOf(context);
  const all = [...runtime.translators.values()].map((translator) => {
    const formats = translator.locale === context.locale ? formatLocaleOf(context) : translator.formatLocale;
    return new Wording(translator.withFormats(formats), scopes);
  });
  const isOwn = ({ translator }: Wording): number => Number(translator.locale === context.locale);
  return all.sort((a, b) => isOwn(b) - isOwn(a)) as [Wording, ...Wording[]];
}
