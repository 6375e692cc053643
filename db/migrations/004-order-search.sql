create index orders_search on orders using gin (handrail.fold(number::text || ' ' || name || ' ' || email) gin_trgm_ops);
