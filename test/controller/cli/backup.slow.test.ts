import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { times } from '../../support/apps.ts';
import { command, sandbox, until } from '../../support/processes.ts';
import { addToCart, toReview } from '../../support/store.ts';

const { folder, serve } = sandbox(test);

test('a backup under write load restores whole into an empty folder, and never over data unless told to', async () => {
  const [DATA_DIR, other, files] = [folder(), folder(), folder()];
  const file = join(files, 'backup.zip');
  const server = await serve({ DATA_DIR });
  const acknowledged = [];
  let isBusy = true;
  const buyers = times(3, async () => {
    while (isBusy) {
      const visitor = server.visitor();
      await addToCart(visitor, ['GFT-701', 'PAN-205', 'GFT-702', 'COF-101'][acknowledged.length % 4]);
      const { values } = await (await toReview(visitor)).click('post:place');
      if (values.number) acknowledged.push(Number(values.number));
      await sleep(50);
    }
  });
  await until(() => acknowledged.length >= 5, 'orders come in');
  const reset = await command(['user', 'admin', '--password-stdin', '--json'], { DATA_DIR }, 'from the command\n');
  assert.equal(reset.json, { login: 'admin', created: false, active: true });
  const before = [...acknowledged];
  const made = await command(['backup', file], { DATA_DIR });
  isBusy = false;
  await buyers;
  assert.equal(
    [made.code, statSync(file).mode & 0o777, acknowledged.length > before.length],
    [0, 0o600, true],
    made.stderr,
  );

  const damaged = join(files, 'damaged.zip');
  writeFileSync(damaged, readFileSync(file).fill(7, 3000, 3010));
  const [exists, occupied, running, broken] = await Promise.all([
    command(['backup', file], { DATA_DIR }),
    command(['restore', file], { DATA_DIR }),
    command(['restore', file, '--replace'], { DATA_DIR }),
    command(['restore', damaged], { DATA_DIR: other }),
  ]);
  assert.equal([exists.code, occupied.code, running.code, broken.code, readdirSync(other)], [1, 1, 1, 1, []]);
  assert.match(
    [exists, occupied, running, broken].map(({ stderr }) => stderr).join(''),
    /exists already.*--replace.*in use.*cannot be restored/s,
  );

  assert.is((await command(['restore', file], { DATA_DIR: other })).code, 0);
  const restored = await serve({ DATA_DIR: other });
  const signIn = await restored.visitor().open('/account?next=/sql');
  const console = await signIn.submit('post:sign-in', { login: 'admin', password: 'from the command' });
  const query = `select (select json_agg(number) from orders) as orders,
    (select count(*) from articles a where stock <> (select coalesce(sum(amount), 0) from stock_movements where article_id = a.id)) as unbalanced,
    (select sum(quantity) from order_lines) + (select sum(amount) from stock_movements where cause = 'sale') as unsold`;
  const { values } = await console.submit('post:run', { query });
  assert.equal(
    [before.filter((number) => !JSON.parse(values.orders).includes(number)), values.unbalanced, values.unsold],
    [[], '0', '0'],
  );

  await server.stop();
  const { json } = await command(['restore', file, '--replace', '--json'], { DATA_DIR });
  assert.equal(readdirSync(json.aside).sort(), ['database-key', 'postgres', 'secret']);
  const created = await command(['user', 'second', '--json'], { DATA_DIR });
  assert.equal([created.json.created, created.json.password.length], [true, 16]);
});

test.run();
