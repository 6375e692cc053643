// An application's TypeScript means what it means under tsx, whether or not the command can do without tsx.

import { execFile } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT, sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);

/** Its config prints `seen`, whether tsx is there, and whether it shares its framework with the command. */
const application = (top, files = {}) =>
  realpathSync(
    folder({
      'package.json': '{ "type": "module" }',
      'tsconfig.json': JSON.stringify({
        compilerOptions: { paths: { 'koa-handrail': [join(ROOT, 'controller/index.ts')], '@/*': ['./lib/*'] } },
      }),
      'config.ts': `import { mount } from 'koa-handrail';
        ${top}
        const tsx = await (0, eval)('(url) => import(url)')(new URL('probe', import.meta.url).href).then(() => true, () => false);
        console.log(JSON.stringify({ seen, tsx }));
        // The command prints only the message of an error whose class is its own.
        await mount({}, { prefix: 'wrong' });`,
      'probe.ts': '',
      ...files,
    }),
  );

const check = (cwd, env = {}, root = ROOT) =>
  new Promise((resolve) =>
    execFile(
      process.execPath,
      [join(root, 'controller/cli/bin.js'), 'check'],
      { cwd, env: { PATH: process.env.PATH, ...env } },
      (_, stdout, stderr) => resolve({ stdout, stderr }),
    ),
  );

async function load(...args) {
  const { stdout, stderr } = await check(...args);
  assert.is(stderr, 'A prefix looks like /orders, with no slash at its end, not "wrong".\n');
  return JSON.parse(stdout);
}

const packageOf = (name, manifest, files) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify(manifest),
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
});

test('paths, short imports, JSON, CommonJS, circles and the order of modules need no tsx, and leave no file', async () => {
  const root = application(
    `import './lib/env';
    import early from 'early';
    import { meta, stack, Colour } from '@/tools.js';
    import { named } from './data.json';
    import whole from './data.json' with { type: 'json' };
    import old from './old.cjs';
    import { even } from './lib';
    import * as modern from 'modern';
    if ((await import('modern')) !== modern) throw new Error('There are two copies of a package.');
    const seen = [early, meta, stack.split('\\n')[1].trim(), Colour.Green, named, whole, old, even(4), (await import('early')).default];`,
    {
      'lib/env.ts': "process.env.EARLY = 'set first';",
      'lib/tools.ts': `interface Dropped {}
        export enum Colour { Red, Green }
        export const meta = [import.meta.dirname, import.meta.filename, import.meta.url];
        function fail(): string { return new Error().stack as string; }
        export const stack = fail();`,
      'lib/index.js': "import { odd } from './odd.ts'; export const even = (n) => n === 0 || odd(n - 1);",
      'lib/odd.ts': "import { even } from '.'; export const odd = (n: number) => n !== 0 && even(n - 1);",
      'data.json': '{ "named": 1 }',
      'old.cjs': 'module.exports = __filename;',
      ...packageOf('modern', { type: 'module', main: 'index.js' }, { 'index.js': 'export const a = 1;' }),
      ...packageOf(
        'early',
        { exports: { module: './bundlers.js', default: './node.js' } },
        { 'node.js': 'module.exports = process.env.EARLY;', 'bundlers.js': '' },
      ),
    },
  );
  const [tools, TMPDIR] = [join(root, 'lib/tools.ts'), folder()];
  const meta = [join(root, 'lib'), tools, pathToFileURL(tools).href];
  const seen = [
    'set first',
    meta,
    `at fail (${tools}:4:42)`,
    1,
    1,
    { named: 1 },
    join(root, 'old.cjs'),
    true,
    'set first',
  ];
  assert.equal(await load(root, { TMPDIR }), { seen, tsx: false });
  assert.equal(readdirSync(TMPDIR), []);
});

