import { checkApplication } from '../analysis/check.ts';
import { describeFindings, describeWarnings, type Finding } from '../common/finding.ts';
import type { Invocation } from './command.ts';
import { loadConfig } from './installation.ts';

const withFiles = (findings: readonly Finding[]): Finding[] =>
  findings.map((finding) => ({ file: 'config.ts', ...finding }));

const counted = ({ length }: readonly Finding[], noun: string): string =>
  `${length || 'No'} ${noun}${length === 1 ? '' : 's'}.`;

export async function check({ folder, report }: Invocation): Promise<number> {
  const { findings, warnings } = checkApplication(await loadConfig(folder), process.env.NODE_ENV === 'production');
  const hasWarnings = warnings.length > 0;
  const total = counted(findings, 'finding') + (hasWarnings ? ` ${counted(warnings, 'warning')}` : '');
  report(
    { findings: withFiles(findings), ...(hasWarnings && { warnings: withFiles(warnings) }) },
    [describeFindings(findings), describeWarnings(warnings), total].filter(Boolean).join('\n\n'),
  );
  return findings.length > 0 ? 1 : 0;
}
