// The examples of docs/openid.md.
import { defineConfig, openIdAuth, passwordAuth } from 'koa-handrail';
import { startApp } from 'koa-handrail/testing';
import store from '../../config.ts';

const config = defineConfig({
  root: import.meta.dirname,
  auth: { users: openIdAuth.users, signIn: 'account', rights: ['articles.view', 'articles.update'] },
  flows: {
    ...store.flows,
    account: openIdAuth.account({
      home: 'shop',
      issuer: process.env.OIDC_ISSUER,
      clientId: process.env.OIDC_CLIENT_ID,
      clientSecret: process.env.OIDC_CLIENT_SECRET,
      rights: { groups: { editors: ['articles.view', 'articles.update'], it: 'administrator' } },
    }),
    users: openIdAuth.manageUsers(),
  },
});

const provider = { home: 'shop', issuer: process.env.OIDC_ISSUER, clientId: process.env.OIDC_CLIENT_ID };

defineConfig({
  root: import.meta.dirname,
  auth: { users: passwordAuth.users, signIn: 'account' },
  flows: {
    account: openIdAuth.account({ ...provider, passwords: true }),
    users: passwordAuth.manageUsers(),
  },
});

openIdAuth.account({
  ...provider,
  admit: (claims, { rights }) => claims.hd === 'example.org' && rights.length > 0,
});

// @ts-expect-error: a provider needs an issuer
openIdAuth.account({ home: 'shop', clientId: 'store' });

const app = await startApp(config);
const ida = { issuer: 'https://login.example.org', subject: 'ida', name: 'Ida', rights: ['articles.view'] };
const visitor = await app.signedIn(await openIdAuth.createUser(app.db, ida));
await visitor.open('/articles');
