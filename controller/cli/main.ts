import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { StartError } from '../common/start-error.ts';
import { suggest } from '../common/suggest.ts';
import { own } from '../forms/field.ts';
import { type Command, type Invocation, UsageError } from './command.ts';
import { COMMANDS } from './commands.ts';
import { readManifest } from './installation.ts';

const columns = (rows: string[][]): string => {
  const width = Math.max(...rows.map(([first = '']) => first.length));
  return rows.map(([first = '', second]) => `  ${first.padEnd(width)}  ${second}`).join('\n');
};

function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, { usage, summary }]) => [`${name} ${usage}`, summary]);
  return `Usage: handrail COMMAND [--help]\n\n${columns(rows)}\n\nExit codes: 0 done, 1 failed or found something, 2 wrong usage.`;
}

function helpOf(name: string, { usage, summary, flags = {} }: Command): string {
  const rows = Object.entries(flags).map(([flag, { value = '', about }]) => [`--${flag} ${value}`, about]);
  return [`Usage: handrail ${name} ${usage}`.trim(), `${summary}.`, columns(rows)].filter(Boolean).join('\n\n');
}

function parse(name: string, command: Command, args: string[]): Pick<Invocation, 'words' | 'flags'> {
  const types = Object.entries(command.flags ?? {}).map(([flag, { value }]) => [
    flag,
    { type: value ? 'string' : 'boolean' },
  ]);
  const wanted = command.usage.split(' ').filter(Boolean);
  try {
    const options = { ...Object.fromEntries(types), help: { type: 'boolean', short: 'h' } };
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    const flags = values as Invocation['flags'];
    const lacking = wanted.filter((word) => !word.startsWith('['))[positionals.length];
    if (lacking && !flags.help) throw new Error(`${lacking} is missing`);
    if (positionals.length > wanted.length && !command.usage.includes('…'))
      throw new Error(`"${positionals[wanted.length]}" is one word too many`);
    return { words: positionals, flags };
  } catch (error) {
    throw new UsageError(`${(error as Error).message.replace(/\. To specify.*/s, '')}.\n\n${helpOf(name, command)}`);
  }
}

/** With no `navigator`, as before Node 21, pg loads the whole of `fetch` only to find out where it is running. */
async function loadLightly(command: Command): ReturnType<Command['load']> {
  if ('navigator' in globalThis) return command.load();
  Object.assign(globalThis, { navigator: { userAgent: 'Node.js' } });
  return command.load().finally(() => Reflect.deleteProperty(globalThis, 'navigator'));
}

async function main([name = '', ...args]: string[]): Promise<number | undefined> {
  if (['--help', '-h', 'help'].includes(name)) return void console.log(overview());
  if (name === '--version') return void console.log(readManifest().version);
  const command = own(COMMANDS, name);
  if (!command)
    throw new UsageError(name ? `There is no command "${name}". ${suggest(name, Object.keys(COMMANDS))}` : overview());
  const { words, flags } = parse(name, command, args);
  if (flags.help) return void console.log(helpOf(name, command));
  const report: Invocation['report'] = (data, text) => console.log(flags.json ? JSON.stringify(data) : text);
  return (await loadLightly(command))({ folder: resolve(String(flags.app ?? '.')), words, flags, report });
}

/** Says what to do about a library that an install for production has left out. */
function explainMissing(error: unknown): unknown {
  const name = /^Cannot find (?:package|module) '([^']+)'/.exec(error instanceof Error ? error.message : '')?.[1];
  if (!name || !Object.hasOwn(readManifest().optionalDependencies, name)) return error;
  return new StartError(
    `This needs the package ${name}, which --omit=optional leaves out: run "npm install --include=optional".`,
  );
}

/** A source that cannot be read or linked has run no line, so its stack would be all esbuild's and Node's. */
function explainUnloadable(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { message, stack = '', code } = error as NodeJS.ErrnoException;
  const unreadable = /^Transform failed with \d+ errors?:\n(.*)/s.exec(message)?.[1];
  if (unreadable) return new StartError(unreadable.replaceAll(': ERROR: ', ': syntax error: '));
  if (code === 'ERR_MODULE_NOT_FOUND') return new StartError(message);
  const isUnlinked = error instanceof SyntaxError && message.includes('requested module');
  // Node puts the file, the line and its text above the message.
  return isUnlinked ? new StartError(stack.replace(/\n +at .*/g, '')) : error;
}

// As when the output goes to `head`.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  process.exitCode = await main(process.argv.slice(2));
} catch (thrown) {
  const error = explainUnloadable(explainMissing(thrown));
  const isExplained = error instanceof StartError || error instanceof UsageError;
  if (process.argv.includes('--json')) console.log(JSON.stringify({ error: (error as Error).message }));
  console.error(isExplained ? error.message : error);
  process.exit(error instanceof UsageError ? 2 : 1);
}
