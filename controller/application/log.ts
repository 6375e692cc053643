import pino, { type Logger } from 'pino';

const FLUSH_MS = 50;

/**
 * JSON lines on standard output. Those of requests are gathered for a moment, since a write for each is a large part
 * of a request's cost. Any other goes out at once, with all before it.
 */
export function createLog(level: string): Logger {
  const output = pino.destination({ dest: 1, sync: true });
  let waiting = '';
  const flush = (): void => {
    if (waiting) output.write(waiting);
    waiting = '';
  };
  const write = (line: string): void => {
    if (waiting === '') setTimeout(flush, FLUSH_MS);
    waiting += line;
    if (!line.endsWith('"msg":"request"}\n')) flush();
  };
  process.once('exit', flush);
  return pino({ level }, { write });
}
