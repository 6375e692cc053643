// Compiles each of an application's modules to a file of its own, so that they run in the order that they would as sources.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildOptions, OnResolveArgs, Plugin, ResolveResult } from 'esbuild';
import { withEsbuild } from '../../common/esbuild.ts';
import { unimportedSource } from './unimported.ts';

const META_LINE = '/*import.meta*/';
/** The global function, under `Symbol.for`, that compiled code calls to import a package while it runs. */
export const IMPORT_LATER = 'handrail.importLater';

function nearest(name: string, folder: string): string | undefined {
  if (existsSync(join(folder, name))) return join(folder, name);
  return dirname(folder) === folder ? undefined : nearest(name, dirname(folder));
}

const manifestOf = (path: string): string | undefined => nearest('package.json', dirname(path));

function isEsModule(path: string): boolean {
  if (/\.[cm][jt]s$/.test(path)) return /\.m.s$/.test(path);
  const manifest = manifestOf(path);
  return manifest !== undefined && JSON.parse(readFileSync(manifest, 'utf8')).type === 'module';
}

/** Node loads the rest as they are: packages, CommonJS, and JSON that is imported as such. */
function needsCompiling(path: string, { path: specifier, with: attributes }: OnResolveArgs): boolean {
  if (path.endsWith('.json')) return attributes.type !== 'json';
  if (/[\\/]node_modules[\\/]/.test(path) && !specifier.startsWith('.')) return false;
  if (/\.([cm]?ts|[jt]sx)$/.test(path)) return true;
  return specifier.startsWith('.') && isEsModule(path);
}

/** Whether Node, left to load this import, might need tsx for it or for what it imports. */
const mayNeedTsx = (path: string, { path: specifier }: OnResolveArgs): boolean =>
  !/^koa-handrail(\/|$)/.test(specifier) && !path.endsWith('.json') && (/\.[cm]?tsx?$/.test(path) || isEsModule(path));

/** A module that exports `then` makes `import()` give what that gives. */
function throughImportLater(url: string): string {
  const imported = `globalThis[Symbol.for('${IMPORT_LATER}')](${JSON.stringify(url)})`;
  return `data:text/javascript,${encodeURIComponent(`export const then = (...next) => ${imported}.then(...next);`)}`;
}

/** As Node resolves and tsx compiles, with the tsconfig.json of the present folder. */
function buildOptions(): BuildOptions {
  const tsconfig = process.env.TSX_TSCONFIG_PATH ?? nearest('tsconfig.json', process.cwd());
  return {
    ...(tsconfig ? { tsconfig: resolve(tsconfig) } : { tsconfigRaw: {} }),
    platform: 'node',
    conditions: ['module-sync', 'node-addons'],
    mainFields: ['main'],
    format: 'esm',
    target: `node${process.versions.node}`,
    bundle: true,
    treeShaking: false,
    keepNames: true,
    banner: { js: META_LINE },
    sourcemap: 'inline',
    sourcesContent: false,
    metafile: true,
    write: false,
    logLevel: 'silent',
    logOverride: { 'unsupported-dynamic-import': 'error' },
  };
}

function withOwnMeta(code: string, filename: string): string {
  const meta = { url: pathToFileURL(filename).href, filename, dirname: dirname(filename) };
  return code.replace(META_LINE, () => `Object.assign(import.meta, ${JSON.stringify(meta)});`);
}

/**
 * Writes a module and all that it imports into a folder, and gives its URL there. It throws if they have a mistake,
 * or might look for a source while they run. `redirects` has URLs to import in place of others.
 */
export function compileSources(entry: string, folder: string, redirects: Record<string, string>): Promise<string> {
  const outputs = new Map<string, string>();
  const waiting: string[] = [];
  const packagesLeftToNode = new Set<string | undefined>();
  const urlOf = (path: string): string => {
    if (!outputs.has(path)) {
      if (!path.endsWith('.json') && !isEsModule(path)) throw new Error(`${path} is CommonJS.`);
      outputs.set(path, join(folder, `${outputs.size}-${basename(path)}.mjs`));
      waiting.push(path);
    }
    return pathToFileURL(outputs.get(path) as string).href;
  };

  const linker: Plugin = {
    name: 'linker',
    setup(build) {
      const resolved = new Map<string, Promise<ResolveResult>>();
      build.onResolve({ filter: /^/ }, async (asked) => {
        const { path: specifier, kind, importer, resolveDir, pluginData } = asked;
        if (kind === 'entry-point' || pluginData) return undefined;
        if (kind === 'require-call') throw new Error(`${importer} calls require().`);
        const key = `${resolveDir}\0${specifier}`;
        if (!resolved.has(key))
          resolved.set(key, build.resolve(specifier, { kind, importer, resolveDir, pluginData: true }));
        const found = await (resolved.get(key) as Promise<ResolveResult>);
        if (found.errors.length > 0 || found.suffix) throw new Error(`${specifier} is not a file.`);
        if (found.external) return { path: found.path, external: true };
        const url = pathToFileURL(found.path).href;
        if (redirects[url]) return { path: redirects[url], external: true };
        if (needsCompiling(found.path, asked)) {
          if (kind === 'dynamic-import') throw new Error(`${specifier} is imported later.`);
          return { path: urlOf(found.path), external: true };
        }
        if (!mayNeedTsx(found.path, asked)) return { path: url, external: true };
        packagesLeftToNode.add(manifestOf(found.path));
        return { path: kind === 'dynamic-import' ? throughImportLater(url) : url, external: true };
      });
    },
  };

  return withEsbuild(async (esbuild) => {
    const options = { ...buildOptions(), outdir: folder, outExtension: { '.js': '.mjs' }, plugins: [linker] };
    const url = urlOf(entry);
    while (waiting.length > 0) {
      const paths = waiting.splice(0);
      const entryPoints = paths.map((path) => ({ in: path, out: basename(outputs.get(path) as string, '.mjs') }));
      const { outputFiles = [], metafile } = await esbuild.build({ ...options, entryPoints });
      // esbuild follows an import such as `./parts/${name}.ts` to every file that might be meant.
      if (Object.keys(metafile?.inputs ?? {}).length > paths.length) throw new Error('An import has a variable.');
      for (const path of paths) {
        const output = outputs.get(path) as string;
        const code = outputFiles.find((file) => basename(file.path) === basename(output))?.text as string;
        if (/import\.meta(?!\.(url|dirname|filename)\b|\*)/.test(code)) throw new Error(`${path} may resolve a path.`);
        writeFileSync(output, withOwnMeta(code, path));
      }
    }
    // Node might load a second copy of it, with variables of its own.
    const twice = [...outputs.keys()].find((path) => packagesLeftToNode.has(manifestOf(path)));
    if (twice) throw new Error(`Only part of the package of ${twice} is compiled.`);
    const unimported = await unimportedSource(esbuild, dirname(entry), (path) => outputs.has(path));
    if (unimported) throw new Error(`A package may load ${unimported}.`);
    return url;
  });
}
