import { typed } from '../../common/typed.ts';
import type { Upload } from '../../context/context.ts';
import { file } from '../../forms/file-field.ts';
import { form } from '../../forms/form.ts';
import { wordingsOf } from '../../forms/wording.ts';
import { type ActionContext, type AnyAction, action } from '../../machine/action.ts';
import { download, type Outcome, outcome, type Refusal, refuse } from '../../machine/results.ts';
import { RowsError, wordedProblems } from '../../repository/errors.ts';
import { layoutOf } from '../../repository/layout.ts';
import { type Grid, type Origin, UnreadableFile } from '../../sheets/grid.ts';
import type { Columns, HeaderNames } from '../../sheets/headers.ts';
import { applyPlan } from './apply.ts';
import { faultyRowsFile } from './faulty-rows.ts';
import type { ImporterOptions } from './options.ts';
import { fingerprintOf, type Plan, planImport } from './plan.ts';
import { columnsAnswers, columnsForm, type Settling, sourceAnswers, sourceForm } from './questions.ts';
import { ignoredOf, openFile, type Reading, reopen, titlesOf } from './reading.ts';
import { type Previewed, reportOf } from './report.ts';

type Importing = ActionContext<unknown, unknown>;
type ActionName =
  'upload' | 'source' | 'reopen' | 'match' | 'rematch' | 'settle' | 'confirm' | 'confirmSound' | 'faulty';

async function orRefusal<Returned>(
  field: 'file' | undefined,
  work: () => Promise<Returned>,
): Promise<Returned | Refusal<never>> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return (field ? refuse({ [field]: error.reason }) : refuse(error.reason)) as Refusal<never>;
  }
}

/** New rows need a column that was not found, and the file has one that was not understood. */
const mayBeMisnamed = ({ faulty }: Plan, reading: Reading): boolean =>
  ignoredOf(reading).length > 0 &&
  faulty.some(
    ({ record, errors }) =>
      record.errors.length === 0 && errors.some(({ fields }) => fields.some((name) => !(name in reading.columns))),
  );

function refusalOf(context: Importing, error: unknown): Refusal<never> {
  const [problem] = error instanceof RowsError ? wordedProblems(error) : [];
  if (!problem) throw error;
  const cause = wordingsOf(context)[0].error(
    { fields: [problem.field ?? ''], reason: problem.cause },
    problem.layout.options.form,
  );
  return refuse(['.refused-row', { name: problem.name, line: problem.item.slice(1) || '–', cause }]);
}

