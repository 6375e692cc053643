import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../controller/files.ts';
import { defaultLimits } from '../controller/limits.ts';
import { ROOT, sandbox } from './support/processes.ts';

const { folder } = sandbox(test);
const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const node = (...args) => spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });

test("the guide's application compiles, and passes its own test", () => {
  const files = [...read('docs/guide.md').matchAll(/```\w+ file=(\S+)\n(.*?)```/gs)].map(([, name, text]) => [
    name,
    text,
  ]);
  const tsconfig = { extends: join(ROOT, 'tsconfig.json'), include: ['config.ts', 'test'] };
  const app = folder({
    ...Object.fromEntries(files),
    'package.json': '{"type":"module"}',
    'tsconfig.json': JSON.stringify(tsconfig),
  });
  mkdirSync(join(app, 'node_modules'));
  symlinkSync(ROOT, join(app, 'node_modules/koa-handrail'));
  for (const name of ['uvu', '@types']) symlinkSync(join(ROOT, 'node_modules', name), join(app, 'node_modules', name));

  const { status, stdout } = node('node_modules/typescript/bin/tsc', '-p', app);
  assert.equal([status, stdout], [0, '']);
  assert.match(node('--import', 'tsx', 'test/support/run.ts', '--dir', app).stdout, /^1 passed, 0 failed$/m);
});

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
