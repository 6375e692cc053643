import { field, form, type Input } from 'koa-handrail';

const parts = form({ hours: field.integer(), note: field.text({ optional: true }) });

const declared = form({
  code: field.define({ read: (text) => text.toUpperCase() }),
  minutes: field.define({
    value: field.integer(),
    parts,
    read: ({ hours }) => hours * 60,
    write: (total) => ({ hours: total / 60 }),
  }),
  object: field.define({ parts, optional: true }),
  born: field.dateParts(),
  home: field.address(),
  abroad: field.address({ countries: ['FR', 'DE'], postcode: field.text({ optional: true }) }),
});

export const valuesOf = (input: Input<typeof declared>) =>
  input satisfies {
    code: string;
    minutes: number;
    object?: { hours: number } | undefined;
    born: string;
    home: { line1: string; town: string; postcode: string };
    abroad: { country: 'FR' | 'DE' };
  };

export function mistakes(input: Input<typeof declared>): void {
  input.object.hours; // error: undefined
  input.home.country; // error: country
  input.abroad.postcode.length; // error: undefined
  field.define({ value: field.integer(), read: (text: string) => text }); // error: overload
  field.define({ parts, read: (_, { fault }) => fault('wrong', { parts: ['days'] }) }); // error: days
  field.choices({ options: ['food'], exclusive: 'none' }); // error: "none"
}
