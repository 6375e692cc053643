import { StartError } from './start-error.ts';

/** A mistake found before the application starts. */
export interface Finding {
  /** Stable, for example `unknown-action`. */
  id: string;
  /** The file at fault, when it is not `config.ts`. */
  file?: string;
  /** Where in the file, for example `flows.articles.states.edit.allow[0]`. */
  path: string;
  problem: string;
  hint: string;
}

export const describeFindings = (findings: readonly Finding[]): string =>
  findings
    .map(
      ({ id, file = 'config.ts', path, problem, hint }) =>
        `${file}: ${path && `${path}: `}${problem} (${id})\n  ${hint}`,
    )
    .join('\n');

export const describeWarnings = (warnings: readonly Finding[]): string =>
  warnings.map((warning) => `Warning: ${describeFindings([warning])}`).join('\n');

export class ConfigError extends StartError {
  override name = 'ConfigError';
  readonly findings: readonly Finding[];

  constructor(findings: readonly Finding[]) {
    super(describeFindings(findings));
    this.findings = findings;
  }
}
