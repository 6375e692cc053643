import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../controller/common/files.ts';
import { ROOT } from './support/processes.ts';

const LAYERS = [
  'common',
  'database',
  'i18n',
  'context',
  'forms',
  'sheets',
  'repository',
  'machine',
  'jobs',
  'mail',
  'runs',
  'sessions',
  'resources',
  'auth',
  'console',
  'cycle',
  'events',
  'cases',
  'render',
  'analysis',
  'inspector',
  'http',
  'api',
  'application',
  'testing',
  'cli',
];

const sourcesIn = (folder) => listFiles(join(ROOT, folder), '.ts').map((file) => `${folder}/${file}`);
// `handrail add` holds the code that it writes in template strings.
const withoutTemplates = (source) => source.replace(/`[^`]*`/g, '');
const importsOf = (files) =>
  files.flatMap((file) =>
    [...withoutTemplates(readFileSync(join(ROOT, file), 'utf8')).matchAll(/(?: from |import\()'(\.[^']+)'/g)].map(
      ([, path]) => [file, posix.join(file, '..', path)],
    ),
  );

test('the framework imports no application, and its folders import one way', () => {
  const imports = importsOf(sourcesIn('controller'));
  const layerOf = (file) => LAYERS.indexOf(file.split('/')[1]);
  assert.ok(imports.length > 100);
  assert.equal(
    imports.filter(([, to]) => !to.startsWith('controller/')),
    [],
  );
  assert.equal(
    sourcesIn('controller').filter((file) => layerOf(file) < 0),
    ['controller/index.ts'],
  );
  assert.equal(
    imports.filter(([from, to]) => layerOf(from) >= 0 && (layerOf(to) > layerOf(from) || layerOf(to) < 0)),
    [],
  );
});

test('no file of the framework imports itself by way of others, not even for a type', () => {
  // Whatever imports nothing that is left is in no circle.
  let imports = importsOf(sourcesIn('controller'));
  for (let before = 0; imports.length !== before; ) {
    before = imports.length;
    const [importing, imported] = [0, 1].map((side) => new Set(imports.map((pair) => pair[side])));
    imports = imports.filter(([from, to]) => importing.has(to) && imported.has(from));
  }
  assert.equal(imports, []);
});

test('the cycle knows no Koa and no shortcut, the edge no store, and the store no action', () => {
  const naming = (folder, pattern) =>
    sourcesIn(`controller/${folder}`).filter((file) => pattern.test(readFileSync(join(ROOT, file), 'utf8')));
  assert.ok(naming('http', /from 'koa'/).length > 0);
  assert.equal(naming('cycle', /from '(@?koa|nunjucks|node:http)|\/(shortcuts\/|locking-store)/), []);
  for (const edge of ['http', 'api'])
    assert.equal(naming(edge, /\/(shortcuts\/|locking-store|database\/transaction)|store\.change|module\.run/), []);
  assert.equal(naming('sessions', /from '@?koa|\/machine\/(action|nodes|state|results)/), []);
});

test('applications reach the framework through its public exports only', () => {
  const imports = importsOf(['config.ts', ...['actions', 'states', 'db', 'examples'].flatMap(sourcesIn)]);
  assert.ok(imports.length > 10);
  assert.equal(
    imports.filter(([, to]) => to.startsWith('controller/')),
    [],
  );
});

test.run();
