import type { Context } from '../../context/context.ts';
import type { Flow, Rights } from '../../machine/declarations.ts';

/** What the provider says of a person, in the ID token and at its userinfo endpoint. */
export interface Claims {
  readonly iss: string;
  readonly sub: string;
  readonly [claim: string]: unknown;
}

export interface OpenIdOptions {
  /** The flow's own name. */
  name?: string;
  /** Where a sign-in leads when there is no page to go back to. */
  home: string;
  /** The provider's address, without `/.well-known/openid-configuration`. */
  issuer: string | undefined;
  clientId: string | undefined;
  /** A public client leaves the key out. */
  clientSecret?: string | undefined;
  /** By claim, and then by its value: `{ groups: { editors: ['articles.update'], it: 'administrator' } }`. */
  rights?: Readonly<Record<string, Readonly<Record<string, Rights>>>>;
  /** Whether this person may sign in. `rights` are those that their claims give. Anything but `true` refuses. */
  admit?(claims: Claims, context: Context & { rights: readonly string[] }): boolean | Promise<boolean>;
  /** Offers the password form as well. `auth.users` is then `passwordAuth.users`. */
  passwords?: boolean;
  /** It defaults to `openid profile email`. */
  scope?: string;
  /** Lets the provider's users make API tokens, which work for this many days after their latest sign-in. */
  tokenDays?: number;
  /** `false` takes the claims from the ID token alone. */
  userinfo?: boolean;
  /** It defaults to the first of these that the provider offers. */
  clientAuthentication?: 'client_secret_post' | 'client_secret_basic';
  /** How long each request to the provider may take. It defaults to 5. */
  timeoutSeconds?: number;
}

/** Under this key a flow that `openIdAuth.account()` made holds its options, and so does any copy of that flow. */
export const OPENID = Symbol('openid');

export const openIdOptionsOf = (flow: Flow | undefined): OpenIdOptions | undefined =>
  (flow as { [OPENID]?: OpenIdOptions } | undefined)?.[OPENID];

/** Those that usually come from the environment, and have not. */
export const missingSettings = (options: OpenIdOptions): string[] =>
  (['issuer', 'clientId', 'clientSecret'] as const).filter(
    (key) => !options[key] && (key !== 'clientSecret' || key in options),
  );
