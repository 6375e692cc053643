import { join } from 'node:path';
import { openIdWarnings } from '../auth/openid/start-warnings.ts';
import { keepSecret } from '../common/files.ts';
import { describeWarnings } from '../common/finding.ts';
import { StartError } from '../common/start-error.ts';
import { joinEmbedded, startEmbedded } from '../database/embedded/launch.ts';
import { DatabaseError } from '../database/errors.ts';
import { migrate, readSchema } from '../database/migrate.ts';
import { ownerName } from '../database/owner.ts';
import { tableWarnings } from '../resources/table-warnings.ts';
import { createLog } from './log.ts';
import { mailWarnings } from './mail.ts';
import { type Application, type OpenOptions, openApplication, prepareUsers } from './open.ts';
import { openBaseUrl } from './own-address.ts';
import type { Prepared } from './prepare.ts';
import type { Settings } from './settings.ts';

export interface BootOptions extends Pick<OpenOptions, 'hostUser'> {
  /** Another process has started the embedded database. */
  joinsDatabase?: boolean;
}

export interface Booted extends Application {
  /** Where the data is, for people. */
  database: string;
  howToSignIn: string | undefined;
}

/** Opens an application on the database that its settings name. If any step fails, the earlier ones are undone. */
export async function boot(
  prepared: Prepared,
  settings: Settings,
  { joinsDatabase, hostUser }: BootOptions,
): Promise<Booted> {
  const { config } = prepared;
  const closers: (() => Promise<void>)[] = [];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    const secrets = settings.secrets.length > 0 ? settings.secrets : [keepSecret(join(settings.dataFolder, 'secret'))];
    const embedded = settings.databaseUrl
      ? undefined
      : await (joinsDatabase ? joinEmbedded : startEmbedded)(settings.dataFolder);
    if (embedded) closers.push(embedded.stop);
    const databaseUrl = settings.databaseUrl ?? (embedded?.url as string);
    await migrate(
      databaseUrl,
      readSchema(config.root, !settings.production),
      ownerName(config, prepared.addresses.prefix),
    );
    const sourceUrls: Record<string, string | undefined> = {};
    for (const [name, { tables }] of Object.entries(config.sources ?? {}))
      sourceUrls[name] = settings.sourceUrl(name) ?? (tables && (await embedded?.loginFor(name)));

    const { proxies, production, logLevel } = settings;
    const log = createLog(logLevel, production);
    const application = await openApplication(prepared, {
      databaseUrl,
      sourceUrls,
      secrets,
      log,
      baseUrl: openBaseUrl(settings, prepared.addresses.prefix),
      smtp: settings.smtp,
      proxies,
      metricsToken: settings.metricsToken,
      hostUser,
      inspector: !production,
      compression: settings.compression,
      shortcuts: settings.shortcuts ? undefined : [],
    });
    closers.push(application.close);
    const howToSignIn = await prepareUsers(application.runtime, settings.adminPassword);
    const warnings = [...prepared.warnings, ...(await tableWarnings(config, application.runtime.pool.reader))];
    if (warnings.length > 0) console.error(describeWarnings(warnings));
    for (const warning of mailWarnings(application.runtime)) console.error(warning);
    for (const warning of openIdWarnings(config, application.runtime.baseUrl)) console.error(warning);
    return { ...application, close, howToSignIn, database: embedded?.folder ?? 'the server at DATABASE_URL' };
  } catch (error) {
    await close();
    throw explainFailure(error, settings);
  }
}

export function explainFailure(error: unknown, { databaseUrl, dataFolder }: Settings): unknown {
  if (error instanceof DatabaseError)
    return new StartError(
      `Cannot use the database ${databaseUrl ? 'at DATABASE_URL' : `in ${dataFolder}`}: ${error.message}`,
    );
  const { syscall, message } = error as NodeJS.ErrnoException;
  return syscall ? new StartError(`Cannot use the data folder ${dataFolder} (DATA_DIR): ${message}`) : error;
}
