// A production server follows no promise until one has failed, so its first mistake takes a way of its own.

import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import careless from '../fixtures/careless/config.ts';
import { appStarter, count } from '../support/apps.ts';
import { ROOT, sandbox, until } from '../support/processes.ts';

const { serve } = sandbox(test);
const start = appStarter(test);

for (const title of ['query', 'part', 'helper', 'several']) {
  test(`a first missing await (${title}) fails its own request, and neither the server nor an action beside it`, async () => {
    const app = await start(careless);
    const args = ['start', join(ROOT, 'test/fixtures/careless')];
    const server = await serve({ ...app.env, NODE_ENV: 'production' }, { args });
    const add = async (typed) => (await server.visitor().open('/')).submit('post:add', { title: typed });
    const innocent = add('slow');
    await until(
      () => count(app, "pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'"),
      'it runs',
    );
    const pages = [await add(title), await add(title), await innocent];
    assert.equal(
      [pages.map(({ status }) => status), await app.db.any('select title from notes')],
      [[500, 500, 200], [{ title: 'slow' }]],
    );
    const named = (line) =>
      line.includes(pages[0].value('reference')) && line.includes('flows.notes.actions.post:add did not await');
    await until(() => server.stdout.split('\n').some(named), 'the log names the action');
  });
}

test.run();
