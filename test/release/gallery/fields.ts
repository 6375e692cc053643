import { field, form } from 'koa-handrail';

const common = { optional: true, messages: { invalid: 'no' }, constraint: 'none', check: () => undefined } as const;
const lengths = { ...common, minLength: 1, maxLength: 200 };
const row = form({ item: field.text() });

/** Every type of field, with every option. */
// biome-ignore format: a field a line
export const everyField = form(
  {
    text: field.text({ minLength: 1, maxLength: 9, pattern: /^\w+$/, autocomplete: 'name', check: async (text, { t }) => text === t('no') && 'no' }),
    suggested: field.text({ optional: true, messages: { invalid: 'no' }, constraint: 'none', suggest: (text, { locale }) => [`${text} ${locale}`] }),
    multiline: field.multiline({ default: 'Lines', minLength: 1, maxLength: 200 }),
    richText: field.richText(lengths),
    email: field.email(lengths),
    url: field.url(lengths),
    phone: field.phone(lengths),
    card: field.card(lengths),
    hidden: field.hidden(lengths),
    password: field.password({ optional: true, strength: true, autocomplete: 'new-password' }),
    again: field.password({ optional: true, sameAs: 'password' }),
    integer: field.integer({ default: 1, min: 0, max: 9, control: 'input', currency: 'EUR' }),
    spinner: field.integer({ default: 1, min: 0, max: 9, control: 'spinner' }),
    slider: field.integer({ default: 1, min: 0, max: 9, control: 'slider' }),
    decimal: field.decimal({ default: '1.5', places: 1, min: 0, max: '9.9' }),
    money: field.money({ optional: true, currency: 'EUR', min: '0', max: 99 }),
    date: field.date({ optional: true, past: true, min: '1900-01-01', autocomplete: 'bday' }),
    later: field.date({ optional: true, future: true, max: '2999-01-01' }),
    time: field.time({ default: '09:30', min: '08:00', max: '18:00' }),
    boolean: field.boolean({ check: () => false, messages: { invalid: 'no' } }),
    radios: field.choice({ options: ['a', 'b'], default: 'a', control: 'radios' }),
    select: field.choice({ optional: true, control: 'select', dependsOn: ['radios'], options: async ({ values }) => [{ value: Number(1), label: String(values.radios) }] }),
    checkboxes: field.choices({ options: ['a', 'b'], default: ['a'], min: 0, max: 2, control: 'checkboxes', check: () => false }),
    several: field.choices({ options: [1, 2], control: 'select', dependsOn: ['radios'], messages: { choice: 'no' } }),
    lookup: field.lookup({ optional: true, search: (label, { params }) => [{ value: Object.keys(params).length, label }] }),
    when: field.when({ radios: ['b'], boolean: true }, field.text()),
    file: field.file({ optional: true, accept: ['.txt'], maxBytes: 99 }),
    group: field.group(row, { min: 0, max: 3, check: (rows) => rows.length > 3 && 'no', messages: { 'max-rows': 'no' } }),
    pasted: field.pasted(row, { min: 0, max: 3, check: (rows) => rows.length > 3 && 'no' }),
  },
  { messages: { required: 'no' }, rules: [{ fields: ['integer', 'slider'], check: ({ integer, slider }) => integer > slider && ['hello', { name: 'you' }] }] },
);
