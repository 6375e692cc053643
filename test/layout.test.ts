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
  'runs',
  'sessions',
  'resources',
  'auth',
  'console',
  'cycle',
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
    [...withoutTemplates(readFileSync(join(ROOT, file), 'utf8')).matchAll(/ from '(\.[^']+)'/g)].map(([, path]) => [
      file,
      posix.join(file, '..', path),
    ]),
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
    imports.filter(([from, to]) => layerOf(from) >= 0 && layerOf(to) > layerOf(from)),
    [],
  );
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
