// Each folder here is the example of the page of that name in docs/how-to/.

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../controller/analysis/check.ts';
import { listFiles } from '../../controller/common/files.ts';
import { ROOT } from '../support/processes.ts';

const here = import.meta.dirname;
const names = readdirSync(here).filter((name) => !name.includes('.'));

test('the examples and the starter compile, with their tests', () => {
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { status, stdout } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], { cwd: here, encoding: 'utf8' });
  assert.equal([status, stdout], [0, '']);
});

for (const name of names) {
  test(`${name}: check has nothing to say`, async () => {
    const config = (await import(join(here, name, 'config.ts'))).default;
    assert.equal(checkApplication(config, false), { findings: [], warnings: [] });
  });

  test(`${name}: its page shows each file whole, apart from the tests`, () => {
    const page = readFileSync(join(ROOT, 'docs/how-to', `${name}.md`), 'utf8');
    const isShown = (file) =>
      page.includes(` from=test/how-to/${name}/${file}\n${readFileSync(join(here, name, file), 'utf8')}\`\`\``);
    assert.equal(
      listFiles(join(here, name)).filter((file) => !/^(test|\.data)\//.test(file) && !isShown(file)),
      [],
    );
  });
}

test.run();
