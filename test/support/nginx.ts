import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listen } from '../../controller/application/listen.ts';
import { accountFor } from '../../controller/database/embedded/account.ts';
import { ROOT, until } from './processes.ts';

export const NGINX = ['/usr/sbin/nginx', '/usr/bin/nginx', '/opt/homebrew/bin/nginx'].find(existsSync);

export const MANUAL = /^```nginx\n(.*?)^```/ms.exec(readFileSync(join(ROOT, 'docs/how-to/proxy.md'), 'utf8'))[1];

/** Runs the manual's configuration, unprivileged and with its files in `home`, in front of an application's address. */
export async function startNginx(home, upstream) {
  const [certificate, key, pid] = ['certificate.pem', 'key.pem', 'pid'].map((name) => join(home, name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test';
  execFileSync(
    'openssl',
    [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', certificate],
    { stdio: 'pipe' },
  );
  chmodSync(key, 0o644);
  const free = [await listen('127.0.0.1', 0), await listen('127.0.0.1', 0)];
  const [plain, secure] = free.map(({ url }) => new URL(url).host);
  await Promise.all(free.map((server) => server.close()));

  const site = Object.entries({
    'server 127.0.0.1:3000': `server ${new URL(upstream).host}`,
    'listen 80': `listen ${plain}`,
    'listen 443': `listen ${secure}`,
    '/etc/ssl/example/fullchain.pem': certificate,
    '/etc/ssl/example/privkey.pem': key,
  }).reduce((text, [example, own]) => {
    if (!text.includes(example)) throw new Error(`The manual no longer has "${example}"`);
    return text.replace(example, own);
  }, MANUAL);
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${join(home, name)};`,
  );
  writeFileSync(
    join(home, 'nginx.conf'),
    `daemon off; pid ${pid}; error_log stderr; events {} http { access_log off; ${folders.join(' ')}\n${site} }`,
  );
  const nginx = spawn(NGINX, ['-p', home, '-c', 'nginx.conf', '-e', 'stderr'], {
    ...accountFor(''),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(nginx, 'close');
  let log = '';
  nginx.stderr.on('data', (chunk) => (log += chunk));
  // It writes that file once it listens.
  await until(() => existsSync(pid) || nginx.exitCode !== null, 'nginx is up');
  if (nginx.exitCode !== null) await exited.then(() => Promise.reject(new Error(log)));
  return {
    url: `https://${secure}`,
    plainUrl: `http://${plain}`,
    certificate: readFileSync(certificate),
    stop: () => nginx.kill() && exited,
  };
}
