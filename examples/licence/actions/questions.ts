import { action, field, form } from 'koa-handrail';
import { freePitches } from '../db/pitches.ts';

export const nameForm = form({ name: field.text({ maxLength: 100 }) });
export const birthForm = form({ birth: field.dateParts({ past: true }) });
const goodsForm = form({ goods: field.choices({ options: ['food', 'clothes', 'crafts'], min: 1 }) });
export const hygieneForm = form({ certificate: field.file({ maxBytes: 10 * 1024 * 1024 }) });
export const pitchForm = form({ pitch: field.choice({ options: ({ db }) => freePitches(db) }) });

const person = { name: nameForm, birth: birthForm };

/** The answers that later steps read. `staff` arrives as an array. */
export const application = {
  contact: form({ email: field.email() }),
  applicant: person,
  stall: { goods: goodsForm, 'hygiene?': hygieneForm, pitch: pitchForm },
  staff: [person],
};

export const checkAge = action({
  form: form({ adult: field.choice({ options: ['yes', 'no'], control: 'radios' }) }),
  outcomes: ['yes', 'no'],
  run: ({ input }) => input.adult,
});

export const chooseGoods = action({
  form: goodsForm,
  outcomes: ['food', 'other'],
  run: ({ input }) => (input.goods.includes('food') ? 'food' : 'other'),
});
