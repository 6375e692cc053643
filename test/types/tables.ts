import { type Context, field, form, type Input, type Row, resource, table } from 'koa-handrail';

const owners = table({ name: 'crm.owners', id: 'uuid', versioned: 'by-content', form: form({ name: field.text() }) });
const petForm = form({
  owner: owners.choice(),
  born: field.dateTime({ optional: true }),
  tags: field.json<string[]>(),
  notes: field.json({ optional: true }),
});
const pets = table({
  name: 'pets',
  form: petForm,
  rules: {
    save: ({ owner }, { stored, can }) => stored && owner !== stored.owner && !can('pets.give') && 'pets.not-yours',
    delete: ({ tags }) => tags.includes('insured') && 'pets.insured',
  },
});

resource({ table: owners, load: (_, { id }) => ({ short: id.slice(0, 8) }), afterSave: (_, id) => id.toUpperCase() });
resource({ table: pets, afterSave: (_, id) => id.toFixed() });

export async function use(context: Context, row: Row<Input<typeof petForm>>): Promise<string[]> {
  await owners.one(context.db, 1); // error: string
  await pets.save(context, [{ owner: 1 }]); // error: string
  await pets.add(context, { owner: 'a', tags: undefined }); // error: undefined
  const [saved] = await owners.save(context, [{ name: 'Ann', pets: [{ tags: [] }] }], { with: { pets } });
  await pets.remove(context, saved?.pets ?? []);
  const pet = await pets.one(context.db, row.id, { with: { owner: owners } });
  return [row.owner, row.born ?? '', pet?.owner.id ?? '', saved?.id ?? ''];
}
