import type { Lender } from './connection.ts';
import { inTransaction } from './transaction.ts';

// `create role` takes no bound value. Its error is raised anew, since the context of the first quotes the statement.
const CREATE = `do $$ begin
  execute format('create role %I login %s password %L',
    current_setting('handrail.role'), current_setting('handrail.powers'), current_setting('handrail.password'));
exception when others then
  raise using errcode = sqlstate, message = sqlerrm;
end $$`;
const GIVE = `select from set_config('handrail.role', $1, true) role, set_config('handrail.powers', $2, true) powers,
  set_config('handrail.password', $3, true) password`;

/** Makes a login whose password is in the text of no statement. */
export async function createLogin(pool: Lender, role: string, password: string, powers = ''): Promise<void> {
  await inTransaction(pool, (transaction) =>
    transaction.commit([{ text: GIVE, values: [role, powers, password] }, { text: CREATE }]),
  );
}
