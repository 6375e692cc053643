import { areStored } from '../auth/users.ts';
import { type Erased, erase, eraseAccount, findRunId } from '../cases/erase.ts';
import { StartError } from '../common/start-error.ts';
import { bound, type Db } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import { mayInherit } from '../database/ledger.ts';
import { migrate, readSchema } from '../database/migrate.ts';
import { Owner, ownerName } from '../database/owner.ts';
import { type Pool, withPool } from '../database/pool.ts';
import { inTransaction } from '../database/transaction.ts';
import { type Invocation, UsageError } from './command.ts';
import { loadConfig } from './installation.ts';
import { withDatabase } from './upkeep.ts';

const MOST_TRIES = 5;

const LABELS: Record<string, string> = {
  journal: 'journal entries',
  unnamed: "journal entries of others' runs, which stay without the user's name",
  emptiedAccounts: "accounts emptied and deactivated, since the application's tables refer to them",
};

async function findAccount(db: Db, given: string): Promise<string | undefined> {
  const [one, other] = await db.any<{ id: string; login: string }>(
    'select id::text, login from handrail.users where id::text = $1 or lower(login) = lower($1) order by id::text = $1',
    bound(given),
  );
  if (one && other)
    throw new StartError(
      `"${given}" is the login of the user ${one.id}, and the id of ${other.login}. Give --user ${one.id} or --user ${other.login}.`,
    );
  return one?.id;
}

async function eraseUser(db: Db, owner: Owner, given: string, hasAccounts: boolean): Promise<Erased> {
  const account = hasAccounts ? await findAccount(db, given) : undefined;
  // What belonged to an account that was deleted earlier can still be erased by its id.
  const erased = await erase(db, owner, { userId: account ?? given });
  return account ? { ...erased, ...(await eraseAccount(db, account)) } : erased;
}

async function eraseRun(db: Db, owner: Owner, given: string): Promise<Erased> {
  const run = await findRunId(db, owner, given);
  return run ? erase(db, owner, { run }) : {};
}

async function allOrNothing(pool: Pool, commits: boolean, work: (db: Db) => Promise<Erased>): Promise<Erased> {
  for (let tries = 1; ; tries++) {
    try {
      return await inTransaction(pool, async (transaction) => {
        const erased = await work(transaction.db);
        if (commits) await transaction.commit();
        return erased;
      });
    } catch (error) {
      if (!(error instanceof DatabaseError) || error.reason === 'unavailable') throw error;
      if (error.reason === 'contention' && tries < MOST_TRIES) continue;
      throw new StartError(`Nothing was erased: ${error.message}.`, { cause: error });
    }
  }
}

export async function eraseCommand({ folder, flags, report }: Invocation): Promise<undefined> {
  const given = String(flags.user ?? flags.run ?? '')
    .trim()
    .normalize('NFC');
  if (!given || (flags.user !== undefined && flags.run !== undefined))
    throw new UsageError('Give either --user ID|LOGIN or --run ID|REFERENCE.');
  const kind = flags.user === undefined ? 'run' : 'user';
  const dryRun = Boolean(flags['dry-run']);
  const config = await loadConfig(folder);
  const name = ownerName(config, String(flags.prefix ?? ''));
  const erased = await withDatabase(config.root, async (url, { production }) => {
    await migrate(url, readSchema(config.root, !production), name);
    return withPool(url, async (pool) => {
      const owner = new Owner(name, await mayInherit(pool.reader, name));
      return allOrNothing(pool, !dryRun, (db) =>
        kind === 'run' ? eraseRun(db, owner, given) : eraseUser(db, owner, given, areStored(config.auth?.users)),
      );
    });
  });
  const lines = Object.entries(erased)
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `  ${LABELS[what] ?? what}: ${count}`);
  if (lines.length === 0) throw new StartError(`Nothing is held of the ${kind} "${given}".`);
  report(
    { [kind]: given, dryRun, erased },
    [
      `${dryRun ? 'Nothing was changed. This would be erased' : 'Erased'} of the ${kind} ${given}:`,
      ...lines,
      "What the application keeps in its own tables is the application's to erase.",
    ].join('\n'),
  );
}
