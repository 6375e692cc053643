import { ConfigError, type Finding } from '../finding.ts';
import { loadCatalogues } from '../i18n/catalogue.ts';
import { Translator } from '../i18n/translator.ts';
import { Addresses } from '../machine/addresses.ts';
import { isObject } from '../machine/checks/checker.ts';
import { checkConfig, isLocale } from '../machine/checks/config.ts';
import { checkRuns } from '../machine/checks/runs.ts';
import { compile } from '../machine/compile.ts';
import type { Config } from '../machine/config.ts';
import { Assets } from '../render/assets.ts';
import { installHelpers } from '../render/renderer.ts';
import type { Stage } from '../render/scene.ts';
import { Views } from '../render/views.ts';
import { StartError } from '../start-error.ts';

/** An application that is checked and compiled, but has no database yet. */
export interface Prepared extends Stage {
  config: Config;
  translators: ReadonlyMap<string, Translator>;
}

/** Reads the views and the messages, and checks the config against them. All findings are thrown together. */
export function prepare(config: Config, production: boolean): Prepared {
  if (!isObject(config)) throw new StartError('config.ts must have `export default defineConfig({ … })`.');
  const strict = !production;
  const findings: Finding[] = [];
  // Whatever is wrong with these two is reported by the checks, with everything else.
  const root = typeof config.root === 'string' ? config.root : process.cwd();
  const declared = Array.isArray(config.locales) ? config.locales.filter(isLocale) : [];
  const locales = declared.length > 0 ? declared : ['en'];

  const views = new Views(root, strict, findings);
  const catalogues = loadCatalogues(root, locales, findings);
  const messages = new Set(catalogues.get(locales[0] as string)?.keys());
  const mistakes = checkConfig(config, {
    production,
    views: views.names,
    zonesOf: (layout) => views.zonesOf(layout),
    messages,
  });
  const machine = mistakes.length === 0 ? compile(config) : undefined;
  findings.unshift(...(machine ? checkRuns(machine) : mistakes));
  if (!machine || findings.length > 0) throw new ConfigError(findings);

  installHelpers(views);
  return {
    config,
    machine,
    views,
    assets: new Assets(root),
    addresses: new Addresses(),
    locales,
    timeZone: config.timeZone,
    strict,
    translators: new Map([...catalogues].map(([locale, texts]) => [locale, new Translator(locale, texts, strict)])),
  };
}
