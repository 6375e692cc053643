import { flawsOf, warningsOf } from '../analysis/check.ts';
import { examine } from '../analysis/examine.ts';
import { ConfigError, type Finding } from '../common/finding.ts';
import { Translator } from '../i18n/translator.ts';
import { Addresses } from '../machine/addresses.ts';
import type { Config } from '../machine/config.ts';
import type { Site } from '../render/rendering.ts';

/** An application that is checked and compiled, but has no database yet. */
export interface Prepared extends Site {
  config: Config;
  translators: ReadonlyMap<string, Translator>;
  /** What `handrail check` would report. */
  flaws(): Finding[];
  warnings: readonly Finding[];
}

/** Checks and compiles an application. All that stops it from starting is thrown together. */
export function prepare(config: Config, production: boolean, prefix = ''): Prepared {
  const examination = examine(config, production);
  const { findings, machine, views, assets, catalogues, locales } = examination;
  if (!machine || findings.length > 0) throw new ConfigError(findings);
  const strict = !production;
  return {
    config,
    machine,
    views,
    assets,
    addresses: new Addresses(prefix),
    locales,
    timeZone: config.timeZone,
    strict,
    translators: new Map([...catalogues].map(([locale, texts]) => [locale, new Translator(locale, texts, strict)])),
    warnings: warningsOf(config, examination),
    flaws: () => flawsOf(config, examination),
  };
}
