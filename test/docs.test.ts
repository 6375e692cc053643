import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import nunjucks from 'nunjucks';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../controller/common/files.ts';
import { defaultLimits } from '../controller/common/limits.ts';
import { ROOT } from './support/processes.ts';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');

const PAGES = ['README.md', ...listFiles(join(ROOT, 'docs'), '.md').map((name) => `docs/${name}`)];
// Those with `file=` or `patch=` are followed by the test of the package.
const blocks = PAGES.flatMap((page) => [
  ...read(page).matchAll(/^```(ts|njk|sql|json|css)(?: from=(\S+))?\n(.*?)^```/gms),
]);

const linksOf = (page) =>
  [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => [
    path ? join(dirname(page), path) : page,
    anchor,
  ]);

test('every line of code is in the file that its block names, or among the compiled examples', () => {
  const excerpts = blocks.filter(([, language, file]) => file || language === 'ts' || language === 'sql');
  assert.ok(excerpts.length > 20);
  for (const [, , file = 'test/types/manual.ts', excerpt] of excerpts) {
    const source = read(file);
    assert.equal(
      excerpt.split('\n').filter((line) => !source.includes(line.trim())),
      [],
      file,
    );
  }
});

test('only the pages that the test of the package follows have blocks to be saved or applied', () => {
  assert.equal(
    PAGES.filter((page) => /^```\w+ (file|patch)=/m.test(read(page))),
    ['docs/add-an-action.md', 'docs/tutorial.md'],
  );
});

test('every template compiles', () => {
  const templates = blocks.filter(([, language]) => language === 'njk');
  assert.ok(templates.length > 3);
  for (const [, , , source] of templates) nunjucks.compile(source, undefined, undefined, true);
});

test('links lead to files and headings that exist, and so do the tests that the promises name', () => {
  const anchors = (file) =>
    read(file)
      .match(/^#+ .*/gm)
      .map((line) =>
        line
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const tests = read('docs/promises.md')
    .match(/[\w./-]+\.test\.ts/g)
    .map((file) => [`test/${file}`]);
  assert.equal(
    [...PAGES.flatMap(linksOf), ...tests].filter(
      ([file, anchor]) => !existsSync(join(ROOT, file)) || (anchor && !anchors(file).includes(anchor)),
    ),
    [],
  );
});

test("the README's index links to every page, in whichever folder", () => {
  const linked = ['README.md', ...linksOf('README.md').map(([file]) => file)];
  assert.equal(
    PAGES.filter((page) => !linked.includes(page)),
    [],
  );
});

test('every limit is documented', () => {
  assert.equal(
    Object.keys(defaultLimits).filter((name) => !read('docs/settings.md').includes(`\`${name}\``)),
    [],
  );
});

test.run();
