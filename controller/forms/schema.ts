import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { Fault } from './field.ts';
import type { Form } from './form.ts';
import { compareDecimals } from './numbers.ts';

const ajv = new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, validateSchema: false, meta: false });
const PLAIN_DECIMAL = /^-?\d+(\.\d+)?$/;

// JSON Schema's own bounds work on floating point.
for (const [keyword, beyond] of [
  ['decimalMinimum', -1],
  ['decimalMaximum', 1],
] as const) {
  ajv.addKeyword({
    keyword,
    type: 'string',
    schemaType: 'string',
    errors: false,
    validate: (bound: string, value: string) => !PLAIN_DECIMAL.test(value) || compareDecimals(value, bound) !== beyond,
  });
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

export function validatorOf(form: Form): ValidateFunction {
  let validate = validators.get(form);
  if (!validate) {
    validate = ajv.compile(schemaOf(form));
    validators.set(form, validate);
  }
  return validate;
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
