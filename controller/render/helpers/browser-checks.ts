import { memo } from '../../common/memo.ts';
import { Fault, type Field } from '../../forms/field.ts';
import type { Form } from '../../forms/form.ts';
import { EMAIL } from '../../forms/text-fields.ts';
import { columnName } from '../../forms/texts.ts';
import type { Translator } from '../../i18n/translator.ts';
import type { Rendering } from '../rendering.ts';

/** For `browser/check.js`: a test, its argument, and the server's own message for failing it. */
export type BrowserCheck = [test: string, argument: unknown, message: string];

/** Controls whose value is their trimmed text, so that the schema's rules for the value hold for the text. */
const PLAIN_TYPES = ['text', 'email', 'password', 'textarea'];

/** The rules of a field that a browser can apply exactly as the server does. */
export function browserRules(field: Field): [test: string, argument: unknown, fault: Fault][] {
  const { minLength, maxLength, pattern, minimum, maximum, decimalMinimum, decimalMaximum } = field.schema;
  // The schema of a defined type is about what its `read` makes of the text.
  if (field.fromPlain) return field.required ? [['required', true, new Fault('required')]] : [];
  const isPlain =
    !field.display &&
    !field.attributes.inputmode &&
    PLAIN_TYPES.includes(String(field.attributes.type ?? field.control));
  const [least, most] = [minimum ?? decimalMinimum, maximum ?? decimalMaximum];
  const rules: [string, unknown, string][] = [
    ['required', field.required || undefined, 'required'],
    ['shape', field.attributes.type === 'email' ? EMAIL.source : undefined, 'email'],
    ['min-length', isPlain ? minLength : undefined, 'min-length'],
    ['max-length', isPlain ? maxLength : undefined, 'max-length'],
    ['shape', isPlain ? pattern : undefined, 'invalid'],
    ['min', least, 'min'],
    ['max', most, 'max'],
  ];
  return rules
    .filter(([, argument]) => argument !== undefined)
    .map(([test, argument, rule]) => [test, argument, new Fault(rule, { limit: argument as number })]);
}

// A field's messages are the same on every rendering of its state by one translator.
const checksOf = memo((_: Translator) => memo((_: object) => new Map<string, string | undefined>()));

export function browserChecks(rendering: Rendering, form: Form, name: string, field: Field): string | undefined {
  const { translator, state } = rendering.page;
  const known = checksOf(translator)(state);
  const key = `${rendering.form?.action.path} ${columnName(name)}`;
  if (!known.has(key)) {
    const checks = browserRules(field).map(
      ([test, argument, reason]): BrowserCheck => [
        test,
        argument,
        rendering.wording.error({ fields: [name], reason }, form),
      ],
    );
    known.set(key, checks.length > 0 ? JSON.stringify(checks) : undefined);
  }
  return known.get(key);
}
