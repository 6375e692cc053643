import { existsSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Finding } from '../common/finding.ts';
import type { Config } from '../machine/config.ts';
import { Assets } from './assets.ts';
import { type Built, bundleNow } from './bundle.ts';
import { Declared } from './declared.ts';
import { addFilters } from './filters.ts';
import { isFolder, locate } from './locate.ts';
import { installHelpers } from './renderer.ts';
import { Views } from './views.ts';

/** All that an application's pages are made from. */
export interface Appearance {
  views: Views;
  assets: Assets;
  /** The folders that hold the themes' messages. */
  themeMessages: string[];
  /** Every folder and file that `templates` and `assets` name was found. */
  hasAllFolders: boolean;
}

export function loadAppearance(config: Config, root: string, strict: boolean, findings: Finding[]): Appearance {
  const earlier = findings.length;
  const declared = new Declared(config, root, findings);
  const hasAllFolders = findings.length === earlier;
  // What a missing package leads to would only hide that it is missing.
  const consequences = hasAllFolders ? findings : [];
  const ofViews: Finding[] = [];
  const views = new Views(root, strict, ofViews, declared.folders);
  for (const finding of ofViews) (finding.id === 'missing-template' ? consequences : findings).push(finding);
  installHelpers(views);
  if (config.filters !== undefined) addFilters(views, config.filters, findings);

  const build = (path: string, kind: 'closed' | 'css'): Built | undefined =>
    existsSync(path) ? bundleNow(path, kind, root, consequences) : undefined;
  const themes = declared.themes.map((folder) => ({
    folder,
    style: build(join(folder, 'theme.css'), 'css'),
    script: build(join(folder, 'theme.js'), 'closed'),
  }));
  const script = config.script === undefined ? undefined : buildScript(config.script, root, findings);
  return {
    views,
    hasAllFolders,
    assets: new Assets(root, { files: declared.assets, themes, script }),
    themeMessages: declared.themes.map((folder) => join(folder, 'messages')),
  };
}

function buildScript(name: unknown, root: string, findings: Finding[]): Built | undefined {
  const hint = "Give a JavaScript or TypeScript file's path from the folder of config.ts, such as 'browser/main.ts'.";
  const isScript = typeof name === 'string' && /^\.(m?[jt]s|[jt]sx)$/.test(extname(name));
  const path = isScript && locate(name, [root]);
  if (path && !isFolder(path)) return bundleNow(path, 'module', root, findings);
  const [id, problem] = isScript ? ['missing-file', `no file "${name}"`] : ['wrong-type', 'not a valid value'];
  findings.push({ id, path: 'script', problem, hint });
  return undefined;
}
