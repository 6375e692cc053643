import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { accountFor } from '../../controller/database/embedded/account.ts';
import { until } from './processes.ts';

export const PGBOUNCER = ['/usr/sbin/pgbouncer', '/usr/bin/pgbouncer', '/opt/homebrew/bin/pgbouncer'].find(existsSync);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** PgBouncer in transaction mode, with its files in `home`, before some logins of one database. Gives their addresses. */
export async function startPgBouncer(home, urls, connections) {
  const logins = urls.map((url) => new URL(url));
  const [{ hostname, port, password, pathname, searchParams }] = logins;
  const listenPort = await freePort();
  writeFileSync(
    join(home, 'users'),
    logins.map((login) => `"${login.username}" "${decodeURIComponent(login.password)}"\n`).join(''),
  );
  writeFileSync(
    join(home, 'pgbouncer.ini'),
    `[databases]
pooled = host=${searchParams.get('host') ?? hostname} port=${searchParams.get('port') ?? (port || 5432)} dbname=${pathname.slice(1)}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${listenPort}
unix_socket_dir =
auth_type = ${password ? 'scram-sha-256' : 'trust'}
auth_file = ${join(home, 'users')}
pool_mode = transaction
default_pool_size = ${connections}
server_round_robin = 1
`,
  );
  const bouncer = spawn(PGBOUNCER, [join(home, 'pgbouncer.ini')], {
    ...accountFor(''),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  bouncer.stderr.on('data', (chunk) => (log += chunk));
  await until(() => log.includes('process up'), 'PgBouncer is up');
  return {
    urls: logins.map((login) => `postgresql://${login.username}:${login.password}@127.0.0.1:${listenPort}/pooled`),
    stop: () => bouncer.kill('SIGQUIT'),
  };
}
