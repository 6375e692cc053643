import { field, form } from 'koa-handrail';

export const householdFields = {
  married: field.choice({ options: ['yes', 'no'], control: 'radios' }),
  children: field.integer({ min: 0, max: 20 }),
  salary: field.integer({ min: 0, currency: 'EUR' }),
};

export const rules = field.choice({ options: ['law', 'simplified'], default: 'law', control: 'radios' });

export const householdForm = form({ ...householdFields, rules });

const euros = field.integer();

export const assessmentFields = {
  tax: euros,
  payable: euros,
  discount: euros,
  reduction: euros,
  rate: field.decimal({ places: 2 }),
  surcharge: euros,
};
