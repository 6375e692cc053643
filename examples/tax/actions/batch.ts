import { action, download, field, form, type Kept, outcome, readSheet, refuse, typed, writeSheet } from 'koa-handrail';
import { assessmentFields, householdFields, rules } from './forms.ts';
import { assess } from './rules.ts';

const lineForm = form(householdFields);
const resultForm = form({ ...householdFields, ...assessmentFields });

export const calculateFile = action({
  form: form({ file: field.file(), rules }),
  async run(context) {
    const { input, services } = context;
    const { rows, error, warning } = await readSheet(context, input.file, lineForm);
    if (error) return refuse({ file: error });
    const results = rows.map((row, index) => ({
      number: index + 1,
      ...row,
      ...assess(services.scale, { ...row, rules: input.rules }),
      working: undefined,
    }));
    return outcome('done', { params: { results: await context.keep(results) }, warning });
  },
});

export const downloadResults = action({
  form: form({ format: field.choice({ options: ['csv', 'xlsx'], default: 'csv' }) }),
  params: typed<{ results: Kept<object[]> }>(),
  outcomes: [],
  async run(context) {
    const rows = await context.recall(context.params.results);
    return download(writeSheet(context, { name: 'tax', format: context.input.format, form: resultForm, rows }));
  },
});
