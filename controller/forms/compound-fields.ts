import { type Check, Fault, type Field, type Messages } from './field.ts';
import type { Form } from './form.ts';
import { schemaOf } from './schema.ts';

interface ListOptions<Item> {
  min?: number;
  max?: number;
  check?: Check<Item[]>;
  messages?: Messages;
}

const MOST_ROWS = 100;

/** Rows of another form's fields, with buttons to add and remove them. Unless told otherwise, up to 100. */
export function group<Row>(row: Form<Row>, options: ListOptions<NoInfer<Row>> = {}): Field<NoInfer<Row>[]> {
  const { min, max = MOST_ROWS, check, messages } = options;
  return {
    control: 'group',
    attributes: {},
    schema: { type: 'array', items: schemaOf(row), minItems: min, maxItems: max },
    required: false,
    empty: [],
    rows: row,
    check,
    messages,
    parse: () => new Fault('invalid'),
    format: String,
  };
}

/** Any number of values under one name, such as the keys of a table's selected rows. */
export function many<Item>(
  item: Field<Item>,
  options: ListOptions<NoInfer<Item>> = {},
): Field<NonNullable<NoInfer<Item>>[]> {
  const { min, max, check, messages } = options;
  const schema = { type: 'array', items: item.schema, minItems: min, maxItems: max };
  return {
    ...(item as Field<never>),
    control: 'hidden',
    multiple: true,
    required: false,
    empty: [],
    schema,
    check,
    messages,
  };
}

type Wanted = string | number | boolean;

/**
 * A field that counts only while earlier fields have certain values. Otherwise it is `undefined`, whatever was typed.
 *
 * @example
 * phone: field.when({ contactBy: ['phone', 'text'] }, field.phone())
 */
export function when<Value>(
  condition: Readonly<Record<string, Wanted | readonly Wanted[]>>,
  inner: Field<Value>,
): Field<NoInfer<Value> | undefined> {
  return {
    ...inner,
    when: {
      ...inner.when,
      ...Object.fromEntries(Object.entries(condition).map(([name, wanted]) => [name, [wanted].flat()])),
    },
  };
}
