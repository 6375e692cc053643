import { spawnSync } from 'node:child_process';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../../support/processes.ts';

const SCRIPT = `
  import { createLog } from './controller/application/log.ts';
  const causes = [{ name: 'DatabaseError', message: 'no column\\x1b[2J', sql: 'select emial', at: 'book.ts:9', stack: '' }];
  for (const [isTTY, production] of [[true, true], [false, false], [true, false]]) {
    process.stdout.isTTY = isTTY;
    createLog('warn', production).error({ request: 'r1', causes }, 'request failed');
  }`;

test('the log is text on a terminal outside production, and otherwise JSON', () => {
  const args = ['--import', 'tsx', '--input-type=module', '-e', SCRIPT];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
  const [inProduction, piped, ...text] = stdout.replace(/^\d\d:\d\d:\d\d /m, '').split('\n');
  assert.equal(
    text,
    [
      'ERROR request failed request="r1"',
      '  DatabaseError: no column [2J',
      '    SQL: select emial',
      '    at book.ts:9',
      '',
    ],
    stderr,
  );
  for (const line of [inProduction, piped]) assert.is(JSON.parse(line).causes[0].sql, 'select emial');
});

test.run();
