import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { migrate, readSchema } from '../../../controller/database/migrate.ts';
import { Pool } from '../../../controller/database/pool.ts';
import { createDatabase } from '../../../controller/testing/databases.ts';
import { rejection, times } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
let database;
let pool;

test.before.each(async () => {
  database = await createDatabase({ migrations: [], sample: undefined });
  pool = new Pool(database.url, { connections: 1, connectionSeconds: 5, statementSeconds: 5 });
  await pool.command('drop schema handrail cascade');
});
test.after.each(async () => {
  await pool.close();
  await database.drop();
});

function apply(migrations, sample, withSample = true) {
  const files = Object.entries(migrations).map(([name, sql]) => [`db/migrations/${name}`, sql]);
  return migrate(
    database.url,
    readSchema(folder({ ...Object.fromEntries(files), ...(sample && { 'db/sample.sql': sample }) }), withSample),
  );
}
const FIRST = { '1-log.sql': 'create table log (id serial, entry text);\n' };
const entry = (text) => `insert into log (entry) values ('${text}'); -- the end`;
const entries = async () => (await pool.reader.any('select entry from log order by id')).map((row) => row.entry);

test('migrations run once each, in numeric order, however many processes start together', async () => {
  await times(4, () => apply({ ...FIRST, '10-b.sql': entry('ten'), '2-a.sql': entry('$1 two') }, entry('sample')));
  assert.equal(await entries(), ['$1 two', 'ten', 'sample']);
});

test("the framework's tables have their own schema", async () => {
  await apply(FIRST);
  assert.equal(await pool.reader.any("select tablename from pg_tables where schemaname = 'public'"), [
    { tablename: 'log' },
  ]);
  assert.equal(await pool.reader.any('select from handrail.sessions'), []);
});

test('sample data is loaded by a first start only', async () => {
  await apply(FIRST, entry('sample'), false);
  await apply({ ...FIRST, '2-a.sql': entry('two') }, entry('sample'));
  assert.equal(await entries(), ['two']);
});

test('a failing migration names its file and line, and none is applied', async () => {
  await apply(FIRST);
  const error = await rejection(
    apply({ ...FIRST, '2-a.sql': entry('two'), '3-b.sql': "select '😀';\n\nselect * from missing;" }),
  );
  assert.is(error.message, 'db/migrations/3-b.sql:3: relation "missing" does not exist. No migration was applied.');
  assert.equal(await entries(), []);
});

test('an applied migration may be saved on Windows, but not edited', async () => {
  await apply(FIRST);
  await apply({ '1-log.sql': `\uFEFF${FIRST['1-log.sql'].replace('\n', '\r\n')}` });
  assert.match(
    (await rejection(apply({ '1-log.sql': 'create table log (other int);' }))).message,
    '1-log.sql was edited',
  );
});

test('an older release still starts on a newer database', async () => {
  await apply({ ...FIRST, '2-a.sql': entry('two') });
  await apply(FIRST);
  assert.equal(await entries(), ['two']);
});

test.run();
