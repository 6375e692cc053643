// Makes dist/: the framework as JavaScript with declarations, beside the templates, styles and SQL that it reads.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..', '..');
const [source, dist] = [join(root, 'controller'), join(root, 'dist')];
const compiler = join(root, 'node_modules', 'typescript', 'bin', 'tsc');

// npm also runs this after installing a checkout, which needs no build and may have no compiler.
if (process.env.npm_command === 'pack' || existsSync(compiler)) {
  if (!existsSync(compiler)) await import('./install.js');
  rmSync(dist, { recursive: true, force: true });
  execFileSync(process.execPath, [compiler, '-p', source], { stdio: ['ignore', 2, 2] });
  const isForCheckout = /(\.ts|tsconfig\.json|cli[\\/](starter|(bin|build|install)\.js))$/;
  cpSync(source, dist, { recursive: true, filter: (path) => !isForCheckout.test(path) });
}