test('what finds a source while it runs, or is a package that Node cannot load, is left to tsx', async () => {
  const files = {
    'parts/a.ts': 'export const seen: number = 1;',
    ...packageOf('loose', { type: 'module', main: 'index.js' }, { 'index.js': "import './b';", 'b.js': '' }),
    ...packageOf(
      'typed',
      { type: 'module', main: 'index.ts' },
      { 'index.ts': 'export enum A {}; export const seen = 1;' },
    ),
  };
  for (const top of [
    "const { seen } = await import('./parts/a.ts');",
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source text
    'const { seen } = await import(`./parts/${"A".toLowerCase()}.ts`);',
    "const { seen } = await import(import.meta.dirname + '/parts/a.ts');",
    "const seen = Number(import.meta.resolve('./parts/a.ts') === new URL('parts/a.ts', import.meta.url).href);",
    "import { seen } from 'typed'; import 'loose';",
    "const [{ seen }] = await Promise.all([import('typed'), import('loose'), import('loose')]);",
  ])
    assert.equal(await load(application(`import './parts/a.ts'; ${top}`, files)), { seen: 1, tsx: true }, top);
});

test('a package can load a source that nothing imports, and a file of types alone needs no tsx', async () => {
  const loader = packageOf('loader', { main: 'index.js' }, { 'index.js': 'exports.load = (url) => import(url);' });
  const top =
    "import { load } from 'loader'; const { seen } = await load(new URL('steps/1.ts', import.meta.url).href);";
  const loading = application(top, { ...loader, 'steps/1.ts': 'export const seen: number = 1;' });
  assert.equal(await load(loading), { seen: 1, tsx: true });
  const typed = application('const seen = 2;', {
    'lib/types.ts': "// Types.\nimport type { Db } from 'koa-handrail'; export type A = Db;",
    'test/helper.ts': 'export const a = 1;',
  });
  assert.equal(await load(typed), { seen: 2, tsx: false });
});

test('a module runs once, by however many names it is imported', async () => {
  const files = {
    'lib/count.js': 'globalThis.runs = (globalThis.runs ?? 0) + 1;',
    'lib/other.js': "import './count.js';",
  };
  for (const name of ['@/count.js', '@/other.js']) {
    const root = application(`import './lib/count.js'; import '${name}'; const seen = globalThis.runs;`, files);
    assert.is((await load(root)).seen, 1, name);
  }
});

test('a mistake names the source file and its line', async () => {
  const thrown = application("import './a.ts';", { 'a.ts': "type A = 1;\n\nthrow new Error('Wrong');" });
  const unreadable = application("import './a.ts';", { 'a.ts': '\nconst = 1;' });
  const unlinked = application("import { absent } from './probe.ts'; absent();");
  assert.match((await check(thrown)).stderr, `${thrown}/a.ts:3:7`);
  const [syntax, link] = [(await check(unreadable)).stderr, (await check(unlinked)).stderr];
  assert.match(syntax, `${unreadable}/a.ts:2:6: syntax error: `);
  assert.match(link, "'./probe.ts' does not provide an export named 'absent'");
  assert.not.match(syntax + link, /^ +at /m);
});

test('a checkout follows each edit to the framework, and runs where it can write nothing', async () => {
  const copy = realpathSync(folder());
  for (const name of ['controller', 'package.json', 'package-lock.json', 'tsconfig.json'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  mkdirSync(join(copy, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((each) => each !== '.cache'))
    symlinkSync(join(ROOT, 'node_modules', name), join(copy, 'node_modules', name));
  const root = application('const seen = globalThis.edition;', {
    'tsconfig.json': JSON.stringify({
      compilerOptions: { paths: { 'koa-handrail': [`${copy}/controller/index.ts`] } },
    }),
  });
  for (const edition of [1, 2]) {
    appendFileSync(join(copy, 'controller/index.ts'), `globalThis.edition = ${edition};`);
    assert.equal(await load(root, {}, copy), { seen: edition, tsx: false });
  }
  // A file in a folder's place stops even root.
  rmSync(join(copy, 'node_modules/.cache'), { recursive: true });
  writeFileSync(join(copy, 'node_modules/.cache'), '');
  assert.equal(await load(root, { TMPDIR: join(copy, 'package.json') }, copy), { seen: 2, tsx: true });
});

test.run();
