import { address } from '../forms/address-field.ts';
import { boolean, choice, choices, lookup } from '../forms/choice-fields.ts';
import { group, many, when } from '../forms/compound-fields.ts';
import { date, time } from '../forms/date-fields.ts';
import { dateParts } from '../forms/date-parts-field.ts';
import { dateTime } from '../forms/date-time-field.ts';
import { define } from '../forms/define.ts';
import { file } from '../forms/file-field.ts';
import { json } from '../forms/json-field.ts';
import { decimal, integer, money } from '../forms/number-fields.ts';
import { card, email, hidden, multiline, password, phone, richText, text, url } from '../forms/text-fields.ts';
import { pasted } from '../sheets/pasted.ts';
import { notingOptions } from './field-options.ts';

/** The field types. A field is required unless it says `optional: true` or has a `default`. */
export const field = notingOptions({
  ...{ text, multiline, richText, email, url, phone, card, password, hidden },
  ...{ integer, decimal, money, date, time, dateTime, file, json },
  ...{ boolean, choice, choices, lookup, group, many, when, pasted },
  ...{ dateParts, address, define },
});
