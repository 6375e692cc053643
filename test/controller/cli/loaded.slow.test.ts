import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { readSchema } from '../../../controller/database/migrate.ts';
import { createDatabase } from '../../../controller/testing/databases.ts';
import { ROOT, sandbox } from '../../support/processes.ts';

const { folder, serve } = sandbox(test);

// The debugger is told of every script, whether it came by `import` or by `require`.
const RECORDER = `
  const session = new (require('node:inspector').Session)();
  const urls = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
  session.post('Debugger.enable');
  process.on('exit', () => require('node:fs').writeFileSync(__dirname + '/loaded.txt', urls.join('\\n')));`;

test('an application that only serves a form loads no library for any other feature', async () => {
  const root = folder({ 'package.json': '{ "type": "module" }', 'recorder.cjs': RECORDER });
  cpSync(join(ROOT, 'controller/cli/starter'), root, { recursive: true });
  const database = await createDatabase(readSchema(root, false));
  const NODE_OPTIONS = `--require ${JSON.stringify(join(root, 'recorder.cjs'))}`;
  const env = { NODE_ENV: 'production', DATABASE_URL: database.url, SECRET: 'a secret for this test', NODE_OPTIONS };
  const server = await serve(env, { args: ['start', root] });
  const form = await server.visitor().open('/');
  const review = await form.submit('post:person', { name: 'Ada', email: 'ada@example.com' });
  assert.is((await review.click('post:book')).value('number'), '1');
  assert.not.match(form.html, '/_dev/');
  await server.stop();
  await database.drop();

  const loaded = readFileSync(join(root, 'loaded.txt'), 'utf8');
  const { dependencies, optionalDependencies, devDependencies } = JSON.parse(
    readFileSync(join(ROOT, 'package.json'), 'utf8'),
  );
  const libraries = Object.keys({ ...dependencies, ...optionalDependencies, ...devDependencies });
  assert.equal(libraries.filter((name) => loaded.includes(`/node_modules/${name}/`)).sort(), [
    '@koa/router',
    'ajv',
    'esbuild',
    'fastest-levenshtein',
    // raw-body imports it.
    'iconv-lite',
    'intl-messageformat',
    'koa',
    'koa-session',
    'nunjucks',
    'pg-promise',
    'pino',
    'raw-body',
  ]);
});

test.run();