export function importActions(options: ImporterOptions, settling: Settling): Record<ActionName, AnyAction> {
  const layout = layoutOf(options.table);
  const rowForm = layout.options.form;
  const key = layout.options.key as string;

  async function replan(context: Importing, reading: Reading): Promise<{ grid: Grid; plan: Plan }> {
    const grid = await reopen(context, rowForm, reading);
    return { grid, plan: await planImport(context, options, grid, reading) };
  }

  async function toPreview(context: Importing, reading: Reading, { grid, plan }: { grid: Grid; plan: Plan }) {
    const report = await context.keep(await reportOf(context, layout, grid, plan, reading));
    return { params: { ...reading, report }, fill: settling.answersOf(reading.settled) };
  }

  /** To the preview if the headers say enough, and otherwise to the columns. */
  async function matchHeaders(
    context: Importing,
    source: { file: Upload; origin: Origin },
    { grid, headers }: { grid: Grid; headers: HeaderNames },
  ): Promise<Outcome<'matched' | 'unmatched'>> {
    const header = headers.find(grid.lines);
    const line = grid.lines[header];
    if (!line) throw new UnreadableFile('no-rows');
    const { columns, contested } = headers.match(line);
    const reading = { ...source, header, headless: false, columns, titles: titlesOf(grid, header), settled: {} };
    const unmatched = outcome('unmatched', { params: reading, fill: columnsAnswers(layout, reading) });
    const matched = Object.entries(columns);
    const isDoubtful = matched.some(([name, index]) => headers.mayBeYesOrNo(name, index, grid.lines.slice(header)));
    const isTooFew = !(key in columns) || matched.length < Math.min(2, Object.keys(layout.fields).length);
    if (isTooFew || isDoubtful || contested.length > 0) return unmatched;
    const plan = await planImport(context, options, grid, reading);
    return mayBeMisnamed(plan, reading)
      ? unmatched
      : outcome('matched', await toPreview(context, reading, { grid, plan }));
  }

  const upload = action({
    form: form({ file: file() }),
    outcomes: ['matched', 'unmatched', 'unsure'],
    run: (context) =>
      orRefusal('file', async () => {
        const { file } = context.input;
        const ask = (origin: Origin) => outcome('unsure', { params: { file, origin }, fill: sourceAnswers({}) });
        try {
          const opened = await openFile(context, rowForm, file, {});
          const { origin, isUnsure } = opened.grid;
          return isUnsure
            ? ask({ ...origin, encoding: undefined })
            : await matchHeaders(context, { file, origin }, opened);
        } catch (error) {
          if (error instanceof UnreadableFile && error.origin) return ask(error.origin);
          throw error;
        }
      }),
  });

  const source = action({
    form: sourceForm,
    params: typed<{ file: Upload; origin?: Origin }>(),
    outcomes: ['matched', 'unmatched'],
    run: (context) =>
      orRefusal(undefined, async () => {
        const { file, origin: found = {} } = context.params;
        const { encoding, sheet } = context.input;
        if (found.encodings && encoding === undefined) return refuse({ encoding: '.choose-encoding' });
        if (found.sheets && sheet === undefined) return refuse({ sheet: '.choose-sheet' });
        const origin = { ...found, encoding, sheet: found.sheets?.[sheet ?? -1]?.name };
        return matchHeaders(context, { file, origin }, await openFile(context, rowForm, file, origin));
      }),
  });

  const match = action({
    form: columnsForm(layout),
    params: typed<Reading>(),
    run: (context) =>
      orRefusal(undefined, async () => {
        const { headless, ...chosen } = context.input;
        const taken = Object.entries(chosen).filter(([, index]) => index !== undefined);
        const twice = taken.find(([, index], place) => taken.findIndex((other) => other[1] === index) < place);
        if (twice) return refuse({ [twice[0]]: '.column-twice' });
        const columns = Object.fromEntries(taken) as Columns;
        const reading = { ...context.params, headless: Boolean(headless), columns, settled: {} };
        return outcome('done', await toPreview(context, reading, await replan(context, reading)));
      }),
  });

  const settle = action({
    form: settling.form,
    params: typed<Previewed>(),
    async run(context) {
      const reading = { ...context.params, settled: settling.settledBy(context.input) };
      return outcome('done', await toPreview(context, reading, await replan(context, reading)));
    },
  });

  const confirming = (rows: 'all' | 'sound') =>
    action({
      params: typed<Previewed>(),
      outcomes: ['imported', 'changed'],
      run: (context) =>
        orRefusal(undefined, async () => {
          const { params } = context;
          const { fingerprint, counts } = await context.recall(params.report);
          if (rows === 'all' && counts.faulty > 0) return refuse('.mend-first');
          const planned = await replan(context, params);
          try {
            if (fingerprintOf(planned.plan) === fingerprint && (await applyPlan(context, layout, planned.plan)))
              return outcome('imported', { params: { counts } });
          } catch (error) {
            return refusalOf(context, error);
          }
          return outcome('changed', { ...(await toPreview(context, params, planned)), warning: '.changed-meanwhile' });
        }),
    });

  const faulty = action({
    params: typed<Previewed>(),
    outcomes: [],
    async run(context) {
      const reading = context.params;
      const planned = await replan(context, reading);
      const { faultyLines = planned.plan.faulty.map(({ record }) => record.line.number) } = await context.recall(
        reading.report,
      );
      return download(faultyRowsFile(context, rowForm, { ...planned, reading }, faultyLines));
    },
  });

  return {
    upload,
    source,
    reopen: action({
      params: typed<Reading>(),
      run: ({ params }) => outcome('done', { params, fill: sourceAnswers(params.origin ?? {}) }),
    }),
    match,
    rematch: action({
      params: typed<Reading>(),
      run: ({ params }) => outcome('done', { params, fill: columnsAnswers(layout, params) }),
    }),
    settle,
    confirm: confirming('all'),
    confirmSound: confirming('sound'),
    faulty,
  } as Record<ActionName, AnyAction>;
}
