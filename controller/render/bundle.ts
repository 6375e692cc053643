import { basename, dirname, join, relative, resolve } from 'node:path';
import type * as esbuild from 'esbuild';
import { ownEsbuild, withEsbuild } from '../common/esbuild.ts';
import type { Finding } from '../common/finding.ts';
import { modulesAbove } from './locate.ts';

const OPTIONS = {
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox128', 'safari17.5'] as string[],
  charset: 'utf8',
  // At the end they would come with the paths of their files.
  legalComments: 'inline',
  write: false,
  logLevel: 'silent',
} as const;

const PUBLIC_FILES = 'woff2 woff ttf otf eot svg png jpg jpeg gif webp avif ico'.split(' ');

/** Joins and minifies scripts or stylesheets, with whatever they import. What the scripts export, the bundle exports. */
export async function bundle(paths: readonly string[], kind: 'js' | 'css'): Promise<Buffer> {
  const imports = paths.map((path) => `${kind === 'css' ? '@import' : 'export * from'} ${JSON.stringify(path)};`);
  const { outputFiles } = await withEsbuild(({ build }) =>
    build({ ...OPTIONS, stdin: { contents: imports.join('\n'), loader: kind, resolveDir: import.meta.dirname } }),
  );
  return Buffer.from(outputFiles[0]?.contents ?? []);
}

export interface Built {
  text: string;
  /** The fonts and pictures that a stylesheet names, by the address that it now has for each. */
  files: [name: string, body: Buffer][];
}

/**
 * Bundles one file at once. Only the result can tell the fingerprint of a file that may import anything, and its
 * mistakes are better found at start than by a browser. A `closed` script can be joined to another.
 */
export function bundleNow(
  path: string,
  kind: 'module' | 'closed' | 'css',
  root: string,
  findings: Finding[],
  external: string[] = [],
): Built {
  const folder = dirname(path);
  const outfile = join(folder, kind === 'css' ? 'bundle.out.css' : 'bundle.out.js');
  const ofStyles = {
    loader: Object.fromEntries(PUBLIC_FILES.map((extension) => [`.${extension}`, 'file' as const])),
    assetNames: '[name]-[hash]',
    outfile,
    external,
  };
  try {
    const { outputFiles } = ownEsbuild().buildSync({
      ...OPTIONS,
      ...(kind === 'css' && ofStyles),
      ...(kind === 'closed' && { format: 'iife' }),
      entryPoints: [path],
      absWorkingDir: folder,
      // A theme that is linked from elsewhere still finds the application's packages.
      nodePaths: modulesAbove(root),
    });
    const main = outputFiles.find((file) => kind !== 'css' || file.path === outfile);
    const others = outputFiles.filter((file) => file !== main);
    return { text: main?.text ?? '', files: others.map((file) => [basename(file.path), Buffer.from(file.contents)]) };
  } catch (error) {
    const { errors } = error as Partial<esbuild.BuildFailure>;
    if (!errors) throw error;
    // An address such as url(/assets/font.woff2) names no file. A pattern for them all would match every path on the disk too.
    const fixed = errors.flatMap(({ text }) => /^Could not resolve "(\/.*)"$/.exec(text)?.[1] ?? []);
    if (kind === 'css' && fixed.length > 0 && external.length === 0)
      return bundleNow(path, kind, root, findings, fixed);
    for (const { text, location } of errors) {
      const file = relative(root, resolve(folder, location?.file ?? path)) + (location ? `:${location.line}` : '');
      const hint = 'Mend it, or install what it imports. It is bundled for browsers, which have no modules of Node.';
      findings.push({ id: 'broken-bundle', file, path: '', problem: text, hint });
    }
    return { text: '', files: [] };
  }
}
