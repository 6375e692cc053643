import { boolean, choice, choices } from './choice-fields.ts';
import { decimal, integer, money } from './number-fields.ts';
import { email, hidden, multiline, password, text } from './text-fields.ts';

/** The field types. A field is required unless it says `optional: true` or has a `default`. */
export const field = { text, multiline, email, password, hidden, integer, decimal, money, boolean, choice, choices };
