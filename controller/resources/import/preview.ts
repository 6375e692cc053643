import { typed } from '../../common/typed.ts';
import { text } from '../../forms/text-fields.ts';
import { type Screen, state } from '../../machine/state.ts';
import { type Layout, parentOf } from '../../repository/layout.ts';
import { MOST_NEAR_KEYS } from './near-keys.ts';
import { conventionName, type Settling } from './questions.ts';
import { ignoredOf } from './reading.ts';
import type { Previewed, Report } from './report.ts';

/** What the form for settling asks, the pressing questions apart from the others. */
function questionsOf({ fields }: Layout, { fillable }: Settling, report: Report, { settled }: Previewed): object {
  const { doubts = {}, gaps = {}, asideCount = 0 } = report;
  const values = fillable
    .map((name) => ({ name, count: gaps[name] ?? 0, isGiven: settled?.values?.[name] !== undefined }))
    .filter(({ count, isGiven }) => count > 0 || isGiven);
  const isPressing = ({ name, isGiven }: (typeof values)[number]): boolean =>
    isGiven || Boolean(fields[name]?.required);
  const conventions = Object.keys(doubts).map((name) => ({ name, control: conventionName(name) }));
  const needed = values.filter(isPressing);
  return {
    conventions,
    needed,
    optional: values.filter((value) => !isPressing(value)),
    arePressing: conventions.length + needed.length + asideCount > 0,
  };
}

export const previewScreen = (layout: Layout, settling: Settling): Screen =>
  state({
    view: 'handrail/import/preview',
    params: typed<Previewed>(),
    async load(context) {
      const { params, locale } = context;
      const report = await context.recall(params.report);
      const names = Object.keys(layout.fields);
      const faults = report.faults[locale] ?? Object.values(report.faults)[0] ?? [];
      const { origin: { sheet, sheets = [], hiddenSheets = [], encoding, encodings = [] } = {}, settled } = params;
      const { nearKeys = [] } = report;
      return {
        ...report,
        faults,
        faultyShown: new Set(faults.map(({ line }) => line)).size,
        declared: Object.fromEntries(
          names.map((name) => [name, parentOf(layout.fields[name]) ? text() : layout.fields[name]]),
        ),
        key: layout.options.key,
        ignored: ignoredOf(params),
        absent: names.filter((name) => !(name in params.columns) && settled?.values?.[name] === undefined),
        sheet,
        otherSheets: sheets.map(({ name }) => name).filter((name) => name !== sheet),
        hiddenSheets,
        encoding: encodings.find(({ name }) => name === encoding),
        nearKeys: nearKeys.slice(0, MOST_NEAR_KEYS),
        hasMoreNearKeys: nearKeys.length > MOST_NEAR_KEYS,
        questions: questionsOf(layout, settling, report, params),
        answers: settling.answersOf(settled),
      };
    },
  }) as Screen;
