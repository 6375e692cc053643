import { typed } from '../common/typed.ts';
import type { Context, Kept } from '../context/context.ts';
import { internalsOf } from '../context/internals.ts';
import type { Pool } from '../database/pool.ts';
import { poolOf, variableOf } from '../database/sources.ts';
import { form } from '../forms/form.ts';
import { multiline } from '../forms/text-fields.ts';
import { type AnyAction, action } from '../machine/action.ts';
import type { Flow, Rights } from '../machine/declarations.ts';
import { outcome, refuse } from '../machine/results.ts';
import { state } from '../machine/state.ts';
import { MOST_ROWS, type Reading, runStatement, StatementError, type Writing } from './statement.ts';

interface Executed<Result = Reading | Writing> {
  query: string;
  result: Result;
}

const LONGEST_QUERY = 100_000;

/**
 * A flow in which administrators run one SQL statement at a time, on a source that declares its `tables`.
 *
 * @example
 * sources: { console: { tables: { articles: 'write' }, limits: { statementSeconds: 5 } } },
 * flows: { sql: sqlConsole({ source: 'console' }) },
 */
export function sqlConsole({ source, right = 'administrator' }: { source: string; right?: Rights }): Flow<'get:init'> {
  const poolIn = (context: Context): Pool | undefined => poolOf(internalsOf(context).runtime.sources, source);

  async function execute(
    context: Context,
    query: string,
    keep?: (done: Writing) => boolean,
  ): Promise<Executed['result'] | StatementError> {
    const { runtime, sources } = internalsOf(context);
    const pool = poolIn(context);
    if (!pool || !sources) return new StatementError(['.off', { variable: variableOf(source) }]);
    // Before it runs, so that not even a crash leaves a statement out of the log.
    runtime.audit('sql statement', {
      user: context.user?.name,
      userId: context.user?.id,
      confirmed: Boolean(keep),
      statement: query,
    });
    const transaction = sources.of(source);
    transaction.introduce(context.user?.name, 'sql');
    // Names mean what they do to the application, whose search path may belong to its own login.
    const { path } = await context.db.one(
      `select string_agg(quote_ident(name), ',') as path from unnest(current_schemas(false)) name`,
    );
    await transaction.db.run(`select set_config('search_path', $1, true)`, [path]);
    return runStatement(transaction, query, pool.limits.statementSeconds, keep).catch((error: unknown) => {
      if (error instanceof StatementError) return error;
      throw error;
    });
  }

  const run = action({
    form: form({ query: multiline({ maxLength: LONGEST_QUERY }) }),
    outcomes: ['read', 'write'],
    async run(context) {
      const { query } = context.input;
      const result = await execute(context, query);
      if (result instanceof StatementError) return refuse({ query: result.reason });
      return outcome(result.kind, { params: { kept: await context.keep({ query, result }) } });
    },
  });

  const confirm = action({
    params: typed<{ kept: Kept<Executed<Writing>> }>(),
    outcomes: ['applied', 'changed'],
    async run(context) {
      const { query, result: shown } = await context.recall(context.params.kept);
      const isAsShown = ({ count }: Writing): boolean => count === shown.count;
      const result = await execute(context, query, isAsShown);
      if (result instanceof StatementError) return refuse(result.reason);
      const params = { kept: await context.keep({ query, result }) };
      return result.kind === 'write' && isAsShown(result)
        ? outcome('applied', { params })
        : outcome('changed', { params, warning: '.changed' });
    },
  });

  const view = 'handrail/console';
  const describe = (context: Context): object => ({
    isOn: Boolean(poolIn(context)),
    variable: variableOf(source),
    tables: Object.entries(internalsOf(context).runtime.config.sources?.[source]?.tables ?? {}),
    mostRows: MOST_ROWS,
  });
  const withResult = state({
    view,
    params: typed<{ kept: Kept<Executed> }>(),
    load: async (context) => ({ ...describe(context), ...(await context.recall(context.params.kept)) }),
  });
  const applied = state({
    view,
    params: typed<{ kept: Kept<Executed<Writing>> }>(),
    async load(context) {
      const kept = await context.recall(context.params.kept);
      // The source commits after the record of the submission, so only PostgreSQL knows whether it did.
      const { status } = await context.db.one('select pg_xact_status($1::xid8) as status', [kept.result.transaction]);
      return { ...describe(context), ...kept, status };
    },
  });

  // biome-ignore format: the machine reads as a table
  return {
    kind: 'flow',
    right,
    stockTexts: ['handrail.console'],
    restrictedSource: source,
    entry: ['get:init'],
    actions: {
      'get:init':     {                            to: 'query' },
      'post:run':     { run: run as AnyAction,     to: { read: 'result', write: 'confirm' } },
      'post:confirm': { run: confirm as AnyAction, to: { applied: 'done', changed: 'confirm' } },
    },
    states: {
      query:   { show: state({ view, load: describe }), allow: ['post:run'] },
      result:  { show: withResult,                      allow: ['post:run'] },
      confirm: { show: withResult,                      allow: ['post:run', 'post:confirm'] },
      done:    { show: applied,                         allow: ['post:run'] },
    },
  };
}
