import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../controller/files.ts';
import { defaultLimits } from '../controller/limits.ts';
import { ROOT } from './support/processes.ts';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');

test("every line of the README's excerpts is in the file that it names", () => {
  const excerpts = [...read('README.md').matchAll(/\[`(\S+)`\]\(\1\)[^`]*```\w+\n(.*?)```/gs)];
  assert.is(excerpts.length, 3);
  for (const [, file, excerpt] of excerpts) {
    const source = read(file);
    assert.equal(
      excerpt.split('\n').filter((line) => !source.includes(line.trim())),
      [],
    );
  }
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
  const links = ['README.md', ...listFiles(join(ROOT, 'docs'), '.md').map((name) => `docs/${name}`)].flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]+)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => [
      join(dirname(page), path),
      anchor,
    ]),
  );
  const tests = read('docs/promises.md')
    .match(/[\w/-]+\.test\.ts/g)
    .map((file) => [`test/${file}`]);
  assert.equal(
    [...links, ...tests].filter(
      ([file, anchor]) => !existsSync(join(ROOT, file)) || (anchor && !anchors(file).includes(anchor)),
    ),
    [],
  );
});

test('every limit is documented', () => {
  assert.equal(
    Object.keys(defaultLimits).filter((name) => !read('docs/running.md').includes(`\`${name}\``)),
    [],
  );
});

test.run();
