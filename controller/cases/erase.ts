// Removing what the framework holds of one user or one run. All of it belongs in one transaction.

import { bound, type Db } from '../database/db.ts';
import { DatabaseError } from '../database/errors.ts';
import type { Owner } from '../database/owner.ts';
import { eraseEvents } from '../events/rows.ts';
import { eraseJobs } from '../jobs/upkeep.ts';
import { eraseMail } from '../mail/records.ts';
import { referenceOf } from '../runs/current-run.ts';
import { tagOf } from '../sessions/ids.ts';
import { toReference } from './waiting.ts';

/** How many of each kind of thing went. */
export type Erased = Record<string, number>;

/** Whose things are to go. A visitor is a browser from its first page until its session ends. */
interface Subject {
  runs: string[];
  visitors: string[];
  userId: string | undefined;
}

const OURS = 'coalesce(application = $(name), $(inherits))';
const RUNS = 'any ($(runs)::text[])';
const VISITORS = 'any ($(visitors)::text[])';
const runIsKept = (table: string): string => `exists (select from handrail.runs where id = ${table}.run collate "C")`;

/** The id of the run that has this id or reference. Its row may be gone while its journal or its mail is not. */
export async function findRunId(db: Db, owner: Owner, given: string): Promise<string | undefined> {
  const reference = toReference(given);
  const values = { ...owner, given, reference };
  const row = await db.oneOrNone<{ id: string }>(
    `select id from handrail.runs where (id = $(given) or reference = $(reference)) and ${OURS}`,
    values,
  );
  if (row) return row.id;
  // Only the runs of a flow that waits store their reference.
  const others = ['journal', 'mails', 'jobs'].map(
    (table) => `select run collate "C" from handrail.${table} where ${OURS}`,
  );
  const all = `select id from handrail.runs where reference is null and ${OURS} union ${others.join(' union ')}`;
  for await (const rows of db.batches<{ id: string | null }>(all, values)) {
    const found = rows.find(({ id }) => id && (id === given || referenceOf(id) === reference));
    if (found) return found.id as string;
  }
  return undefined;
}

async function visitorsOfUser(db: Db, owner: Owner, userId: string | undefined): Promise<string[]> {
  const sessions = await db.any<{ id: string; visitor: string; application: string | null }>(
    'select id, visitor, application from handrail.sessions where user_id = $1',
    bound(userId),
  );
  return sessions
    .filter((session) => (tagOf(session.id) ? owner.hasTag(tagOf(session.id)) : owner.owns(session)))
    .map(({ visitor }) => visitor);
}

/** Takes the locks in the order of a POST, so that one under way ends first and a later one finds its session over. */
async function lockSubject(
  db: Db,
  owner: Owner,
  run: string | undefined,
  userId: string | undefined,
): Promise<Subject> {
  const own = await visitorsOfUser(db, owner, userId);
  const values = { ...owner, run: run ?? null, userId: userId ?? null, visitors: own };
  const theirs = `from handrail.runs
    where (id = $(run) or user_id = $(userId) or (user_id is null and visitor = ${VISITORS})) and ${OURS}`;
  const seen = await db.any<{ visitor: string; guests: string[] | null }>(`select visitor, guests ${theirs}`, values);
  const visitors = [
    ...new Set([...own, ...seen.flatMap(({ visitor, guests }) => [visitor, ...(guests ?? [])])]),
  ].sort();
  await db.run('select pg_advisory_xact_lock(hashtextextended(each, 0)) from unnest($1::text[]) each', [visitors]);
  const locked = await db.any<{ id: string }>(`select id ${theirs} order by id for update`, values);
  // Only the journal still ties a swept run to its owner. A holder's entries have a name.
  const swept = await db.any<{ id: string }>(
    `select distinct run as id from handrail.journal
     where user_id = $(userId) and user_name is null and run is not null and ${OURS} and not ${runIsKept('journal')}`,
    values,
  );
  const runs = [...locked, ...swept].map(({ id }) => id).concat(run ?? []);
  return { runs: [...new Set(runs)], visitors, userId };
}

