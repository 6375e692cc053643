// What a program written against the first release declares, and the settings that it is run with.
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../controller/analysis/check.ts';
import { readSettings } from '../../controller/application/settings.ts';
import { defaultLimits } from '../../controller/common/limits.ts';
import { ROOT } from '../support/processes.ts';
import gallery from './gallery/config.ts';

const MIB = 1024 * 1024;
const pick = (source, like) => Object.fromEntries(Object.keys(like).map((name) => [name, source[name]]));

test('a program that uses every export, key and option compiles, with the types that it had', () => {
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const project = join(import.meta.dirname, 'types');
  const { status, stdout } = spawnSync(process.execPath, [tsc, '-p', project, '--pretty', 'false'], {
    encoding: 'utf8',
  });
  assert.equal({ status, stdout }, { status: 0, stdout: '' });
});

test('a config with every key passes the checks', () => {
  // In one language, since the gallery has no translations.
  assert.equal(checkApplication({ ...gallery, locales: ['en'] }, false).findings, []);
});

test('every limit has its default', () => {
  // biome-ignore format: grouped by unit
  const released = {
    formBytes: MIB, jsonBytes: 5 * MIB, uploadBytes: 20 * MIB, workbookBytes: 200 * MIB, dataBytes: MIB / 4,
    formFields: 2000, jsonDepth: 32, importRows: 200_000, pendingUploads: 20, openRuns: 50, connections: 10, failedSignIns: 10,
    savedRunSeconds: 30 * 86_400, sessionIdleSeconds: 1800, sessionSeconds: 43_200, failedSignInSeconds: 900,
    statementSeconds: 15, idleTransactionSeconds: 60, connectionSeconds: 5,
  };
  assert.equal(pick(defaultLimits, released), released);
});

test('every variable of the environment is read, and has its default', () => {
  const secrets = ['the newer of two secrets', 'the older of two secrets'];
  const variables = [
    // Its name, a text for it, the setting, what the text gives, and the default.
    ['HOST', 'localhost', 'host', 'localhost', '127.0.0.1'],
    ['PORT', '0', 'port', 0, 3000],
    ['DATA_DIR', 'kept', 'dataFolder', resolve('kept'), join(ROOT, '.data')],
    ['DATABASE_URL', 'postgres://localhost/a', 'databaseUrl', 'postgres://localhost/a', undefined],
    ['SECRET', secrets.join(', '), 'secrets', secrets, []],
    ['ADMIN_PASSWORD', ' as typed ', 'adminPassword', ' as typed ', undefined],
    ['NODE_ENV', 'production', 'production', true, false],
    ['NODE_ENV', 'production', 'logLevel', 'info', 'warn'],
    ['TRUSTED_PROXIES', '2', 'proxies', 2, 0],
    ...['debug', 'info', 'error', 'silent'].map((level) => ['LOG_LEVEL', level, 'logLevel', level, 'warn']),
  ];
  for (const [name, text, setting, ...expected] of variables)
    assert.equal([readSettings({ [name]: text }, ROOT)[setting], readSettings({}, ROOT)[setting]], expected, name);
  const url = 'postgresql://localhost/b';
  assert.is(readSettings({ OLD_BOOKS_DATABASE_URL: url }, ROOT).sourceUrl('old-books'), url);
});

test.run();
