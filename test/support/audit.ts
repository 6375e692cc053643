// Explores an application with markup typed into every field that takes it, and audits each kind of page that comes up.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { explore } from 'koa-handrail/testing';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../controller/analysis/check.ts';
import { htmlValidator } from '../../controller/testing/explore/html-validator.ts';
import { appStarter } from './apps.ts';
import { browserTests, complaintsOf } from './browser.ts';
import { ROOT } from './processes.ts';

export const MARKUP = `"'><xss a=b>&lt;`;
export const WCAG_22_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];

const validator = await htmlValidator({
  extends: ['html-validate:recommended'],
  rules: {
    // Nunjucks leaves blank lines where tags were.
    'no-trailing-whitespace': 'off',
    // Checkboxes share a name, as do a group's row markers, and a kept file with its control.
    'form-dup-name': 'off',
    // A rule for search engines, and titles hold names that people typed.
    'long-title': 'off',
  },
});

/** Runs in the page: every rule in the light theme, and those that a theme can change in the others. */
async function audit([tags, themes]) {
  await Promise.all(
    [...document.querySelectorAll('[data-widget]')].map(({ localName }) => customElements.whenDefined(localName)),
  );
  // Further rows are like the first ones, and slow to check.
  for (const row of document.querySelectorAll('tbody > :nth-child(n + 7), .cards > :nth-child(n + 7)')) row.remove();
  const found = [];
  for (const theme of themes) {
    document.body.dataset.theme = theme;
    const runOnly = theme === 'light' ? { type: 'tag', values: tags } : { type: 'rule', values: ['color-contrast'] };
    const { violations } = await window.axe.run({ runOnly, resultTypes: ['violations'] });
    found.push(...violations.map(({ id, nodes }) => `${theme}: ${id}: ${nodes[0].html.slice(0, 120)}`));
  }
  return found;
}

/** What a page is built from: its elements, each with its classes. */
const partsOf = (page) =>
  page
    .$('body *')
    .toArray()
    .map(({ name, attribs, parent }) => `${parent.name} ${name}.${attribs.class}.${attribs.type}`);

/** Declares the tests. `morePages` gives, by folder, those that no exploration comes to, such as the built-in ones. */
export function auditApplications(test, folders, morePages) {
  const { inBrowser, openTab } = browserTests(test);
  const start = appStarter(test);
  const known = new Set();

  for (const folder of folders) {
    const load = async (file) =>
      existsSync(join(ROOT, folder, file)) ? (await import(join(ROOT, folder, file))).default : {};
    const pages = [];

    test(`${folder}: check finds nothing, explore reaches every state, the HTML is valid and typed markup stays text`, async () => {
      const config = await load('config.ts');
      assert.equal(checkApplication(config, false), { findings: [], warnings: [] });
      const { failures, states, text } = await explore(config, {
        ...(await load('test/explore.ts')),
        text: MARKUP,
        onPage: (page) => pages.push(page),
      });
      assert.equal([failures, states.missed], [[], []], text);
      if (morePages[folder]) pages.push(...(await morePages[folder](await start(config))));

      const problems = new Set();
      for (const page of pages) {
        const { results } = await validator.validateString(page.html);
        for (const { ruleId, message } of results.flatMap(({ messages }) => messages))
          problems.add(`${page.flow}/${page.state}: ${ruleId}: ${message}`);
        if (page.$('xss, script:not([src]), [style]').length > 0 || /<xss|<\w[^>]* on\w+=/.test(page.html))
          problems.add(`${page.flow}/${page.state}: markup`);
        assert.match(
          page.headers.get('content-security-policy'),
          /^default-src 'self'; style-src 'self' 'sha256-[^']+'; base-uri 'none'/,
        );
      }
      assert.equal([...problems], []);
      assert.ok(pages.some(({ html }) => html.includes('&lt;xss')));
    });

    inBrowser(`${folder}: its pages meet WCAG 2.2 AA by axe in each theme, and fit 320 px`, async () => {
      assert.ok(pages.length > 0);
      const tab = await openTab(await start(await load('config.ts')));
      const problems = complaintsOf(tab);
      await tab.addInitScript(axe.source);
      // The pages as they were sent, with the application's headers and assets: many of them cannot be asked for twice.
      let current;
      await tab.route('**/explored', (route) =>
        route.fulfill({ body: current.html, headers: Object.fromEntries(current.headers) }),
      );
      const audited = new Set();
      for (current of pages) {
        const { size } = known;
        for (const part of partsOf(current)) known.add(part);
        const isNovel = known.size > size;
        // Every state of the store and of the showcase; elsewhere, the pages that are built from something new.
        const name = `${current.flow}/${current.state}`;
        if (!isNovel && (audited.has(name) || !/^\.$|showcase/.test(folder))) continue;
        audited.add(name);
        await tab.setViewportSize({ width: 320, height: 640 });
        await tab.goto('/explored');
        if (await tab.evaluate(() => document.documentElement.scrollWidth > innerWidth))
          problems.push(`${name}: wider than 320 px`);
        await tab.setViewportSize({ width: 1280, height: 800 });
        const found = await tab.evaluate(audit, [WCAG_22_AA, isNovel ? ['light', 'dark', 'contrast'] : ['light']]);
        problems.push(...found.map((problem) => `${name}: ${problem}`));
      }
      assert.equal(problems, []);
    });
  }
}
