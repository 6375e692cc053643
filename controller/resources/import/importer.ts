import { typed } from '../../common/typed.ts';
import type { Context, Kept, Upload } from '../../context/context.ts';
import { internalsOf } from '../../context/internals.ts';
import { boolean, choice } from '../../forms/choice-fields.ts';
import type { OptionLoader } from '../../forms/field.ts';
import { file } from '../../forms/file-field.ts';
import { type Form, form } from '../../forms/form.ts';
import { text } from '../../forms/text-fields.ts';
import { wordingsOf } from '../../forms/wording.ts';
import { type ActionContext, type AnyAction, action } from '../../machine/action.ts';
import type { Flow } from '../../machine/declarations.ts';
import { outcome, type Refusal, refuse } from '../../machine/results.ts';
import { type Screen, state } from '../../machine/state.ts';
import { RowsError, wordedProblems } from '../../repository/errors.ts';
import { layoutOf, parentOf } from '../../repository/layout.ts';
import {
  type Cell,
  columnLetters,
  type Grid,
  type Line,
  TITLE_LINES,
  textOfCell,
  UnreadableFile,
} from '../../sheets/grid.ts';
import { type Columns, HeaderNames } from '../../sheets/headers.ts';
import { openGrid } from '../../sheets/open.ts';
import type { ImporterOptions } from './options.ts';
import { applyPlan, fingerprintOf, type Plan, planImport } from './plan.ts';
import { type Report, reportOf } from './report.ts';

interface Reading {
  file: Upload;
  header: number;
  headless?: boolean | undefined;
  columns: Columns;
  /** For each column of the file, its title and a value from under it. */
  titles: [title: string, example: string][];
}

const MOST_COLUMNS = 200;
const LONGEST_TITLE = 60;

/**
 * A flow that adds and updates a table's rows from a CSV or XLSX file: `upload`, `columns` if need be, `preview`, `done`.
 *
 * @example
 * import: importer({ table: articles, right: ['articles.add', 'articles.update'] })
 */
