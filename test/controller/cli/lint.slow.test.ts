import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { command, ROOT, sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);

const ACTION = `import { action, type Db, form, table } from 'koa-handrail';
const notes = table({ name: 'notes', form: form({}) });
const helper = async (db: Db) => db.run('select');
export const careless = action({
  async run({ db, source, user }) {
    db.run('select'); // floats
    source('archive').run('select'); // floats
    notes.remove(db, []); // floats
    helper(db).then(() => {}); // floats
    user && helper(db); // floats
    [1, 2].map(() => helper(db)); // floats
    [1, 2].forEach(async () => { await helper(db); }); // floats
    [db].forEach(helper); // floats
    const found = [1, 2].filter(async () => (await helper(db)) > 0); // floats
    found.forEach((each) => void each);
    await { forEach: (each: () => Promise<number>) => each() }.forEach(() => helper(db));
    await db.atomically(async (part) => {
      part.run('select'); // floats
    });
    let later: Promise<number>;
    later = helper(db);
    await later;
    void helper(db);
    helper(db).catch(() => {});
  },
});
`;

test("lint finds the promises that nothing waits for, and none in the starter's code", async () => {
  const app = folder({
    'actions/careless.ts': ACTION,
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({
      extends: join(ROOT, 'tsconfig.json'),
      include: ['actions', join(ROOT, 'controller/cli/starter')],
      exclude: [join(ROOT, 'controller/cli/starter/test')],
    }),
  });
  assert.match((await command(['lint', '--app', app])).stderr, 'needs TypeScript');
  symlinkSync(join(ROOT, 'node_modules'), join(app, 'node_modules'));
  const { code, json } = await command(['lint', '--app', app, '--json']);
  const marked = ACTION.split('\n').flatMap((text, index) => (text.endsWith('// floats') ? [index + 1] : []));
  assert.equal(
    [code, json.floating.map(({ file, line }) => ({ file, line }))],
    [1, marked.map((line) => ({ file: 'actions/careless.ts', line }))],
  );
  assert.equal(
    json.floating.flatMap(({ method }) => method ?? []),
    ['forEach', 'forEach', 'filter'],
  );
});

test('check --code tells what the compiler, lint and the checks of the machine find, all at once', async () => {
  const app = folder({
    'config.ts': `import { defineConfig, flow } from 'koa-handrail';
      Promise.resolve();
      const a = flow({ entry: ['get:init'], actions: { 'get:init': { to: 'lsit' } }, states: { list: {} } });
      export default defineConfig({ root: import.meta.dirname, flows: { a } });`,
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ extends: join(ROOT, 'tsconfig.json'), include: ['config.ts'] }),
  });
  symlinkSync(join(ROOT, 'node_modules'), join(app, 'node_modules'));
  const { code, stdout } = await command(['check', '--code', '--app', app]);
  assert.is(code, 1);
  for (const text of ['config.ts:2: nothing waits', `error TS2322: Type '"lsit"'`, 'Did you mean "list"?'])
    assert.match(stdout, text);
  assert.match(stdout, /\nThe check failed. See the floating promises, type errors and findings above.\n$/);

  writeFileSync(
    join(app, 'config.ts'),
    `${readFileSync(join(app, 'config.ts'), 'utf8').replace('lsit', 'list').replace('Promise', 'await Promise').replace('list: {}', "list: { allow: ['get:init'] }")} export const one: string = 1;`,
  );
  const { json, code: withTypeError } = await command(['check', '--code', '--app', app, '--json']);
  assert.equal([withTypeError, json.floating, json.typeErrors.length, json.findings], [1, [], 1, []]);
});

test.run();
