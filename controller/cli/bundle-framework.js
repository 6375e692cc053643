// Joins the framework's modules into a few files, since Node takes longer to find and link hundreds than to run them.
// Plain JavaScript: it runs before anything can load TypeScript.
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';

const SOURCE = join(import.meta.dirname, '..');
const CACHE = join(SOURCE, '..', 'node_modules', '.cache', 'handrail');
/** A process may need a file of its bundle long after newer ones are made. */
const BUNDLES_KEPT = 20;

const modulesIn = (folder) =>
  readdirSync(join(SOURCE, folder), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => join(folder, file))
    .sort();

/** Gives each module the `import.meta` that it would have as a file of its own, in the folder at the URL `home`. */
const ownMeta = ({ transform }, home, extension) => ({
  name: 'own-meta',
  setup(build) {
    build.onResolve({ filter: /^own-meta$/ }, () => ({ path: 'meta', namespace: 'own-meta' }));
    build.onLoad({ filter: /^/, namespace: 'own-meta' }, () => ({
      contents: `import { dirname } from 'node:path';
        import { fileURLToPath } from 'node:url';
        export function metaOf(file) {
          const url = new URL(file, new URL(${JSON.stringify(home)}, import.meta.url)).href;
          const filename = fileURLToPath(url);
          const resolve = (name) => import.meta.resolve(name.startsWith('.') ? new URL(name, url).href : name);
          return { url, filename, dirname: dirname(filename), resolve };
        }`,
    }));
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = readFileSync(path, 'utf8');
      if (!source.includes('import.meta')) return undefined;
      const file = relative(SOURCE, path).replaceAll(sep, '/').replace(/\.ts$/, extension);
      const { code } = await transform(source, {
        loader: 'ts',
        sourcefile: path,
        sourcemap: 'inline',
        define: { 'import.meta': 'ownMeta' },
        banner: `import { metaOf } from 'own-meta'; const ownMeta = metaOf(${JSON.stringify(file)});`,
      });
      return { contents: code, loader: 'js' };
    });
  },
});

/** `isPackage` says that the templates, styles and SQL will lie beside the bundle. Otherwise it reads the checkout's. */
export async function bundleFramework(outdir, isPackage, otherEntries = []) {
  const esbuild = await import('esbuild');
  // The test runner starts its modules by path.
  const entries = ['index.ts', 'testing/index.ts', 'cli/main.ts', ...(isPackage ? modulesIn('cli/runner') : [])];
  try {
    await esbuild.build({
      absWorkingDir: SOURCE,
      entryPoints: [
        ...[...entries, ...otherEntries].map((file) => ({ in: `./${file}`, out: file.replace(/\.ts$/, '') })),
        // As an entry, it lands in the top folder.
        { in: 'own-meta', out: 'meta' },
      ],
      outdir,
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      packages: 'external',
      sourcemap: !isPackage,
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [isPackage ? ownMeta(esbuild, './', '.js') : ownMeta(esbuild, `${pathToFileURL(SOURCE)}/`, '.ts')],
    });
  } finally {
    await esbuild.stop();
  }
}

function fingerprint() {
  const hash = createHash('sha256').update(SOURCE);
  for (const file of [...modulesIn('.'), 'cli/bundle-framework.js', '../tsconfig.json', '../package-lock.json'])
    hash.update(`\0${file}\0`).update(readFileSync(join(SOURCE, file)));
  return hash.digest('hex').slice(0, 24);
}

function removeOldBundles() {
  const madeAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const newestFirst = readdirSync(CACHE)
    .map((name) => join(CACHE, name))
    .sort((a, b) => madeAt(b) - madeAt(a));
  for (const path of newestFirst.slice(BUNDLES_KEPT)) rmSync(path, { recursive: true, force: true });
}

/** The folder of a checkout's bundle. It is named by all that goes into it, so it is never out of date. */
export async function cachedBundle() {
  const name = fingerprint();
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;

  mkdirSync(CACHE, { recursive: true });
  removeOldBundles();
  const draft = `${folder}-${randomUUID()}`;
  mkdirSync(draft);
  try {
    await bundleFramework(draft, false);
    if (fingerprint() !== name) throw new Error('A file changed while it was being bundled.');
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    // Another process may have finished first.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
