// From what the provider says of a person to a user.

import { own } from '../../forms/field.ts';
import { listOf } from '../../machine/declarations.ts';
import type { Claims, OpenIdOptions } from './options.ts';
import type { NewProvidedUser } from './users.ts';

/** A claim's own name may have dots, as an address does. Otherwise they lead inside it: `realm_access.roles`. */
function valuesOf(claims: Claims, name: string): string[] {
  const inside = (outer: unknown, key: string): unknown =>
    typeof outer === 'object' && outer !== null ? own(outer as Record<string, unknown>, key) : undefined;
  return [inside(claims, name) ?? name.split('.').reduce(inside, claims)]
    .flat()
    .filter((value) => ['string', 'number', 'boolean'].includes(typeof value))
    .map(String);
}

export function rightsOf(claims: Claims, mapping: OpenIdOptions['rights'] = {}): string[] {
  const rights = Object.entries(mapping).flatMap(([name, byValue]) =>
    valuesOf(claims, name).flatMap((value) => listOf(own(byValue, value))),
  );
  return [...new Set(rights)];
}

/** One line that cannot turn the text around it. */
const plain = (value: unknown): string =>
  typeof value === 'string'
    ? value
        .toWellFormed()
        .normalize('NFC')
        .replace(/[\p{Cc}\s\u202a-\u202e\u2066-\u2069]+/gu, ' ')
        .trim()
    : '';

export function userOf(claims: Claims, rights: readonly string[]): NewProvidedUser {
  const email = plain(claims.email);
  const fullName = `${plain(claims.given_name)} ${plain(claims.family_name)}`;
  const isUsable = String(claims.email_verified) !== 'false' && /^\S+@\S+$/.test(email) && email.length <= 254;
  return {
    issuer: claims.iss,
    subject: claims.sub,
    name: [claims.name, fullName, claims.preferred_username, email, claims.sub].map(plain).find(Boolean),
    email: isUsable ? email : undefined,
    administrator: rights.includes('administrator'),
    rights: rights.filter((right) => right !== 'administrator' && right !== 'signed-in'),
  };
}
