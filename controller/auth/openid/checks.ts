import type { Finding } from '../../common/finding.ts';
import { Checker, isObject, type Surroundings } from '../../machine/checks/checker.ts';
import { checkRights } from '../../machine/checks/parts.ts';
import type { Config } from '../../machine/config.ts';
import { missingSettings, type OpenIdOptions, openIdOptionsOf } from './options.ts';

const KEYS = [
  ...['name', 'home', 'issuer', 'clientId', 'clientSecret', 'rights', 'admit', 'passwords', 'scope', 'tokenDays'],
  ...['userinfo', 'clientAuthentication', 'timeoutSeconds'],
];
const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

/** Only warnings, so that an application can be checked and tested where its secrets are not. */
export const settingWarnings = (options: OpenIdOptions): Finding[] =>
  missingSettings(options).map((path) => ({
    id: 'missing-setting',
    path,
    problem: 'not set, so nobody can sign in through the provider',
    hint: 'Set the environment variable that it is read from, wherever the application runs.',
  }));

export function checkOpenId(config: Config, surroundings: Surroundings): Finding[] {
  const checker = new Checker(config, surroundings);
  for (const [name, flow] of Object.entries(isObject(config.flows) ? config.flows : {})) {
    const options = openIdOptionsOf(flow);
    const path = `flows.${name}`;
    if (!options || !checker.object(options, path, KEYS)) continue;
    if ((options.name ?? 'account') !== name)
      checker.report(
        'bad-name',
        `${path}.name`,
        'the provider would lead back to another flow',
        `Add name: '${name}'.`,
      );
    checkValues(checker, options, path);
    if (options.issuer) checkIssuer(checker, options.issuer, `${path}.issuer`);
    checkUsers(checker, options, path);
    for (const [, values, ofClaim] of checker.members(options.rights, `${path}.rights`))
      for (const [, rights, at] of checker.members(values, ofClaim)) checkRights(checker, rights, at);
  }
  return checker.findings;
}

function checkValues(checker: Checker, options: OpenIdOptions, path: string): void {
  const expect = (key: keyof OpenIdOptions, holds: (value: unknown) => boolean, expected: string): boolean =>
    checker.expect(options[key] === undefined || holds(options[key]), `${path}.${key}`, expected);
  for (const key of ['clientId', 'clientSecret'] as const) expect(key, (value) => typeof value === 'string', 'a text');
  for (const key of ['passwords', 'userinfo'] as const)
    expect(key, (value) => typeof value === 'boolean', 'true or false');
  for (const key of ['tokenDays', 'timeoutSeconds'] as const)
    expect(key, (value) => Number.isFinite(value) && Number(value) > 0, 'a number above 0');
  expect('admit', (value) => typeof value === 'function', 'a function of the claims');
  expect(
    'scope',
    (value) => typeof value === 'string' && value.split(' ').includes('openid'),
    'names with spaces between them and "openid" among them, such as "openid email groups"',
  );
  expect(
    'clientAuthentication',
    (value) => value === 'client_secret_post' || value === 'client_secret_basic',
    "'client_secret_post' or 'client_secret_basic'",
  );
}

function checkIssuer(checker: Checker, issuer: string, path: string): void {
  const url = URL.parse(issuer);
  const isAddress = url && /^https?:$/.test(url.protocol) && !url.search && !url.hash && !url.username && !url.password;
  // Given the document's own address, the library would not compare the issuer that it names.
  if (!isAddress || url.pathname.includes('/.well-known/'))
    checker.expect(false, path, 'an address such as "https://login.example.org", without /.well-known/…');
  else if (url.protocol === 'http:' && checker.surroundings.production && !LOOPBACK.test(url.hostname))
    checker.report(
      'insecure-issuer',
      path,
      'secrets and tokens would travel unencrypted',
      'Use https. In production, http is allowed only on loopback.',
    );
}

function checkUsers(checker: Checker, { passwords }: OpenIdOptions, path: string): void {
  const users = checker.config.auth?.users;
  const fitting = passwords ? 'passwordAuth.users' : 'openIdAuth.users';
  if (!users) checker.report('no-auth', path, 'nobody could stay signed in', `Add auth: { users: ${fitting} }.`);
  else if (Boolean(users.authenticate) !== Boolean(passwords))
    checker.report(
      'conflicting-keys',
      `${path}.passwords`,
      passwords ? 'auth.users takes no passwords' : 'auth.users takes passwords, but this flow does not',
      `Give auth.users as ${fitting}, or ${passwords ? 'remove' : 'add'} "passwords: true".`,
    );
}
