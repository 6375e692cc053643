import { execFile, execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Progress } from '../../../controller/cli/runner/progress.ts';
import { ROOT, sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const HEAD = "import { test } from 'uvu';\nimport * as assert from 'uvu/assert';\n";
const PASSING = "test('passes', () => assert.ok(true));";

function run(bodies, flags = [], env = {}) {
  const files = Object.entries(bodies).map(([name, body]) => [`test/${name}.test.ts`, HEAD + body]);
  const dir = folder({ 'package.json': '{"type":"module"}', ...Object.fromEntries(files) });
  symlinkSync(join(ROOT, 'node_modules'), join(dir, 'node_modules'));
  const command = ['controller/cli/bin.js', 'test', '--app', dir, ...flags];
  return new Promise((resolve) => {
    execFile(process.execPath, command, { cwd: ROOT, env: { ...process.env, ...env } }, (error, stdout) =>
      resolve({ code: error?.code ?? 0, stdout, last: stdout.trim().split('\n').at(-1) }),
    );
  });
}

test('a sound file passes, and the run ends with its counts', async () => {
  const { code, last } = await run({ sound: `${PASSING} test.skip('later', () => {}); test.run();` });
  assert.equal([code, last], [0, '1 passed, 0 failed, 1 skipped']);
});

test('every file runs unless --quick or --slow chooses, and a file that is named always runs', async () => {
  const sound = `${PASSING} test.run();`;
  const ran = async (...flags) =>
    (await run({ one: sound, 'two.slow': sound }, flags)).stdout.match(/(?<=^ok +test\/)\w+/gm).sort();
  assert.equal(await Promise.all([ran(), ran('--quick'), ran('--slow'), ran('--quick', 'two')]), [
    ['one', 'two'],
    ['one'],
    ['two'],
    ['two'],
  ]);
  assert.is((await run({ one: sound }, ['--quick', '--slow'])).code, 2);
});

test("a file's line tells how far the run is, and what the file printed follows it", async () => {
  const talks = "console.log('loaded'); test('talks', () => console.error('one\\ntwo')); test.run();";
  assert.match(
    (await run({ talks })).stdout,
    /^ok {3}test\/talks.test.ts \(1, \d+ ms\) {2}\[1 of 1, \d+:\d\d\]\n {5}loaded\n {5}one\n {5}two\n1 passed, 0 failed\n$/,
  );
});

test('a test that fails is followed by the errors that were logged during it, and by no others', async () => {
  const kit = join(ROOT, 'controller/testing/logged-errors.ts');
  const { stdout } = await run({
    logs: `import { noteIfFailure } from ${JSON.stringify(kit)};
      const log = (message) => noteIfFailure({ msg: 'request failed', causes: [{ name: 'Error', message, stack: '' }] });
      test('passes', () => log('expected'));
      test('fails', () => { log('out of ink'); assert.is(500, 200); });
      test.run();`,
  });
  assert.match(stdout, /The application logged:\s+request failed: Error: out of ink/);
  assert.not.match(stdout, 'Error: expected');
});

test('on a terminal, a last line names the files that are running, and is cleared before each result', () => {
  let screen = '';
  const progress = new Progress(2, { isTTY: true, columns: 30, write: (text) => (screen += text) });
  const shown = () =>
    screen.split('\n').map((line) =>
      line
        .split('\r\x1b[K')
        .at(-1)
        .replace(/\d:\d\d/, 'TIME'),
    );
  progress.begin('first.ts');
  progress.begin('second.ts');
  assert.equal(shown(), ['[0 of 2, TIME] first.ts, seco']);
  progress.finish('first.ts', 'ok');
  assert.equal(shown(), ['ok  [1 of 2, TIME]', '[1 of 2, TIME] second.ts']);
  progress.finish('second.ts', 'ok');
  progress.stop();
  assert.equal(shown(), ['ok  [1 of 2, TIME]', 'ok  [2 of 2, TIME]', '']);
});

test('--grep runs only the tests with its text in their title, and fails if there is none', async () => {
  const files = {
    one: `${PASSING} test('fails', () => assert.ok(false)); test.skip('later'); test.run();`,
    two: "test('fails too', () => assert.ok(false)); test.run();",
  };
  const [some, none] = await Promise.all([run(files, ['--grep', 'pass']), run(files, ['--grep', 'absent'])]);
  assert.equal([some.code, some.last, none.code], [0, '1 passed, 0 failed', 1]);
  assert.match(none.stdout, 'No test has "absent" in its title.');
});

test('files that share a process keep their hooks and their counts apart', async () => {
  const sound = `let calls = 0; test.before.each(() => assert.is(calls++, 0)); ${PASSING} test.run();`;
  const { stdout, last } = await run({ ...Array(9).fill(sound), last: PASSING });
  assert.equal([stdout.match(/^FAIL \S+/gm), last], [['FAIL test/last.test.ts'], '9 passed, 1 failed']);
});

test('each way in which uvu would pass in silence fails its file', async () => {
  const traps = {
    before: `test.before(() => { throw new Error('x'); }); ${PASSING} test.run();`,
    'before-each': `test.before.each(() => { throw new Error('x'); }); ${PASSING} test.run();`,
    after: `test.after(() => { throw new Error('x'); }); ${PASSING} test.run();`,
    'after-each': `test.after.each(() => { throw new Error('x'); }); ${PASSING} test.run();`,
    'non-error': "test('throws text', () => { throw 'text'; }); test.run();",
    'no-run': PASSING,
    'no-tests': 'test.run();',
    hangs: "test('hangs', () => new Promise(() => {})); test.run();",
    'throws-text': "test('any error', () => assert.throws(() => { throw new Error('a'); }, 'b')); test.run();",
    only: `test.only('one', () => {}); test.run();`,
    exits: "test('exits', () => process.exit(0)); test.run();",
    skips: "test.skip('later', () => {}); test.run();",
  };
  const { code, stdout, last } = await run(traps, ['--no-skips'], { TEST_SECONDS: '0.5' });
  assert.is(code, 1);
  assert.equal(
    Object.keys(traps).filter((name) => !new RegExp(`^FAIL .*/${name}\\.test\\.ts`, 'm').test(stdout)),
    [],
  );
  assert.match(last, /^\d+ passed, \d+ failed/);
});

test("passwords are hashed cheaply in a test's own process, and at their full cost in any other", async () => {
  const hashing = `import { hashPassword } from '${join(ROOT, 'controller/auth/passwords.ts')}';
    console.log(await hashPassword('a password'));`;
  const plain = ['--import', 'tsx/esm', '--input-type=module', '--eval', hashing];
  assert.match(execFileSync(process.execPath, plain, { cwd: ROOT, encoding: 'utf8' }), /^scrypt\$32768\$8\$3\$/);
  assert.match((await run({ hashes: `${hashing} ${PASSING} test.run();` })).stdout, ' scrypt$1024$8$1$');
});

test('a file that never yields is ended', async () => {
  const { code, last } = await run({ spins: "test('spins', () => { for (;;); }); test.run();" }, [], {
    TEST_FILE_SECONDS: '2',
  });
  assert.equal([code, last], [1, '0 passed, 1 failed']);
});

test('finding no test file fails', async () => {
  assert.is((await run({})).code, 1);
});

test.run();
