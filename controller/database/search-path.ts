import type { Transaction } from './transaction.ts';

/**
 * Lets migrations name what extensions provide, in whatever schema the server's operator installed them.
 * Those schemas go last, so new tables are made where they would have been.
 */
export async function reachExtensions(transaction: Transaction): Promise<void> {
  await transaction.query(`
    select set_config('search_path', concat_ws(',', current_setting('search_path'), string_agg(quote_ident(nspname), ',')), true)
    from pg_namespace
    where current_schema() is not null and nspname <> 'pg_catalog'
      and (nspname = 'public' or oid in (select extnamespace from pg_extension))
    having count(*) > 0`);
}
