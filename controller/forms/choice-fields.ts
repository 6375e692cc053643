import {
  type CommonOptions,
  common,
  Fault,
  type Field,
  type Maybe,
  type OptionLoader,
  type OptionValue,
} from './field.ts';

interface ChoiceOptions<Value extends OptionValue> {
  /** Fixed values, or a function that loads what is on offer for each request. */
  options: readonly Value[] | OptionLoader<Value>;
}

const TICKED = ['on', 'true', 'yes', '1'];
const UNTICKED = ['off', 'false', 'no', '0'];

/** A checkbox: `false` when it is not ticked. */
export function boolean(): Field<boolean> {
  return {
    control: 'checkbox',
    attributes: {},
    schema: { type: 'boolean' },
    required: false,
    empty: false,
    parse(typed) {
      const word = typed.toLowerCase();
      return TICKED.includes(word) || (UNTICKED.includes(word) ? false : new Fault('choice'));
    },
    format: (value) => (value ? 'true' : ''),
  };
}

function offering({ options }: ChoiceOptions<OptionValue>): Pick<Field, 'options' | 'attributes' | 'parse' | 'format'> {
  return {
    options: typeof options === 'function' ? options : options.map((value) => ({ value })),
    attributes: {},
    parse: (typed, offered) =>
      offered.options.find(({ value }) => String(value) === typed)?.value ?? new Fault('choice'),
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
  options: ChoiceOptions<Value> & { min?: number; max?: number; default?: readonly NoInfer<Value>[] },
): Field<NoInfer<Value>[]> {
  return {
    ...offering(options),
    control: 'checkboxes',
    multiple: true,
    required: false,
    empty: options.default ?? [],
    schema: { type: 'array', items: schemaOf(options), minItems: options.min, maxItems: options.max },
  };
}
