import { join, resolve } from 'node:path';
import { StartError } from '../common/start-error.ts';
import { variableOf } from '../database/sources.ts';

export interface Settings {
  production: boolean;
  host: string;
  port: number;
  /** As it was given. `BaseUrl` judges it. */
  baseUrl: string | undefined;
  dataFolder: string;
  databaseUrl: string | undefined;
  /** Empty when one is to be generated and kept in the data folder. */
  secrets: string[];
  adminPassword: string | undefined;
  smtp: { url: string | undefined; from: string | undefined };
  proxies: number;
  metricsToken: string | undefined;
  /** Where a process with no server gives its metrics. */
  metricsPort(): number | undefined;
  logLevel: string;
  shortcuts: boolean;
  compression: boolean;
  /** Whether a server also runs jobs. */
  workers: boolean;
  sourceUrl(name: string): string | undefined;
}

const SHORTEST_SECRET = 16;
const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

/** Reads the environment. An empty variable counts as unset, and no message repeats a value that may be secret. */
export function readSettings(env: NodeJS.ProcessEnv, root: string): Settings {
  const read = (name: string): string | undefined => env[name]?.trim() || undefined;
  const wholeNumber = (name: string, fallback: number, most: number): number => {
    const text = read(name) ?? String(fallback);
    if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
    throw new StartError(`${name} must be a whole number from 0 to ${most}, not ${JSON.stringify(text)}.`);
  };

  const production = read('NODE_ENV') === 'production';
  const address = (name: string): string | undefined => {
    const url = read(name);
    if (!url || /^postgres(ql)?:\/\//.test(url)) return url;
    throw new StartError(`${name} must look like postgresql://USER:PASSWORD@HOST:5432/DATABASE.`);
  };
  const databaseUrl = address('DATABASE_URL');
  const secrets =
    read('SECRET')
      ?.split(',')
      .map((secret) => secret.trim()) ?? [];
  if (secrets.some((secret) => secret.length < SHORTEST_SECRET)) {
    throw new StartError(
      `SECRET must have at least ${SHORTEST_SECRET} characters, in each item of a comma-separated list.`,
    );
  }
  if (production && databaseUrl && secrets.length === 0) {
    throw new StartError('SECRET is required in production with DATABASE_URL, so that every process has the same one.');
  }
  const logLevel = read('LOG_LEVEL') ?? (production ? 'info' : 'warn');
  if (!LOG_LEVELS.includes(logLevel)) {
    throw new StartError(`LOG_LEVEL must be one of ${LOG_LEVELS.join(', ')}, not ${JSON.stringify(logLevel)}.`);
  }
  const shortcuts = read('SHORTCUTS') ?? 'on';
  if (!['on', 'off'].includes(shortcuts))
    throw new StartError(`SHORTCUTS must be on or off, not ${JSON.stringify(shortcuts)}.`);
  return {
    production,
    host: read('HOST') ?? '127.0.0.1',
    port: wholeNumber('PORT', 3000, 65535),
    baseUrl: read('BASE_URL'),
    dataFolder: resolve(read('DATA_DIR') ?? join(root, '.data')),
    databaseUrl,
    secrets,
    adminPassword: env.ADMIN_PASSWORD || undefined,
    smtp: { url: read('SMTP_URL'), from: read('MAIL_FROM') },
    proxies: wholeNumber('TRUSTED_PROXIES', 0, 10),
    metricsToken: read('METRICS_TOKEN'),
    metricsPort: () => (read('METRICS_PORT') ? wholeNumber('METRICS_PORT', 0, 65535) : undefined),
    logLevel,
    shortcuts: shortcuts === 'on',
    // An environment may have it for another program, so no value is an error.
    compression: read('COMPRESSION') !== 'off',
    // Other programs read `WORKERS` too, often as a count, so no value is an error.
    workers: read('WORKERS') !== 'off',
    sourceUrl: (name) => address(variableOf(name)),
  };
}
