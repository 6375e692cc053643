import { checkOpenId } from '../auth/openid/checks.ts';
import { checkLinks } from '../cases/confirm-email.ts';
import type { Finding } from '../common/finding.ts';
import { StartError } from '../common/start-error.ts';
import { checkFires, checkWebhooks } from '../events/checks.ts';
import { type Catalogue, loadCatalogues } from '../i18n/catalogue.ts';
import { checkJobs } from '../jobs/checks.ts';
import { isObject, type Surroundings } from '../machine/checks/checker.ts';
import { checkConfig, isLocale } from '../machine/checks/config.ts';
import { checkRuns } from '../machine/checks/runs.ts';
import { compile } from '../machine/compile.ts';
import type { Config } from '../machine/config.ts';
import type { Machine } from '../machine/nodes.ts';
import { type Appearance, loadAppearance } from '../render/appearance.ts';
import { checkMiddleware } from './middleware.ts';

/** Mistakes that leave the machine itself whole, so that the other checks can still be made. */
const BESIDE_THE_MACHINE = [
  'missing-template',
  'unknown-right',
  'no-auth',
  'unknown-message',
  'unknown-zone',
  'unknown-limit',
  'allow-any',
];

export interface Examination extends Appearance {
  /** What stops the start. */
  findings: Finding[];
  machine: Machine | undefined;
  catalogues: Map<string, Catalogue>;
  root: string;
  locales: readonly string[];
}

/** Reads the views and the messages, and checks the config against them. */
export function examine(config: Config, production: boolean): Examination {
  if (!isObject(config)) throw new StartError('config.ts must have `export default defineConfig({ … })`.');
  const findings: Finding[] = [];
  // Whatever is wrong with these two is reported by the checks, with everything else.
  const root = typeof config.root === 'string' ? config.root : process.cwd();
  const declared = Array.isArray(config.locales) ? config.locales.filter(isLocale) : [];
  const locales = declared.length > 0 ? declared : ['en'];

  const appearance = loadAppearance(config, root, !production, findings);
  const { views } = appearance;
  const catalogues = loadCatalogues(root, locales, findings, appearance.themeMessages);
  const messages = new Set(catalogues.get(locales[0] as string)?.keys());
  const surroundings: Surroundings = {
    production,
    views: views.names,
    zonesOf: (layout) => views.zonesOf(layout),
    messages,
  };
  const mistakes = [
    ...checkConfig(config, surroundings),
    ...checkWebhooks(config, surroundings),
    ...checkMiddleware(config, surroundings),
  ];
  const machine = mistakes.every(({ id }) => BESIDE_THE_MACHINE.includes(id)) ? compile(config) : undefined;
  findings.unshift(
    ...mistakes,
    ...checkJobs(config),
    ...checkOpenId(config, surroundings),
    ...(machine ? [...checkRuns(machine), ...checkFires(config, surroundings, machine)] : []),
  );
  if (machine) findings.push(...checkLinks(machine));
  return { findings, machine, ...appearance, catalogues, root, locales };
}
