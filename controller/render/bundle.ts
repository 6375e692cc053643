const TARGET = ['chrome123', 'firefox128', 'safari17.5'];

/** Joins and minifies scripts or stylesheets, with whatever they import. What the scripts export, the bundle exports. */
export async function bundle(paths: readonly string[], kind: 'js' | 'css'): Promise<Buffer> {
  const { build } = await import('esbuild');
  const imports = paths.map((path) => `${kind === 'css' ? '@import' : 'export * from'} ${JSON.stringify(path)};`);
  const { outputFiles } = await build({
    stdin: { contents: imports.join('\n'), loader: kind, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    target: TARGET,
    charset: 'utf8',
    write: false,
    logLevel: 'silent',
  });
  return Buffer.from(outputFiles[0]?.contents ?? []);
}
