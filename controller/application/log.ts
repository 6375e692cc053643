import pino, { type Logger } from 'pino';
import type { Cause } from '../common/describe-error.ts';

const MOST_FRAMES = 5;

const indented = (text: string): string => text.replace(/^/gm, '  ');

function describeCause({ name, message, sql, sqlFile, at, excerpt, stack = '' }: Cause): string {
  const frames = stack.split('\n').filter((frame) => frame && !/node_modules|\(node:|at (async )?node:/.test(frame));
  const details = [
    sql && `SQL${sqlFile ? ` in ${sqlFile}` : ''}: ${sql}`,
    excerpt,
    ...(at ? [`at ${at}`] : frames.slice(0, MOST_FRAMES).map((frame) => frame.trim())),
  ];
  return [`${name}: ${message}`, ...details.flatMap((detail) => (detail ? indented(detail) : []))].join('\n');
}

/** One of the log's JSON lines, for a person. */
function readable(line: string): string {
  const { level, time, pid, hostname, msg = '', causes, ...rest } = JSON.parse(line);
  const details = Object.entries(rest).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  const head = [new Date(time).toTimeString().slice(0, 8), pino.levels.labels[level]?.toUpperCase(), msg, ...details];
  const text = [head.join(' '), ...(causes ?? []).map((cause: Cause) => indented(describeCause(cause)))].join('\n');
  // A message may quote a visitor, and a terminal obeys control characters.
  return `${text.replace(/[^\P{Cc}\n\t]/gu, ' ')}\n`;
}

/**
 * Lines on standard output, each written at once so that not even `kill -9` loses one. They are JSON, unless a
 * developer is reading them on a terminal.
 */
export function createLog(level: string, production: boolean): Logger {
  const output = pino.destination({ dest: 1, sync: true });
  const isForPerson = !production && process.stdout.isTTY;
  return pino({ level }, isForPerson ? { write: (line) => void output.write(readable(line)) } : output);
}
