import type { Flow } from '../../machine/declarations.ts';
import { type Screen, state } from '../../machine/state.ts';
import { layoutOf, withLayout } from '../../repository/layout.ts';
import { importActions } from './actions.ts';
import type { ImporterOptions } from './options.ts';
import { previewScreen } from './preview.ts';
import { settlingOf } from './questions.ts';

/**
 * A flow that adds and updates a table's rows from a CSV or XLSX file: `upload`, `source` and `columns` if need be,
 * `preview`, `done`.
 *
 * @example
 * import: importer({ table: articles, right: ['articles.add', 'articles.update'] })
 */
export function importer<Values>(declared: ImporterOptions<Values>): Flow<'get:init'> {
  const options = declared as ImporterOptions;
  const layout = layoutOf(options.table);
  const { key } = layout.options;
  if (!key) throw new TypeError(`An import needs a key to know rows by, and the table "${layout.name}" declares none`);
  const settling = settlingOf(layout);
  const run = importActions(options, settling);
  const screen = (name: string): Screen =>
    state({
      view: `handrail/import/${name}`,
      load: () => ({ names: Object.keys(layout.fields), key, list: options.list }),
    });
  const read = { matched: 'preview', unmatched: 'columns' };
  const confirmed = { to: { imported: 'done', changed: 'preview' }, final: 'imported' };
  // biome-ignore format: the machine reads as a table
  const flow: Flow<'get:init'> = {
    kind: 'flow',
    right: options.right,
    journal: options.journal,
    runs: { resumable: false },
    stockTexts: ['handrail.import', layout.name],
    entry: ['get:init'],
    actions: {
      'get:init':           {                        to: 'upload' },
      'get:faulty':         { run: run.faulty },
      'post:upload':        { run: run.upload,       to: { ...read, unsure: 'source' } },
      'post:source':        { run: run.source,       to: read },
      'post:reopen':        { run: run.reopen,       to: 'source' },
      'post:columns':       { run: run.match,        to: 'preview' },
      'post:rematch':       { run: run.rematch,      to: 'columns' },
      'post:settle':        { run: run.settle,       to: 'preview' },
      'post:confirm':       { run: run.confirm,      ...confirmed },
      'post:confirm-sound': { run: run.confirmSound, ...confirmed },
    },
    states: {
      upload:  { show: screen('upload'),  allow: ['post:upload'] },
      source:  { show: screen('source'),  allow: ['post:source'] },
      columns: { show: screen('columns'), allow: ['post:columns', 'post:reopen'] },
      preview: {
        show: previewScreen(layout, settling),
        allow: ['post:confirm', 'post:rematch', 'post:reopen', 'post:settle', 'post:confirm-sound', 'get:faulty'],
      },
      done:    { show: screen('done'),    allow: ['get:faulty'] },
    },
  };
  return withLayout(flow, layout);
}
