import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, ValidateFunction } from 'ajv';
import { Fault } from './field.ts';
import type { Form } from './form.ts';
import { compareDecimals } from './numbers.ts';
import { isOrdinary } from './ordinary-schema.ts';

const PLAIN_DECIMAL = /^-?\d+(\.\d+)?$/;

let ajv: Ajv | undefined;

function openAjv(): Ajv {
  const library = createRequire(import.meta.url)('ajv') as { Ajv: typeof Ajv };
  const made = new library.Ajv({
    allErrors: true,
    verbose: true,
    allowUnionTypes: true,
    validateSchema: false,
    meta: false,
  });
  // JSON Schema's own bounds work on floating point.
  for (const [keyword, beyond] of [
    ['decimalMinimum', -1],
    ['decimalMaximum', 1],
  ] as const) {
    made.addKeyword({
      keyword,
      type: 'string',
      schemaType: 'string',
      errors: false,
      validate: (bound: string, value: string) =>
        !PLAIN_DECIMAL.test(value) || compareDecimals(value, bound) !== beyond,
    });
  }
  return made;
}

const RULES: Record<string, string> = {
  required: 'required',
  minLength: 'min-length',
  maxLength: 'max-length',
  minimum: 'min',
  maximum: 'max',
  decimalMinimum: 'min',
  decimalMaximum: 'max',
  minItems: 'min-choices',
  maxItems: 'max-choices',
  enum: 'choice',
};

export function schemaOf({ fields }: Form): object {
  const entries = Object.entries(fields);
  return {
    type: 'object',
    properties: Object.fromEntries(entries.map(([name, field]) => [name, field.schema])),
    required: entries.filter(([, field]) => field.required && !field.when).map(([name]) => name),
  };
}

const validators = new WeakMap<Form, ValidateFunction>();

function validatorOf(form: Form): ValidateFunction {
  let validate = validators.get(form);
  if (!validate) {
    ajv ??= openAjv();
    validate = ajv.compile(schemaOf(form));
    validators.set(form, validate);
  }
  return validate;
}

/** Throws if the form's schema does not compile. Compiling is slow, so an ordinary one waits until it is first used. */
export function checkSchema(form: Form): void {
  if (!isOrdinary(schemaOf(form))) validatorOf(form);
}

/** Checks converted values against the form's schema, and gives the first fault of each field. */
export function checkValues(form: Form, values: object): Map<string, Fault> {
  const validate = validatorOf(form);
  const faults = new Map<string, Fault>();
  if (validate(values)) return faults;
  for (const { instancePath, keyword, params, schema } of validate.errors as ErrorObject[]) {
    const name: string = instancePath.split('/')[1] ?? params.missingProperty;
    const limit = /^(min|max|decimal)/.test(keyword) ? { limit: schema as string | number } : {};
    const rule = RULES[keyword] ?? 'invalid';
    if (!faults.has(name))
      faults.set(name, new Fault(!form.fields[name]?.multiple ? rule.replace('choices', 'rows') : rule, limit));
  }
  return faults;
}