export function importer<Values>(declared: ImporterOptions<Values>): Flow<'get:init'> {
  const options = declared as ImporterOptions;
  const layout = layoutOf(options.table);
  const { key } = layout.options;
  if (!key) throw new TypeError(`An import needs a key to know rows by, and the table "${layout.name}" declares none`);
  const names = Object.keys(layout.fields);

  async function open(context: Context, file: Upload): Promise<{ grid: Grid; headers: HeaderNames }> {
    const headers = new HeaderNames(layout.options.form, wordingsOf(context));
    return {
      grid: await openGrid(await context.readUpload(file), internalsOf(context).runtime.limits, headers.score),
      headers,
    };
  }

  const keepReport = (
    context: ActionContext<unknown, unknown>,
    plan: Plan,
    { columns }: Reading,
  ): Promise<Kept<Report>> => context.keep(reportOf(context, layout, plan, columns));

  const everyField = (columns: Columns): object => Object.fromEntries(names.map((name) => [name, columns[name]]));

  const upload = action({
    form: form({ file: file() }),
    outcomes: ['matched', 'unmatched'],
    run: (context) =>
      orRefusal('file', async () => {
        const { grid, headers } = await open(context, context.input.file);
        const header = headers.find(grid.lines);
        const line = grid.lines[header];
        if (!line) throw new UnreadableFile('no-rows');
        const { columns, contested } = headers.match(line);
        const reading: Reading = {
          file: context.input.file,
          header,
          headless: false,
          columns,
          titles: titlesOf(grid, header),
        };
        const unmatched = outcome('unmatched', { params: reading, fill: { ...everyField(columns), headless: false } });
        if (!(key in columns) || Object.keys(columns).length < Math.min(2, names.length) || contested.length > 0)
          return unmatched;
        const plan = await planImport(context, options, { grid, ...reading });
        // New rows need a column that was not found, and the file has one that was not understood.
        const lacks = plan.faulty.some(
          ({ record, errors }) =>
            record.errors.length === 0 && errors.some(({ fields }) => fields.some((name) => !(name in columns))),
        );
        if (lacks && ignoredOf(reading).length > 0) return unmatched;
        return outcome('matched', { params: { ...reading, report: await keepReport(context, plan, reading) } });
      }),
  });

  const offered: OptionLoader<number> = ({ params }) =>
    (params as unknown as Reading).titles.map(([title, example], value) => ({
      value,
      label: `${columnLetters(value)}: ${title}${example && ` (${example})`}`,
    }));
  const columnFields = Object.fromEntries(
    names.map((name) => [name, choice({ options: offered, optional: name !== key })]),
  );

  const match = action({
    form: form({ ...columnFields, headless: boolean() }) as Form<Record<string, number | boolean | undefined>>,
    params: typed<Reading>(),
    run: (context) =>
      orRefusal(undefined, async () => {
        const { headless, ...chosen } = context.input;
        const taken = Object.entries(chosen).filter(([, index]) => index !== undefined);
        const twice = taken.find(([, index], place) => taken.findIndex((other) => other[1] === index) < place);
        if (twice) return refuse({ [twice[0]]: '.column-twice' });
        const reading = {
          ...context.params,
          headless: Boolean(headless),
          columns: Object.fromEntries(taken) as Columns,
        };
        const plan = await planImport(context, options, { ...(await open(context, reading.file)), ...reading });
        return outcome('done', { params: { ...reading, report: await keepReport(context, plan, reading) } });
      }),
  });

  const rematch = action({
    params: typed<Reading>(),
    run: ({ params }) =>
      outcome('done', { params, fill: { ...everyField(params.columns), headless: params.headless } }),
  });

  const confirm = action({
    params: typed<Reading & { report: Kept<Report> }>(),
    outcomes: ['imported', 'changed'],
    async run(context) {
      const { params } = context;
      const { fingerprint, counts } = await context.recall(params.report);
      if (counts.faulty > 0) return refuse('.mend-first');
      const { grid } = await open(context, params.file);
      const plan = await planImport(context, options, { grid, ...params });
      try {
        if (fingerprintOf(plan) === fingerprint && (await applyPlan(context, layout, plan)))
          return outcome('imported', { params: { counts } });
      } catch (error) {
        const [problem] = error instanceof RowsError ? wordedProblems(error) : [];
        if (!problem) throw error;
        const cause = wordingsOf(context)[0].error(
          { fields: [problem.field ?? ''], reason: problem.cause },
          problem.layout.options.form,
        );
        return refuse(['.refused-row', { name: problem.name, line: problem.item.slice(1) || '–', cause }]);
      }
      return outcome('changed', {
        params: { report: await keepReport(context, plan, params) },
        warning: '.changed-meanwhile',
      });
    },
  });

  const preview = state({
    view: 'handrail/import/preview',
    params: typed<Reading & { report: Kept<Report> }>(),
    async load(context) {
      const { params, locale } = context;
      const { faults, ...report } = await context.recall(params.report);
      const own = faults[locale] ?? Object.values(faults)[0] ?? [];
      const fields = Object.fromEntries(
        names.map((name) => [name, parentOf(layout.fields[name]) ? text() : layout.fields[name]]),
      );
      const faultyShown = new Set(own.map(({ line }) => line)).size;
      const absent = names.filter((name) => !(name in params.columns));
      return { ...report, faults: own, faultyShown, declared: fields, key, ignored: ignoredOf(params), absent };
    },
  });

  const screen = (name: string): Screen =>
    state({ view: `handrail/import/${name}`, load: () => ({ names, key, list: options.list }) });
  // biome-ignore format: the machine reads as a table
  return {
    kind: 'flow',
    right: options.right,
    journal: options.journal,
    runs: { resumable: false },
    stockTexts: ['handrail.import', layout.name],
    entry: ['get:init'],
    actions: {
      'get:init':     {                            to: 'upload' },
      'post:upload':  { run: upload as AnyAction,  to: { matched: 'preview', unmatched: 'columns' } },
      'post:columns': { run: match as AnyAction,   to: 'preview' },
      'post:rematch': { run: rematch as AnyAction, to: 'columns' },
      'post:confirm': { run: confirm as AnyAction, to: { imported: 'done', changed: 'preview' }, final: 'imported' },
    },
    states: {
      upload:  { show: screen('upload'),  allow: ['post:upload'] },
      columns: { show: screen('columns'), allow: ['post:columns'] },
      preview: { show: preview,           allow: ['post:confirm', 'post:rematch'] },
      done:    { show: screen('done') },
    },
  };
}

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

function titlesOf({ lines }: Grid, header: number): Reading['titles'] {
  const [titles, ...below] = lines.slice(header, header + TITLE_LINES);
  const filled = ({ cells }: Line): number => cells.findLastIndex((cell) => textOfCell(cell) !== '') + 1;
  const width = Math.max(filled(titles as Line), ...below.map(filled));
  if (width > MOST_COLUMNS) throw new UnreadableFile('many-columns', { limit: MOST_COLUMNS });
  const short = (cell: Cell | undefined): string =>
    [...textOfCell(cell).slice(0, 2 * LONGEST_TITLE)].slice(0, LONGEST_TITLE).join('');
  return Array.from({ length: width }, (_, index) => [
    short(titles?.cells[index]),
    short(below.map(({ cells }) => cells[index]).find(textOfCell)),
  ]);
}

const ignoredOf = ({ titles, columns, headless }: Reading): string[] =>
  titles.flatMap(([title, example], index) =>
    Object.values(columns).includes(index) || !(title || example) ? [] : (!headless && title) || columnLetters(index),
  );
