import { RowsError } from 'koa-handrail';
import { appStarter, type TestApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';
import { people } from '../db/tables.ts';

const DORA = { lastName: 'Modèle', firstName: 'Dora', birthDate: '1990-05-18' };
const start = appStarter(test);
let app: TestApp;
test.before.each(async () => {
  app = await start(config, { sample: true, now: new Date('2030-06-15T12:00Z') });
});

test('list, add, edit and delete', async () => {
  const list = await app.visitor().open('/');
  assert.equal(list.keys, ['Échantillon', 'Exemple', 'Spécimen']);
  const added = await (await list.click('get:add')).submit('post:create', { ...DORA, married: true });
  assert.equal(added.row('Modèle').values, { ...DORA, married: 'true', children: '0' });
  const saved = await (await added.click('get:edit', { key: 'Modèle' })).submit('post:update', { children: 3 });
  assert.equal([saved.notices, saved.row('Modèle').value('children')], [['Dora Modèle was saved.'], '3']);
  assert.equal((await saved.submit('get:init', { married: 'yes', birthDateMin: '1985-01-01' })).keys, ['Modèle']);
  const deleted = await (await saved.click('get:delete', { key: 'Modèle' })).click('post:delete');
  assert.equal(deleted.keys, list.keys);
});

test('each rule is an error on its field, with the typed text kept', async () => {
  const blank = await (await app.visitor().open('/')).click('get:add');
  const page = await blank.submit('post:create', { lastName: 'x'.repeat(31), birthDate: '2030-06-15', children: -1 });
  assert.equal(
    [Object.keys(page.errors), page.field('birthDate')],
    [['lastName', 'firstName', 'birthDate', 'children'], '2030-06-15'],
  );
  assert.equal((await blank.submit('post:create', { ...DORA, lastName: 'SPÉCIMEN' })).errors, {
    lastName: 'Someone has this last name already.',
  });
});

test('of two editors, the second sees the conflict', async () => {
  const open = async () => (await app.visitor().open('/')).click('get:edit', { key: 'Exemple' });
  const [first, second] = [await open(), await open()];
  await first.submit('post:update', { children: 5 });
  const conflict = await second.submit('post:update', { children: 7 });
  assert.equal([conflict.state, conflict.field('children'), conflict.value('children')], ['conflict', '7', '5']);
});

test('100 concurrent loops that read, add one, save and retry on conflict end at exactly 100', async () => {
  const [added] = await people.save(app.context(), [DORA]);
  assert.ok(added);
  const { id } = added;
  let conflicts = 0;
  async function addOne() {
    const person = await people.one(app.db, id);
    assert.ok(person);
    const { version, children } = person;
    try {
      await people.save(app.context(), [{ id, version, children: children + 1 }]);
    } catch (error) {
      if (!(error instanceof RowsError && error.reason === 'stale')) throw error;
      await new Promise((resolve) => setTimeout(resolve, Math.random() * Math.min(++conflicts * 3, 800)));
      await addOne();
    }
  }
  await Promise.all(Array.from({ length: 100 }, addOne));
  assert.is((await people.one(app.db, id))?.children, 100);
  assert.ok(conflicts > 0);
});

test('a batch with one bad row stores nothing', async () => {
  for (const [bad, reason] of [
    [{ lastName: 'Futur', birthDate: '2031-01-01' }, 'invalid'],
    [{ lastName: 'exemple' }, 'duplicate'],
  ] as const) {
    const error = await people.save(app.context(), [DORA, { ...DORA, ...bad }]).catch((caught) => caught);
    assert.equal([error.reason, error.problems[0].item, (await people.list(app.db)).count], [reason, '/1', 3]);
  }
});

test.run();
