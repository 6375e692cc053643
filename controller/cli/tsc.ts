import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Invocation } from './command.ts';

/** Runs the application's own `tsc`. */
export function compileTypes({ folder, report }: Invocation): number {
  const manifest = createRequire(join(folder, 'tsconfig.json')).resolve('typescript/package.json');
  const tsc = join(dirname(manifest), 'bin', 'tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '--noEmit', '--pretty', 'false'], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  // A message goes on in indented lines.
  const typeErrors = status === 0 ? [] : `${stdout}${stderr}`.trim().split(/\r?\n(?=\S)/);
  report({ typeErrors }, status === 0 ? 'No type errors.' : typeErrors.join('\n'));
  return status === 0 ? 0 : 1;
}
