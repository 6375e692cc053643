import axe from 'axe-core';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter } from '../support/apps.ts';
import { browserTests, complaintsOf } from '../support/browser.ts';
import { collect, TOURS } from '../support/tours.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);

const WCAG_22_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];

/** Runs in the page: every rule in the light theme, and those that a theme can change in the others. */
async function audit(tags) {
  const found = [];
  for (const theme of ['light', 'dark', 'contrast']) {
    document.body.dataset.theme = theme;
    const runOnly = theme === 'light' ? { type: 'tag', values: tags } : { type: 'rule', values: ['color-contrast'] };
    const { violations } = await window.axe.run({ runOnly, resultTypes: ['violations'] });
    found.push(...violations.map(({ id, nodes }) => `${theme}: ${id}: ${nodes[0].html.slice(0, 120)}`));
  }
  return found;
}

for (const [name, [config, tour]] of Object.entries(TOURS)) {
  inBrowser(`every state of the ${name} meets WCAG 2.2 AA by axe in each theme, and fits 320 px`, async () => {
    const app = await start(config, { sample: true });
    await app.db.run(name === 'store' ? "delete from articles where code not like 'TEA%'" : 'select');
    const tab = await openTab(app);
    const problems = complaintsOf(tab);
    await tab.addInitScript(axe.source);
    // The tour's own answers, with the application's headers and assets: many of them cannot be asked for twice.
    let current;
    await tab.route('**/toured', (route) =>
      route.fulfill({ body: current.html, headers: Object.fromEntries(current.headers) }),
    );

    for (current of await collect(tour(app))) {
      await tab.setViewportSize({ width: 1280, height: 800 });
      await tab.goto('/toured');
      await tab.evaluate(() =>
        Promise.all(
          [...document.querySelectorAll('[data-widget]')].map(({ localName }) => customElements.whenDefined(localName)),
        ),
      );
      const found = await tab.evaluate(audit, WCAG_22_AA);
      await tab.setViewportSize({ width: 320, height: 640 });
      if (await tab.evaluate(() => document.documentElement.scrollWidth > innerWidth)) found.push('wider than 320 px');
      problems.push(...found.map((problem) => `${current.flow}/${current.state}: ${problem}`));
    }
    assert.equal(problems, []);
  });
}

test.run();
