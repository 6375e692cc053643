-- Otherwise a statement in the console could pass its change off as a sale.
revoke execute on function explain_stock from public;

-- The tables are in the first schema of the search path, which need not be public.
do $$ begin
  execute format('alter function record_stock set search_path = %s, pg_temp',
    (select relnamespace::regnamespace from pg_class where oid = 'stock_movements'::regclass));
end $$;
