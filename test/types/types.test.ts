// The other files here are compiled, not run. A line that ends in `// error: TEXT` must be a compile error whose
// first line mentions TEXT, and no other line may be one.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../../controller/common/files.ts';
import { ROOT } from '../support/processes.ts';

const folder = import.meta.dirname;
const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
const { stdout } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], {
  cwd: folder,
  encoding: 'utf8',
});
const errors = [...stdout.matchAll(/^(\S+)\((\d+),\d+\): error (.*)/gm)].map(([, file, line, text]) => ({
  place: `${file}:${line}`,
  text,
}));

const expected = listFiles(folder, '.ts')
  .filter((file) => !file.endsWith('.test.ts'))
  .flatMap((file) =>
    readFileSync(join(folder, file), 'utf8')
      .split('\n')
      .flatMap((line, index) => {
        const [code, mention] = line.split(' // error: ');
        return mention ? [{ place: `${file}:${index + 1}`, code: code.trim(), mention }] : [];
      }),
  );

for (const { place, code, mention } of expected) {
  test(`${place} does not compile: ${code}`, () => {
    assert.match(errors.find((error) => error.place === place)?.text ?? 'no error on that line', mention);
  });
}

test('every other line compiles', () => {
  assert.ok(expected.length > 30);
  assert.equal(
    errors.filter(({ place }) => !expected.some((line) => line.place === place)),
    [],
  );
});

test.run();
