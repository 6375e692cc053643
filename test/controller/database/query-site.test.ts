import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../../fixtures/queries/config.ts';
import { appStarter } from '../../support/apps.ts';

const start = appStarter(test);
const title = 'zorblax';
const LINES = readFileSync(join(config.root, 'config.ts'), 'utf8').split('\n');
const placeOf = (way) => `config.ts:${LINES.findIndex((line) => line.endsWith(`// ${way}`)) + 1}`;

const post = async (app, way) => (await app.visitor().open('/')).submit('post:try', { way, title });
const load = (app, way) => app.visitor().open(`/notes?action=load&way=${way}&title=${title}`);
const logged = ({ logs }) => logs.findLast(({ causes }) => causes).causes.find(({ sql }) => sql);

test("in development, a failed query gives its SQL and the application's line to the page and the log, and no value", async () => {
  const app = await start(config);
  for (const way of ['awaited', 'unawaited', 'none', 'inner', 'file', 'service', 'list', 'add', 'batches']) {
    for (const ask of way === 'add' ? [post] : [post, load]) {
      const page = await ask(app, way);
      const { sql, at, sqlFile } = logged(app);
      assert.equal([page.status, at, page.$('[data-value=at]').text()], [500, placeOf(way), placeOf(way)]);
      assert.is(page.$('[data-value=sql]').text(), sql);
      assert.match(sql, way === 'none' ? 'title = $1 limit 2' : 'titel');
      assert.is(sqlFile, way === 'file' ? 'db/queries/titles.sql' : undefined);
      assert.match(page.$('.cause').text(), new RegExp(`^> .*// ${way}$`, 'm'));
    }
  }
  await post(app, 'job');
  await app.runJobs();
  assert.equal([logged(app).at, logged(app).sql], [placeOf('job'), 'select titel from notes where title = $1']);
  assert.not.match(JSON.stringify(app.logs.map(({ causes }) => causes)), /zorblax|987654/);
});

test('in production, neither is shown or logged, and no query takes a stack', async () => {
  const app = await start(config, { production: true });
  const page = await post(app, 'awaited');
  assert.equal([page.status, page.$('.cause').length, logged(app)], [500, 0, undefined]);

  const stacksTakenBy = async ({ db }) => {
    const own = Object.getOwnPropertyDescriptor(globalThis, 'Error');
    let taken = 0;
    globalThis.Error = new Proxy(Error, { construct: (target) => new target(String(++taken)) });
    const query = db.any('select 1');
    Object.defineProperty(globalThis, 'Error', own);
    await query;
    return taken;
  };
  assert.equal([await stacksTakenBy(app), await stacksTakenBy(await start(config))], [0, 1]);
});

test.run();
