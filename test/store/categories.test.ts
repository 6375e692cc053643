import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, signedIn } from '../support/apps.ts';
import { backOffice, store } from '../support/store.ts';

const start = appStarter(test);

test('a category is added and renamed, and its name is unique whatever its case', async () => {
  const list = await backOffice(await start(store, { sample: true }), '/categories');
  assert.is(list.row('Stationery').value('articleCount'), '4');
  const blank = await list.click('get:add');
  assert.equal((await blank.submit('post:create', { name: 'PANTRY' })).errors, {
    name: 'Another category has this name already.',
  });
  const added = await blank.submit('post:create', { name: 'Garden' });
  const renamed = await (await added.click('get:edit', { key: 'Garden' })).submit('post:update', { name: 'Yard' });
  assert.is((await renamed.follow('[data-sort=articleCount]')).keys[0], 'Yard');
});

test('deleting one says how many articles it holds, and keeps or deletes them as asked', async () => {
  const app = await start(store, { sample: true });
  const list = await backOffice(app, '/categories');
  const all = await count(app, 'articles');
  const asked = await list.click('get:delete', { key: 'Stationery' });
  assert.equal([asked.value('articles'), Object.keys((await asked.submit('post:delete')).errors)], ['4', ['articles']]);
  await asked.submit('post:delete', { articles: 'keep' });
  assert.equal([await count(app, 'articles'), await count(app, 'articles where category_id is null')], [all, 6]);

  const stale = await list.click('get:delete', { key: 'Coffee and tea' });
  await app.db.run("update articles set category_id = 1 where code = 'GFT-701'");
  const again = await stale.submit('post:delete', { articles: 'delete' });
  assert.equal([again.state, again.value('articles'), await count(app, 'articles')], ['confirm-delete', '7', all]);
  await again.submit('post:delete', { articles: 'delete' });
  assert.equal([await count(app, 'articles'), await count(app, 'categories')], [all - 7, 4]);
});

test('its articles are deleted only by someone who may delete articles', async () => {
  const app = await start(store, { sample: true });
  const list = await (await signedIn(app, { rights: ['categories.view', 'categories.delete'] })).open('/categories');
  const page = await (await list.click('get:delete', { key: 'Pantry' })).submit('post:delete', { articles: 'delete' });
  assert.equal(page.errors, { articles: 'You do not have the right to delete articles.' });
});

test.run();
