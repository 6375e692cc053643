import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/processes.ts';
import { store } from '../support/store.ts';
import { FORMATS, readPinned, startOnReleased } from './formats.ts';
import { checksumOf } from './migrations.ts';

// A column is `required` if an insert that does not know of it fails.
const SCHEMA = `
  select format('%s.%s', table_schema, table_name) as owner, format('%s.%s.%s %s', table_schema, table_name, column_name, udt_name) as part,
    is_nullable = 'NO' and column_default is null and is_identity = 'NO' and is_generated = 'NEVER' as required
  from information_schema.columns where table_schema in ('handrail', 'public')
  union all
  select '', format('%s %s', oid::regprocedure, prorettype::regtype), false from pg_proc where pronamespace = 'handrail'::regnamespace`;

for (const format of FORMATS) {
  test(`format ${format}: no released migration has been edited or removed`, () => {
    const released = JSON.parse(readPinned(format, 'migrations.json'));
    assert.ok('controller/database/migrations/001-sessions.sql' in released);
    assert.equal(
      Object.fromEntries(Object.keys(released).map((file) => [file, checksumOf(join(ROOT, file))])),
      released,
    );
  });

  test(`format ${format}: later migrations keep the columns and functions that the release uses during a deploy`, async () => {
    const app = await startOnReleased(format, 'store', store);
    try {
      const before = await app.db.any(SCHEMA);
      await app.restart();
      const after = await app.db.any(SCHEMA);
      const gone = before.filter(({ part }) => !after.some((each) => each.part === part));
      const demanded = after.filter(
        ({ owner, part, required }) =>
          required &&
          before.some((each) => each.owner === owner) &&
          !before.some((each) => each.part === part && each.required),
      );
      assert.equal({ gone, demanded }, { gone: [], demanded: [] });
    } finally {
      await app.close();
    }
  });
}

test.run();
