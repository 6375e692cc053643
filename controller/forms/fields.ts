import { boolean, choice, choices, lookup } from './choice-fields.ts';
import { group, many, when } from './compound-fields.ts';
import { date, time } from './date-fields.ts';
import { file } from './file-field.ts';
import { decimal, integer, money } from './number-fields.ts';
import { card, email, hidden, multiline, password, phone, richText, text, url } from './text-fields.ts';

/** The field types. A field is required unless it says `optional: true` or has a `default`. */
export const field = {
  ...{ text, multiline, richText, email, url, phone, card, password, hidden },
  ...{ integer, decimal, money, date, time, file },
  ...{ boolean, choice, choices, lookup, group, many, when },
};
