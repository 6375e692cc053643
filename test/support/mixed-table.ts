// PostgreSQL's ordinary column types under fields, with values that those fields would refuse or respell.

import { field, form, table } from 'koa-handrail';

const optional = true;
const TEXTS = [
  '',
  ' ',
  ' a ',
  'a\nb',
  'a\r\nb\r',
  '\nb',
  'e\u0301',
  'a\u200b',
  'a\tb\u0007',
  '<b>&amp;"',
  'far too long for this field',
  '😀',
];
const INSTANTS = [
  '2020-03-04 23:30:12.345678Z',
  '2025-10-26 00:30Z',
  '2025-10-26 01:30Z',
  '1890-01-01Z',
  'infinity',
  '0044-03-15 BC',
];
const JSONS = [
  '{"b": 1,  "a": 9007199254740993}',
  '[0.10, 1e400, 0.1234567890123456789]',
  '"text"',
  'null',
  'false',
  '{}',
];

/** By field: its column's type, the field, and what the column may hold besides null. */
export const COLUMNS = {
  line: ['text', field.text({ maxLength: 10 }), TEXTS],
  notes: ['text', field.multiline({ optional }), TEXTS],
  prose: ['text', field.richText({ optional }), [...TEXTS, '<p onclick="x">a</p><table></table>']],
  secretly: ['text', field.hidden({ optional }), TEXTS],
  padded: ['char(6)', field.text({ default: 'none' }), ['a', ' b']],
  mail: ['varchar(40)', field.email(), [' a@example.com ', 'nobody', 'A@exämple.com']],
  site: ['text', field.url({ optional }), ['example.com', ' http://example.com ', 'ftp://x']],
  phone: ['text', field.when({ contact: 'post' }, field.phone()), ['12', '01  23 45 67']],
  contact: ['text', field.choice({ options: ['post', 'email'], optional }), ['fax', 'post', '', ' post', 'a\nb']],
  loaded: ['integer', field.choice({ options: () => [{ value: 1, label: 'One' }], control: 'radios' }), ['1', '7']],
  colour: ['colour', field.choice({ options: ['red'], default: 'red' }), ['red', 'blue']],
  colours: [
    'colour[]',
    field.choices({ options: ['red', 'green'], min: 1 }),
    ['{}', '{green,red}', '{blue,red,red}', '{red,NULL}'],
  ],
  tags: [
    'text[]',
    field.choices({ options: ['a'], default: ['a'], control: 'select' }),
    ['{}', '{"x y",a,""}', '{{a},{b}}'],
  ],
  list: ['integer[]', field.text({ optional }), ['{1,2}', '[0:1]={1,2}']],
  done: ['boolean', field.boolean(), ['true', 'false']],
  reason: ['text', field.when({ done: false }, field.text()), ['', 'kept']],
  detail: ['text', field.when({ reason: 'kept' }, field.text()), ['a', 'b', 'c']],
  count: ['smallint', field.integer({ min: 0, default: 3 }), ['-1', '3']],
  level: ['integer', field.integer({ min: 1, max: 5, control: 'slider' }), ['3', '9', '0']],
  large: ['bigint', field.integer(), ['9007199254740993', '3000000000']],
  amount: [
    'numeric',
    field.money({ currency: 'EUR', min: 0 }),
    ['1.239', '1.5', '-2.000', 'NaN', '12345678901234567890.12'],
  ],
  ratio: ['float8', field.decimal({ places: 2 }), ['0.30000000000000004', '1e21', '1e-9', 'Infinity', '-0']],
  day: ['date', field.date({ future: true }), ['2020-03-04', '0099-01-01', 'infinity', '12000-01-01']],
  dayAt: ['timestamptz', field.date(), INSTANTS],
  dayLocal: ['timestamp', field.date({ optional }), INSTANTS],
  at: ['timestamptz', field.dateTime(), INSTANTS],
  hour: ['time', field.time(), ['09:30', '09:30:15.5', '24:00']],
  hourZone: ['timetz', field.time({ optional }), ['09:30+02']],
  span: ['interval', field.text({ optional }), ['1 mon 2 days 00:00:00.000001']],
  document: ['json', field.json(), JSONS],
  indexed: ['jsonb', field.json({ optional }), JSONS],
  settings: ['jsonb', field.multiline(), JSONS],
  bytes: ['bytea', field.text({ optional }), ['\\x00ff']],
  address: ['inet', field.text({ optional }), ['192.0.2.1', '192.0.2.0/24']],
  token: ['uuid', field.text({ maxLength: 8 }), ['a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11']],
  place: ['point', field.text({ optional }), ['(0.1,2)']],
};

const names = Object.keys(COLUMNS);
// A conditional field comes after the field that it follows.
const inOrder = [...names.filter((name) => name !== 'phone'), 'phone'];

export const mixed = table({
  name: 'mixed',
  key: 'name',
  columns: Object.fromEntries(names.map((name) => [name, name.toLowerCase()])),
  form: form({ name: field.text(), ...Object.fromEntries(inOrder.map((name) => [name, COLUMNS[name][1]])) }),
});

/** Each column goes through all its values, from a start and in an order that the seed decides. */
export function randomRows(seed, length) {
  let state = seed + 1;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state;
  };
  const shuffled = names.map((name) =>
    [null, ...COLUMNS[name][2]].map((value) => [random(), value]).sort(([a], [b]) => a - b),
  );
  return Array.from({ length }, (_, row) => shuffled.map((values) => values[row % values.length][1]));
}

export async function createMixed(app, rows) {
  await app.db.run(
    `create type colour as enum ('red', 'green', 'blue');
     create domain filled as text not null default 'undeclared';
     create table mixed (id serial primary key, version integer not null default 1, name text not null, other filled,
       ${names.map((name) => `${name} ${COLUMNS[name][0]}`).join()})`,
  );
  for (const [index, row] of rows.entries())
    await app.db.run(`insert into mixed (name, ${names.join()}) values ($1:list)`, [[`Row ${index + 1}`, ...row]]);
}

/** A line for each cell, with its binary form. */
export async function storedBytes(app, where = 'true') {
  const cells = ['other', ...names].map(
    (name) => `concat_ws(' ', id, '${name}', ${name}, md5(record_send(row(${name}))))`,
  );
  const rows = await app.db.any(`select unnest(array[${cells.join()}]) as cell from mixed where ${where}`);
  return rows.map(({ cell }) => cell);
}

export const changedSince = async (before, app, where?) =>
  (await storedBytes(app, where)).filter((cell) => !before.includes(cell));
