import { gzipSync } from 'node:zlib';
import { HtmlValidate } from 'html-validate';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter } from './support/apps.ts';
import { collect, MARKUP, statesOf, TOURS } from './support/tours.ts';

const start = appStarter(test);

const validator = new HtmlValidate({
  extends: ['html-validate:recommended'],
  rules: {
    // Nunjucks leaves blank lines where tags were.
    'no-trailing-whitespace': 'off',
    // Checkboxes share a name, as do a group's row markers, and a kept file with its control.
    'form-dup-name': 'off',
  },
});

for (const [name, [config, tour]] of Object.entries(TOURS)) {
  test(`every state of the ${name} is valid HTML with no inline script, and typed markup stays text`, async () => {
    const pages = await collect(tour(await start(config, { sample: true })));
    const visited = pages.map(({ flow, state }) => `${flow}/${state}`);
    assert.equal(
      statesOf(config).filter((state) => !visited.includes(state)),
      [],
    );
    assert.equal(
      pages.filter(({ status }) => status >= 500).map(({ text }) => text),
      [],
    );

    const problems = [];
    for (const [index, page] of pages.entries()) {
      const { results } = await validator.validateString(page.html);
      problems.push(
        ...results.flatMap(({ messages }) =>
          messages.map(({ ruleId, message }) => `${visited[index]}: ${ruleId}: ${message}`),
        ),
      );
      if (page.$('xss, script:not([src]), [style]').length > 0 || /<xss|<\w[^>]* on\w+=/.test(page.html))
        problems.push(`${visited[index]}: markup`);
      assert.match(
        page.headers.get('content-security-policy'),
        /^default-src 'self'; style-src 'self' 'sha256-[^']+'; base-uri 'none'/,
      );
    }
    assert.equal([...new Set(problems)], []);
    assert.ok(pages.filter(({ text }) => text.includes(MARKUP)).length >= 4);
  });

  test(`a page of the ${name} with no heavy widget loads at most 40 kB of script and style`, async () => {
    const app = await start(config);
    const page = await app.visitor().open('/');
    const addresses = page
      .$('script[src], link[rel=stylesheet]')
      .toArray()
      .map(({ attribs }) => attribs.src ?? attribs.href);
    const bodies = await Promise.all(
      addresses.map(async (address) => Buffer.from(await (await fetch(app.url + address)).arrayBuffer())),
    );
    const total = bodies.reduce((sum, body) => sum + gzipSync(body, { level: 9 }).length, 0);
    assert.equal([page.$('[data-widget]').length, addresses.length], [0, 3]);
    assert.ok(total > 20_000 && total <= 40_000, `${total} bytes`);
  });
}

test.run();
