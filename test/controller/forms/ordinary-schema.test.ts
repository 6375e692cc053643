import { field, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { isOrdinary } from '../../../controller/forms/ordinary-schema.ts';
import { checkSchema, schemaOf } from '../../../controller/forms/schema.ts';

test('the stock fields need no compiling at start', () => {
  const row = form({ name: field.text({ maxLength: 5, pattern: /\w+/ }), count: field.integer({ min: 1 }) });
  const all = form({
    rows: field.group(row),
    price: field.decimal({ min: 0 }),
    day: field.date(),
    size: field.choice({ options: ['small', 2] }),
    colours: field.choices({ options: () => ['red'] }),
  });
  assert.ok(isOrdinary(schemaOf(all)));
});

test('a schema that does not compile is still found before its first use', () => {
  const broken = [
    { type: 'text' },
    { type: 'string', maxLength: '5' },
    { type: 'string', pattern: '\\-' },
    { enum: [] },
    { type: 'array', items: { maxLenght: 5 } },
    { type: 'object', properties: { inner: { type: 'integer', minimum: 'one' } } },
  ];
  for (const schema of broken)
    assert.throws(() => checkSchema(form({ a: { ...field.text(), schema } })), /must|unknown keyword|Invalid/);
});

test.run();
