// All that is said to the provider, through openid-client, which is loaded at the first need.

import type { ClientAuth, Configuration } from 'openid-client';
import type { Claims, OpenIdOptions } from './options.ts';

/** For this long, the sign-in page takes a provider that has answered to be up. */
const FRESH_MS = 60_000;
/** Discovery, the code, the keys and userinfo. */
const MOST_REQUESTS = 4;

const library = (): Promise<typeof import('openid-client')> => import('openid-client');

/** What ties the provider's answer to one attempt. */
export interface Proofs {
  state: string;
  nonce: string;
  verifier: string;
}

/** What the provider sends back in the address. */
export interface Return {
  code: string;
  state: string;
  iss?: string | undefined;
}

interface LibraryError extends Error {
  code?: string;
  status?: number;
  error?: string;
  error_description?: string;
}

/** Whether it gave no proper answer, as opposed to one that refuses. */
export function isOutage(error: unknown): boolean {
  const { code, status = 0, cause } = error as LibraryError;
  const isFromNetwork = error instanceof TypeError && code === undefined;
  return isFromNetwork || code === 'OAUTH_TIMEOUT' || (cause instanceof Response ? cause.status : status) >= 500;
}

export class Provider {
  readonly #options: OpenIdOptions;
  readonly #seconds: number;
  #known: Configuration | undefined;
  #origins: readonly string[];
  #answeredAt = Number.NEGATIVE_INFINITY;
  #discovery: Promise<Configuration> | undefined;
  /** The latest discovery failed. */
  isDown = false;

  constructor(options: OpenIdOptions) {
    this.#options = options;
    this.#seconds = options.timeoutSeconds ?? 5;
    const issuer = URL.parse(options.issuer ?? '');
    this.#origins = issuer ? [issuer.origin] : [];
  }

  /** Where a visitor may be sent to sign in, as far as is known. */
  get origins(): readonly string[] {
    return this.#origins;
  }

  get isUp(): boolean {
    return this.#known !== undefined && !this.isDown;
  }

  /** The longest that `claimsFor` can take. */
  get longestMs(): number {
    return MOST_REQUESTS * this.#seconds * 1000;
  }

  /** Reads the provider's description of itself, unless that was done within `freshMs`. A failure is never remembered. */
  async discover(now: Date, freshMs = FRESH_MS): Promise<Configuration> {
    if (this.#known && !this.isDown && Math.abs(now.getTime() - this.#answeredAt) < freshMs) return this.#known;
    this.#discovery ??= this.#describe();
    try {
      this.#known = await this.#discovery;
      this.#answeredAt = now.getTime();
      this.isDown = false;
      return this.#known;
    } catch (error) {
      this.isDown = true;
      throw error;
    } finally {
      this.#discovery = undefined;
    }
  }

  async #describe(): Promise<Configuration> {
    const client = await library();
    const { issuer = '', clientId = '', clientSecret, clientAuthentication } = this.#options;
    const authenticate: ClientAuth = (server, ...rest) => {
      const offersPost = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
      const isInBody = clientAuthentication ? clientAuthentication === 'client_secret_post' : offersPost;
      return (isInBody ? client.ClientSecretPost : client.ClientSecretBasic)(clientSecret)(server, ...rest);
    };
    const url = new URL(issuer);
    // The config's checks say where http will do.
    const execute = [
      client.enableNonRepudiationChecks,
      ...(url.protocol === 'http:' ? [client.allowInsecureRequests] : []),
    ];
    const found = await client.discovery(url, clientId, undefined, clientSecret ? authenticate : client.None(), {
      execute,
      timeout: this.#seconds,
    });
    this.#origins = [...new Set([url.origin, client.buildAuthorizationUrl(found, {}).origin])];
    return found;
  }

  /** It asks the provider nothing, so `isUp` must hold. */
  async signInAddress(redirectUri: string, { state, nonce, verifier }: Proofs, locale: string): Promise<string> {
    const client = await library();
    return client.buildAuthorizationUrl(this.#known as Configuration, {
      redirect_uri: redirectUri,
      scope: this.#options.scope ?? 'openid profile email',
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
      ui_locales: locale,
    }).href;
  }

  /** Where the provider ends its own session, if it is known to have such a page. */
  async signOutAddress(): Promise<string | undefined> {
    const known = this.#known;
    if (!this.isUp || !known?.serverMetadata().end_session_endpoint) return undefined;
    return (await library()).buildEndSessionUrl(known).href;
  }

  /** Spends the code. No token is kept. */
  async claimsFor(redirectUri: string, { code, state, iss }: Return, proofs: Proofs, now: Date): Promise<Claims> {
    const client = await library();
    const known = this.#known ?? (await this.discover(now));
    const address = new URL(`${redirectUri}?${new URLSearchParams({ code, state, ...(iss && { iss }) })}`);
    try {
      const tokens = await client.authorizationCodeGrant(known, address, {
        expectedState: proofs.state,
        expectedNonce: proofs.nonce,
        pkceCodeVerifier: proofs.verifier,
      });
      const signed = tokens.claims() as Claims;
      if (this.#options.userinfo === false || !known.serverMetadata().userinfo_endpoint) return signed;
      return { ...(await client.fetchUserInfo(known, tokens.access_token, signed.sub)), ...signed };
    } catch (error) {
      this.isDown ||= isOutage(error);
      throw error;
    }
  }

  /** For the log. The library's errors carry whole requests and answers, so only their messages are used. */
  reasonOf(failure: unknown, code?: string): string {
    const { message, cause, error, error_description: description } = failure as LibraryError;
    const detail = cause instanceof Error ? cause.message : cause instanceof Response && `status ${cause.status}`;
    const reason = [message, detail, error, description].filter(Boolean).join(': ');
    return [this.#options.clientSecret, code]
      .reduce<string>((text, secret) => (secret ? text.replaceAll(secret, '…') : text), reason)
      .slice(0, 500);
  }
}
