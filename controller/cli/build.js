// Makes dist/: the framework as JavaScript with declarations, beside the templates, styles and SQL that it reads.
// Arguments name further modules to keep importable, such as application/open.ts for a benchmark.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bundleFramework } from './bundle-framework.js';

const root = join(import.meta.dirname, '..', '..');
const [source, dist] = [join(root, 'controller'), join(root, 'dist')];
const compiler = join(root, 'node_modules', 'typescript', 'bin', 'tsc');

// npm also runs this after installing a checkout, which needs no build and may have no compiler.
if (process.env.npm_command === 'pack' || existsSync(compiler)) {
  if (!existsSync(compiler)) await import('./install.js');
  rmSync(dist, { recursive: true, force: true });
  execFileSync(process.execPath, [compiler, '-p', source, '--emitDeclarationOnly'], { stdio: ['ignore', 2, 2] });
  await bundleFramework(dist, true, process.argv.slice(2));
  const isForCheckout = /(\.ts|tsconfig\.json|cli[\\/](starter|(bin|build|bundle-framework|install)\.js))$/;
  cpSync(source, dist, { recursive: true, filter: (path) => !isForCheckout.test(path) });
}
