import { checkApplication } from '../analysis/check.ts';
import { describeFindings, describeWarnings, type Finding } from '../common/finding.ts';
import type { Invocation } from './command.ts';
import { loadConfig } from './installation.ts';
import { lint } from './lint.ts';
import { compileTypes } from './tsc.ts';

const withFiles = (findings: readonly Finding[]): Finding[] =>
  findings.map((finding) => ({ file: 'config.ts', ...finding }));

const counted = ({ length }: readonly Finding[], noun: string): string =>
  `${length || 'No'} ${noun}${length === 1 ? '' : 's'}.`;

async function checkMachine({ folder, report }: Invocation): Promise<number> {
  const { findings, warnings } = checkApplication(await loadConfig(folder), process.env.NODE_ENV === 'production');
  const hasWarnings = warnings.length > 0;
  const total = counted(findings, 'finding') + (hasWarnings ? ` ${counted(warnings, 'warning')}` : '');
  report(
    { findings: withFiles(findings), ...(hasWarnings && { warnings: withFiles(warnings) }) },
    [describeFindings(findings), describeWarnings(warnings), total].filter(Boolean).join('\n\n'),
  );
  return findings.length > 0 ? 1 : 0;
}

/** With `--code`, each of the three runs whatever the others find, since one mistake is often best told by another. */
export async function check(invocation: Invocation): Promise<number> {
  if (!invocation.flags.code) return checkMachine(invocation);
  const data = {};
  // Text is printed as it comes, so that the compiler's is there even if config.ts then fails to load.
  const report: Invocation['report'] = (part, text) =>
    invocation.flags.json ? Object.assign(data, part) : invocation.report(part, text);
  const parts = { 'floating promises': lint, 'type errors': compileTypes, findings: checkMachine };
  const faults = [];
  for (const [name, part] of Object.entries(parts)) if (await part({ ...invocation, report })) faults.push(name);
  if (invocation.flags.json || faults.length > 0)
    invocation.report(data, `\nThe check failed. See the ${new Intl.ListFormat('en-GB').format(faults)} above.`);
  return faults.length > 0 ? 1 : 0;
}
