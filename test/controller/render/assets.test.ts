import { gzipSync } from 'node:zlib';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import showcase from '../../../examples/showcase/config.ts';
import { appStarter } from '../../support/apps.ts';
import { store } from '../../support/store.ts';

const start = appStarter(test);

for (const [name, config] of Object.entries({ store, showcase })) {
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
