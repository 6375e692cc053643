import axe from 'axe-core';
import { startApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { WCAG_22_AA } from '../support/audit.ts';
import { browserTests, complaintsOf, control, reaches } from '../support/browser.ts';
import { startProvider, storeWith } from '../support/openid.ts';

const { inBrowser, openTab } = browserTests(test);
let provider;
let app;

test.before(async () => {
  provider = await startProvider();
  provider.people.ida = { name: 'Ida Lovelace', groups: ['editors'] };
  app = await startApp(storeWith(provider, { passwords: true }));
  provider.redirectUris.add(`${app.url}/account`);
});
test.after.each(() => Object.assign(provider, { before: undefined, requests: [] }));
test.after(() => Promise.all([app.close(), provider.close()]));

async function toProvider(tab, from) {
  await tab.goto(from);
  await control(tab, 'post:openid').click();
  await reaches(tab, 'provider');
  await tab.fill('[name=who]', 'ida');
}
const agree = (tab) => tab.click('button:not([name])');
const tokenRequests = () => provider.requests.filter((path) => path === '/token').length;

inBrowser('with scripts the return finishes by itself, and signing out leads on to the provider', async () => {
  const tab = await openTab(app);
  const complaints = complaintsOf(tab);
  await toProvider(tab, '/articles?q=pen');
  await agree(tab);
  await reaches(tab, 'list');
  assert.equal([tab.url(), await tab.textContent('[data-value=user]')], [`${app.url}/articles?q=pen`, 'Ida Lovelace']);
  const { entries } = await (await tab.context().newCDPSession(tab)).send('Page.getNavigationHistory');
  assert.not.match(entries.map(({ url }) => url).join(), 'code=');

  await tab.click('[data-action="post:sign-out"]');
  await reaches(tab, 'sign-in');
  await tab.evaluate(axe.source);
  const { violations } = await tab.evaluate(
    (values) => window.axe.run({ runOnly: { type: 'tag', values } }),
    WCAG_22_AA,
  );
  await tab.getByText('Sign out there too').click();
  await tab.click('[name=logout]');
  await tab.getByText('Signed out').waitFor();
  await toProvider(tab, '/account');
  assert.equal([complaints, violations, tokenRequests()], [[], [], 1]);
});

inBrowser('someone without the right gets the page that says so at the address that they asked for', async () => {
  const tab = await openTab(app);
  await toProvider(tab, '/users');
  await agree(tab);
  await reaches(tab, 'forbidden');
  assert.is(tab.url(), `${app.url}/users`);
});

inBrowser('without scripts a button finishes, and Back offers the way on', async () => {
  const tab = await openTab(app, { javaScriptEnabled: false });
  const complaints = complaintsOf(tab);
  await toProvider(tab, '/articles');
  await agree(tab);
  await control(tab, 'post:openid-finish').dblclick();
  await reaches(tab, 'list');
  await tab.goBack();
  await tab.getByRole('link', { name: 'Continue' }).click();
  await reaches(tab, 'list');
  assert.equal([complaints, tokenRequests()], [[], 1]);
});

inBrowser('two tabs that return at once both arrive', async () => {
  const one = await openTab(app);
  const tabs = [one, await one.context().newPage()];
  for (const [index, tab] of tabs.entries()) await toProvider(tab, `/articles?q=${index}`);
  // No code is answered until both tabs are back.
  provider.before = async ({ path }) => {
    if (path === '/token' && tokenRequests() === 1) await Promise.all(tabs.map((tab) => reaches(tab, 'returned')));
  };
  for (const tab of tabs) await agree(tab);
  for (const tab of tabs) await reaches(tab, 'list');
  assert.equal(
    tabs.map((tab) => tab.url()),
    [0, 1].map((index) => `${app.url}/articles?q=${index}`),
  );
});

inBrowser(
  'a wrong state, a reused code and a provider that is down each lead to the sign-in page, which says why',
  async () => {
    const tab = await openTab(app);
    const says = (text) => tab.locator('body[data-state=sign-in] main').getByText(text).first().waitFor();
    await tab.goto('/account?code=a&state=b');
    await says('began in another browser');

    let used;
    const returning = (change) => (ctx) => {
      const location = ctx.response.get('location');
      if (location?.includes('code=')) ctx.set('location', location.replace(/(?<=code=)[^&]*/, change));
    };
    provider.after = returning((code) => (used = code));
    const first = await openTab(app);
    await toProvider(first, '/articles');
    await agree(first);
    await reaches(first, 'list');
    provider.after = returning(() => used);
    await toProvider(tab, '/articles');
    await agree(tab);
    await says('did not confirm who you are');

    provider.after = undefined;
    provider.before = ({ req }) => Boolean(req.socket.destroy());
    await control(tab, 'post:openid').click();
    await says('is not answering');
    provider.before = undefined;
    await control(tab, 'post:openid').click();
    await reaches(tab, 'list');
    assert.is(tab.url(), `${app.url}/articles`);
  },
);

test.run();
