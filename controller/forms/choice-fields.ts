import {
  type CommonOptions,
  common,
  Fault,
  type Field,
  type FormContext,
  type Maybe,
  type Option,
  type OptionLoader,
  type OptionValue,
} from './field.ts';
import { fold } from './fold.ts';
import { visibleOnly } from './invisible.ts';
import { plainNumerals } from './numerals.ts';
import { parseText } from './text-fields.ts';

interface ChoiceOptions<Value extends OptionValue> {
  /** Fixed values, or a function that loads what is on offer for each request. */
  options: readonly Value[] | OptionLoader<Value>;
  /** Earlier fields whose values the function needs. Nothing is on offer until they have one. */
  dependsOn?: readonly string[];
}

const TICKED = ['on', 'true', 'yes', '1'];
const UNTICKED = ['off', 'false', 'no', '0'];

/** A checkbox: `false` when it is not ticked. */
export function boolean(options: Pick<CommonOptions<boolean, false>, 'check' | 'messages'> = {}): Field<boolean> {
  return {
    ...common(options),
    control: 'checkbox',
    attributes: {},
    schema: { type: 'boolean' },
    required: false,
    empty: false,
    parse(typed) {
      const word = plainNumerals(typed).toLowerCase();
      return TICKED.includes(word) || (UNTICKED.includes(word) ? false : new Fault('choice'));
    },
    format: (value) => (value ? 'true' : ''),
  };
}

function offering({
  options,
  dependsOn,
}: ChoiceOptions<OptionValue>): Pick<Field, 'options' | 'dependsOn' | 'attributes' | 'parse' | 'format'> {
  return {
    dependsOn,
    options: typeof options === 'function' ? options : options.map((value) => ({ value })),
    attributes: {},
    parse(typed, offered) {
      const find = (plain: (text: string) => string): Option | undefined =>
        offered.options.find(({ value }) => plain(String(value)) === plain(typed));
      return (find(String) ?? find((text) => visibleOnly(text).trim()))?.value ?? new Fault('choice');
    },
    format: String,
  };
}

const schemaOf = ({ options }: ChoiceOptions<OptionValue>): Field['schema'] =>
  typeof options === 'function' ? { type: ['string', 'number'] } : { enum: options };

/** One of the offered values. */
export function choice<const Value extends OptionValue, Optional extends boolean = false>(
  options: ChoiceOptions<Value> & CommonOptions<NoInfer<Value>, Optional> & { control?: 'select' | 'radios' },
): Field<Maybe<NoInfer<Value>, NoInfer<Optional>>> {
  return { ...common(options), ...offering(options), control: options.control ?? 'select', schema: schemaOf(options) };
}

/** Any number of the offered values. */
export function choices<const Value extends OptionValue>(
  options: ChoiceOptions<Value> &
    Pick<CommonOptions<NoInfer<Value>[], false>, 'check' | 'messages'> & {
      min?: number;
      max?: number;
      default?: readonly NoInfer<Value>[];
      control?: 'checkboxes' | 'select';
      /** An option that can only be chosen alone, such as "None of these", or several of them. */
      exclusive?: NoInfer<Value> | readonly NoInfer<Value>[];
    },
): Field<NoInfer<Value>[]> {
  const exclusive = options.exclusive === undefined ? undefined : ([options.exclusive].flat() as Value[]);
  const stray = exclusive?.find((value) => Array.isArray(options.options) && !options.options.includes(value));
  if (stray !== undefined) throw new TypeError(`The exclusive choice "${stray}" is not one of the options`);
  return {
    ...common(options),
    ...offering(options),
    control: options.control ?? 'checkboxes',
    multiple: true,
    exclusive,
    required: false,
    empty: options.default ?? [],
    schema: { type: 'array', items: schemaOf(options), minItems: options.min, maxItems: options.max },
  };
}

type Found<Value extends OptionValue> = Required<Option<Value>>;

const MOST_NAMED = 5;

/**
 * One of too many things to list, found by typing its label. The action gets `{ value, label }`. `search` must find
 * a thing by its whole label, and labels must tell things apart.
 */
export function lookup<Value extends OptionValue, Optional extends boolean = false>(
  options: CommonOptions<Found<NoInfer<Value>>, Optional> & {
    search(text: string, context: FormContext): Promise<readonly Found<Value>[]> | readonly Found<Value>[];
  },
): Field<Maybe<Found<NoInfer<Value>>, NoInfer<Optional>>> {
  return {
    ...common(options),
    control: 'autocomplete',
    attributes: { type: 'text' },
    schema: { type: 'object' },
    suggest: async (text, context) => (await options.search(text, context)).map(({ label }) => label),
    parse: (typed) => parseText(typed, false),
    async resolve(text: string, reader) {
      const found = await options.search(text, reader);
      const exact = found.filter(({ label }) => label === text);
      const [only, ...others] = exact.length > 0 ? exact : found.filter(({ label }) => fold(label) === fold(text));
      if (only && others.length === 0) return { value: only.value, label: only.label };
      // Without scripts there are no suggestions, so the error makes them. A near match is never taken for granted.
      const near = found.slice(0, MOST_NAMED).map(({ label }) => label);
      return near.length > 0 ? new Fault('near-matches', { near: near.join(' · ') }) : new Fault('no-match');
    },
    format: (value) => (value as Found<Value>).label,
  };
}
