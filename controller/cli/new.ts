import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { listFiles } from '../common/files.ts';
import { StartError } from '../common/start-error.ts';
import type { Invocation } from './command.ts';
import { exampleFolder, IS_CHECKOUT, PACKAGE_ROOT, readManifest } from './installation.ts';

const NOT_COPIED = /[\\/](\.data|node_modules|tsconfig\.json)$/;

function npm(args: string[], cwd: string): string {
  // A surrounding `npm run --silent` or `npx --package` would otherwise pass its own settings on.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_(package|call|local_prefix|yes)$/i.test(name)),
  );
  const { status, stdout } = spawnSync('npm', args, {
    cwd,
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 2],
    shell: process.platform === 'win32',
  });
  if (status !== 0) throw new StartError(`"npm ${args[0]}" failed in ${cwd}.`);
  return stdout;
}

/** Where npm says that this copy came from. */
function origin(name: string): string | undefined {
  const lockfile = join(PACKAGE_ROOT, '..', '.package-lock.json');
  if (IS_CHECKOUT || !existsSync(lockfile)) return undefined;
  const entry = JSON.parse(readFileSync(lockfile, 'utf8')).packages?.[`node_modules/${name}`];
  return entry && (entry.resolved ?? 'registry');
}

/** The very package that is running. A tarball goes into the application, which then installs anywhere. */
function dependencyFor(target: string): string {
  const { name, version } = readManifest();
  const from = origin(name);
  if (from === 'registry' || from?.includes(`/${name}/-/`)) return version;
  if (from && !from.startsWith('file:')) return from;
  const vendor = join(target, 'vendor');
  mkdirSync(vendor);
  const tarball = from && resolve(PACKAGE_ROOT, '..', '..', from.slice('file:'.length));
  if (tarball && statSync(tarball, { throwIfNoEntry: false })?.isFile())
    cpSync(tarball, join(vendor, basename(tarball)));
  else npm(['pack', '--silent', '--pack-destination', vendor], PACKAGE_ROOT);
  return `file:vendor/${readdirSync(vendor)[0]}`;
}

const nameOf = (target: string): string =>
  basename(target)
    .toLowerCase()
    .replace(/[^a-z\d-]+/g, '-')
    .replace(/^-|-$/g, '') || 'application';

/** An application's name must start with a letter, which a package's need not. */
function rename(config: string, name: string): void {
  const fitting = /^[a-z]/.test(name) ? name : `app-${name}`;
  writeFileSync(config, readFileSync(config, 'utf8').replace("name: 'workshop'", `name: '${fitting}'`));
}

function projectFiles(target: string): Record<string, object | string> {
  const own = readManifest();
  const sources = listFiles(target, '.ts')
    .map((file) => readFileSync(join(target, file), 'utf8'))
    .join('\n');
  const versions = { ...own.dependencies, ...own.devDependencies };
  const needed = (always: string[], ifUsed: string[]): object =>
    Object.fromEntries(
      [...always, ...ifUsed.filter((name) => sources.includes(`'${name.replace('@types/', '')}'`))]
        .sort()
        .map((name) => [name, versions[name]]),
    );
  return {
    'package.json': {
      name: nameOf(target),
      private: true,
      type: 'module',
      engines: own.engines,
      scripts: {
        start: 'handrail start',
        dev: 'handrail dev',
        test: 'handrail test',
        check: 'handrail check --code',
      },
      dependencies: { ...needed([], ['big.js', 'stripe']), [own.name]: dependencyFor(target) },
      devDependencies: needed(
        ['@types/node', 'typescript', 'uvu'],
        ['@types/big.js', 'fast-check', 'mailparser', 'smtp-server'],
      ),
    },
    'tsconfig.json': {
      compilerOptions: {
        ...{ target: 'ES2023', module: 'NodeNext', types: ['node'], strict: true, noUncheckedIndexedAccess: true },
        ...{ verbatimModuleSyntax: true, allowImportingTsExtensions: true, skipLibCheck: true, noEmit: true },
      },
      include: ['config.ts', 'actions', 'states', 'db', 'test'],
    },
    '.gitignore': 'node_modules/\n.data/\n',
  };
}

export async function create({ words: [given = ''], flags }: Invocation): Promise<undefined> {
  const target = resolve(given);
  const source = flags.from ? exampleFolder(String(flags.from)) : join(PACKAGE_ROOT, 'controller', 'cli', 'starter');
  if (existsSync(target) && (!statSync(target).isDirectory() || readdirSync(target).some((name) => name !== '.git')))
    throw new StartError(`${target} is not an empty folder. Nothing was written.`);
  cpSync(source, target, { recursive: true, filter: (path) => !NOT_COPIED.test(path) });
  const readme = join(target, 'README.md');
  writeFileSync(readme, readFileSync(readme, 'utf8').replace(/npm run example -- \w+/, 'npm start'));
  if (!flags.from) rename(join(target, 'config.ts'), nameOf(target));
  for (const [name, content] of Object.entries(projectFiles(target)))
    writeFileSync(join(target, name), typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`);
  if (!flags['no-install']) {
    console.log('Installing dependencies…');
    npm(['install', '--include=dev', '--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'], target);
  }
  console.log(
    [
      `Made ${target}. Next:`,
      '',
      `  cd ${given}`,
      ...(flags['no-install'] ? ['  npm install'] : []),
      '  npm run dev',
      '  npm test',
    ].join('\n'),
  );
}
