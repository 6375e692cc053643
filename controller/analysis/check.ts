import type { Finding } from '../common/finding.ts';
import { openOperations } from '../machine/checks/data.ts';
import type { Config } from '../machine/config.ts';
import { type Examination, examine } from './examine.ts';
import { checkFieldOptions } from './field-options.ts';
import { checkLoops } from './loops.ts';
import { checkMailLanguages } from './mails.ts';
import { checkHiddenFlows } from './middleware.ts';
import { checkPaths } from './paths.ts';
import { checkTranslations, untranslatedStock } from './translations.ts';
import { checkViewActions } from './view-actions.ts';
import { checkViewFields } from './view-fields.ts';
import { checkFurtherTemplates, checkViewFilters } from './view-templates.ts';

/** What an application can start with, but should not ship with. */
export function flawsOf(config: Config, examination: Omit<Examination, 'findings'>): Finding[] {
  const { machine, views } = examination;
  const ofMachine = machine ? [...checkPaths(config, machine, views), ...checkViewActions(machine, views)] : [];
  const all = [
    ...ofMachine,
    ...checkFurtherTemplates(examination),
    ...checkTranslations(examination),
    ...checkMailLanguages(config, examination),
  ];
  // What several states share is found once for each.
  return [...new Map(all.map((finding) => [`${finding.file} ${finding.path} ${finding.problem}`, finding])).values()];
}

/** What deserves a look, but stops no start and fails no check. A config that a release accepted never gets worse than this. */
export function warningsOf(config: Config, examination: Omit<Examination, 'findings'>): Finding[] {
  const { machine, views } = examination;
  if (!machine) return [];
  const declared = Object.entries(config.flows).flatMap(([name, { warnings = [] }]) =>
    warnings.map((warning) => ({ ...warning, path: `flows.${name}.${warning.path}` })),
  );
  return [
    ...declared,
    ...openOperations(config),
    ...checkHiddenFlows(config),
    ...checkLoops(machine),
    ...checkViewFields(machine, views),
    ...checkViewFilters(views),
    ...checkFieldOptions(config, machine),
    ...untranslatedStock(examination, 'partly'),
  ];
}

export function checkApplication(config: Config, production: boolean): Record<'findings' | 'warnings', Finding[]> {
  const examination = examine(config, production);
  return {
    findings: [...examination.findings, ...flawsOf(config, examination)],
    warnings: warningsOf(config, examination),
  };
}
