import type { Config } from '../../machine/config.ts';
import { locate } from '../../render/locate.ts';

/** The files and folders that a config names, apart from installed packages. The config has not been checked yet. */
export function pathsNamedBy(config: Config | undefined): string[] {
  const { root, templates, assets, script } = config ?? {};
  if (typeof root !== 'string') return [];
  return ['views', templates, Object.values(assets ?? {}), script]
    .flat()
    .flatMap((name) => (typeof name === 'string' && locate(name, [root])) || [])
    .filter((path) => !/[\\/]node_modules[\\/]/.test(path));
}
