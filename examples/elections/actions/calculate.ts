import { type ActionContext, action, field, form, type Message, outcome, refuse, typed } from 'koa-handrail';
import { type Election, type List, remainingLists, totalOf } from './rules.ts';

const listForm = form({ name: field.text({ maxLength: 100 }), votes: field.integer({ min: 0 }) });

function repeatedName(lists: List[]): Message | undefined {
  const names = lists.map(({ name }) => name.toLowerCase());
  const repeated = lists.find((_, index) => names.indexOf(names[index] ?? '') < index);
  return repeated && ['twice', { name: repeated.name }];
}

/** Published results come with a line for their total, which would take half the seats. It may count blank votes too. */
function totalLine(lists: List[]): Message | undefined {
  const total = lists.find(({ name, votes }) => /\b(totals?|totaux)\b/i.test(name) && votes * 2 >= totalOf(lists));
  return total && ['total-line', { name: total.name }];
}

const listRules = { min: 1, max: 200, check: (lists: List[]) => repeatedName(lists) ?? totalLine(lists) };
const terms = {
  seats: field.integer({ min: 1, max: 10_000 }),
  threshold: field.decimal({ places: 2, min: 0, max: 100, default: '5' }),
};

function run({ input: election }: ActionContext<Election>) {
  if (totalOf(election.lists) === 0) return refuse({ lists: 'no-votes' });
  if (remainingLists(election).length === 0) return refuse({ lists: 'no-list-left' });
  return outcome('done', { params: { election } });
}

export const calculatePasted = action({ form: form({ ...terms, lists: field.pasted(listForm, listRules) }), run });

export const calculateRows = action({ form: form({ ...terms, lists: field.group(listForm, listRules) }), run });

export const startCorrecting = action({
  params: typed<{ election: Election }>(),
  run: ({ params }) => outcome('done', { fill: params.election }),
});