/** What a user did in other people's runs is part of those runs, and only loses its link to the user. */
async function detachFromOthers(db: Db, owner: Owner, { runs, userId }: Subject): Promise<Erased> {
  const values = { ...owner, runs, userId };
  const inOthers = (table: string): string =>
    `where user_id = $(userId) and ${OURS} and run <> all ($(runs)::text[]) and ${runIsKept(table)}`;
  for (const table of ['jobs', 'mails'])
    await db.run(`update handrail.${table} set user_id = null ${inOthers(table)}`, values);
  return {
    unnamed: await db.run(
      `update handrail.journal set user_id = null, user_name = null ${inOthers('journal')}`,
      values,
    ),
    claims: await db.run(
      `update handrail.runs set claim = null where claim is not null and claim ->> 'id' = $(userId) and ${OURS}`,
      values,
    ),
  };
}

/** Others' submissions may quote a run in a notice. They must stay, or a copy of one would be run again. */
function blankNotices(db: Db, { runs }: Subject): Promise<number> {
  return db.run(
    `update handrail.submissions set result = json_build_object('location', result ->> 'location', 'notices', json_build_array())
     where exists (select from unnest($(names)::text[]) name where strpos(result::text, name) > 0)
       or (json_array_length(result -> 'notices') > 0 and result -> 'page' is null and visitor in (
         select visitor from handrail.sessions where user_id in (select user_id from handrail.journal where run = ${RUNS})))`,
    { runs, names: [...runs, ...runs.map(referenceOf)] },
  );
}

export async function erase(db: Db, owner: Owner, { run, userId }: { run?: string; userId?: string }): Promise<Erased> {
  const subject = await lockSubject(db, owner, run, userId);
  const values = { ...owner, ...subject, userId: userId ?? null };
  const remove = (table: string, where: string): Promise<number> =>
    db.run(`delete from handrail.${table} where ${where}`, values);
  const detached = userId === undefined ? {} : await detachFromOthers(db, owner, subject);
  const submissions = await remove('submissions', `visitor = ${VISITORS}`);
  await remove('openid_attempts', `visitor = ${VISITORS}`);
  await blankNotices(db, subject);
  await remove('overflow', 'exists (select from unnest($(runs)::text[]) run where strpos(content, run) > 0)');
  // Before the runs, whose triggers would take them uncounted.
  const parts = {
    uploads: await remove('uploads', `run = ${RUNS} or (visitor = ${VISITORS} and not ${runIsKept('uploads')})`),
    links: await remove('links', `run = ${RUNS}`),
    codes: await remove('codes', `run = ${RUNS}`),
  };
  return {
    runs: await remove('runs', `id = ${RUNS}`),
    ...parts,
    journal: await remove('journal', `run = ${RUNS} or (user_id = $(userId) and ${OURS})`),
    // An emptied row stays until it expires. With none, its cookie and its open pages would count as new.
    sessions: await db.run(
      `update handrail.sessions set ended = true, data = '{}', user_id = null, credential_version = null
       where visitor = ${VISITORS} and (not ended or user_id is not null)`,
      values,
    ),
    submissions,
    jobs: await eraseJobs(db, owner.name, subject),
    mails: await eraseMail(db, owner.name, subject),
    events: await eraseEvents(db, owner.name, subject.runs),
    ...detached,
  };
}

/** Deletes one of the framework's own accounts. One that the application's tables refer to is emptied instead. */
export async function eraseAccount(db: Db, id: string): Promise<Erased> {
  try {
    return { accounts: await db.atomically((part) => part.run('delete from handrail.users where id = $1', [id])) };
  } catch (error) {
    if (!(error instanceof DatabaseError) || error.reason !== 'still-referenced') throw error;
  }
  for (const table of ['rights', 'tokens', 'password_resets'])
    await db.run(`delete from handrail.${table} where user_id = $1`, [id]);
  const emptied = await db.run(
    `update handrail.users set login = 'erased:' || id, email = null, password_hash = '', administrator = false, active = false,
       theme = default, version = version + 1,
       openid_issuer = null, openid_subject = null, openid_name = null, openid_tokens_until = null
     where id = $1`,
    [id],
  );
  return { emptiedAccounts: emptied };
}
