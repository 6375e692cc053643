// A real OpenID Connect provider on loopback, with plain pages of our own: its stock ones load a font from outside.

import { text } from 'node:stream/consumers';
import { openIdAuth, passwordAuth } from 'koa-handrail';
import Provider from 'oidc-provider';
import { listen } from '../../controller/application/listen.ts';
import { Visitor } from '../../controller/testing/visitor.ts';
import { store } from './store.ts';

/** For these tests only. */
const KEY = {
  kty: 'EC',
  x: '1Hd8ZwyZOkEpaJihi7DN5Qr2HQD0L6B9UuTOesePn4Y',
  y: 'HzfAZd2XFiUb6CDdAqiPkUqhq9f2BnPKVzLMMA1JPf4',
  crv: 'P-256',
  d: 'kt-NMyko1U8qgc6D5HbYReER1yn61K9fAq7E1PA7y5I',
  kid: 'test',
  alg: 'ES256',
  use: 'sig',
};
export const CLIENT = { clientId: 'store', clientSecret: 'the-secret-of-the-client' };

const page = (body) => `<!DOCTYPE html><html lang="en"><title>Provider</title><body data-state="provider">${body}`;
const LOGIN = page(
  '<form method="post"><input name="who"><button>Sign in</button><button name="deny">Cancel</button></form>',
);

/**
 * Its sign-in pages are on another site than its issuer. `people` holds claims by `sub`, and all but `sub` are given by
 * userinfo alone. `before` is awaited for each request, and may answer it.
 */
export async function startProvider() {
  const [back, front] = [await listen('127.0.0.1', 0), await listen('127.0.0.1', 0)];
  const site = front.url.replace('127.0.0.1', 'localhost');
  const own = {
    issuer: back.url,
    site,
    people: {},
    requests: [],
    redirectUris: new Set(),
    before: undefined,
    after: undefined,
    close: () => Promise.all([back.close(), front.close()]),
  };
  const client = { redirect_uris: ['http://127.0.0.1/unused'], id_token_signed_response_alg: 'ES256' };
  const provider = new Provider(back.url, {
    clients: [
      { ...client, client_id: CLIENT.clientId, client_secret: CLIENT.clientSecret },
      { ...client, client_id: 'public', token_endpoint_auth_method: 'none' },
    ],
    jwks: { keys: [KEY] },
    cookies: { keys: ['a key for the cookies of the provider'] },
    pkce: { required: () => true },
    claims: { email: ['email', 'email_verified'], profile: ['name', 'preferred_username', 'groups', 'realm'] },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    features: {
      devInteractions: { enabled: false },
      rpInitiatedLogout: {
        logoutSource(ctx, form) {
          ctx.body = page(`${form}<button form="op.logoutForm" name="logout" value="yes">Sign out</button>`);
        },
        postLogoutSuccessSource(ctx) {
          ctx.body = page('<p>Signed out');
        },
      },
    },
    clientBasedCORS: () => false,
    renderError(ctx, { error, error_description }) {
      ctx.body = `${error}: ${error_description}`;
    },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ ...own.people[sub], sub }) }),
    async loadExistingGrant({ oidc }) {
      const known = oidc.session.grantIdFor(oidc.client.clientId);
      if (known) return oidc.provider.Grant.find(known);
      const grant = new oidc.provider.Grant({ clientId: oidc.client.clientId, accountId: oidc.session.accountId });
      grant.addOIDCScope('openid profile email');
      await grant.save();
      return grant;
    },
  });
  // An application's port is known only once it has started.
  provider.Client.prototype.redirectUriAllowed = (uri) => own.redirectUris.has(uri);
  provider.use(async (ctx, next) => {
    own.requests.push(ctx.path);
    if (await own.before?.(ctx)) return;
    if (ctx.path.startsWith('/interaction/')) return interact(ctx);
    await next();
    if (ctx.path.startsWith('/.well-known/'))
      Object.assign(ctx.body, { authorization_endpoint: `${site}/auth`, end_session_endpoint: `${site}/session/end` });
    own.after?.(ctx);
  });

  async function interact(ctx) {
    if (ctx.method === 'GET') return Object.assign(ctx, { body: LOGIN });
    const sent = new URLSearchParams(await text(ctx.req));
    const result = sent.has('deny') ? { error: 'access_denied' } : { login: { accountId: sent.get('who') } };
    ctx.status = 303;
    ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
  }

  for (const server of [back, front]) server.serve(provider.callback());
  return own;
}

/** Answers the provider's form, for a page that was led there. Gives the address that it sends the browser back to. */
export async function answer(led, fields) {
  const address = led.hops.at(-1).location;
  const browser = new Visitor(() => address);
  const { request } = await browser.fetch({ method: 'GET', address });
  const { hops } = await browser.fetch({ method: 'POST', address: request.address, body: new URLSearchParams(fields) });
  return hops.at(-1).location;
}

export const RIGHTS = { groups: { editors: ['articles.view', 'articles.update'], it: 'administrator' } };

/** The store, with the provider in the place of passwords or beside them. */
export function storeWith({ issuer }, options = {}) {
  const auth = options.passwords ? passwordAuth : openIdAuth;
  const account = openIdAuth.account({ home: 'shop', issuer, ...CLIENT, rights: RIGHTS, ...options });
  return {
    ...store,
    auth: { ...store.auth, users: auth.users },
    flows: { ...store.flows, account, users: auth.manageUsers() },
  };
}
