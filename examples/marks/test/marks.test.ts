import { appStarter, type TestApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { summarise } from '../actions/average.ts';
import config from '../config.ts';

const start = appStarter(test);
let app: TestApp;
test.before.each(async () => {
  app = await start(config, { sample: true });
});

const card = async (student: number) => (await app.visitor().open('/reports')).submit('get:card', { student });

test('10 at coefficient 1 and 6 at coefficient 2 give 7.33', async () => {
  const page = await card(1);
  assert.equal(
    ['average', 'lowest', 'highest'].map((name) => page.value(name)),
    ['7.33', '6.00', '10.00'],
  );
  assert.match(page.text, 'The average is 22 points divided by 3');
  assert.is(
    summarise([
      { mark: '1.00', coefficient: '1' },
      { mark: '1.01', coefficient: '1' },
    ]).average,
    '1.01',
  );
});

test('with no marks, or no weight, there is no average', async () => {
  assert.match((await card(3)).text, 'With no marks, there is no average');
  const blank = await (await app.visitor().open('/')).click('get:add');
  await blank.submit('post:create', { student: 3, subject: 3, mark: '12,5' });
  const page = await card(3);
  assert.equal([page.value('average'), page.value('highest')], ['–', '12.50']);
  assert.match(page.text, 'coefficient 0, so there is no average');
});

test('choices come from the related tables, and lists show, sort and filter by their labels', async () => {
  const list = await app.visitor().open('/');
  const blank = await list.click('get:add');
  assert.equal(
    blank
      .$('[name=subject] option')
      .toArray()
      .map((option) => blank.$(option).text()),
    ['Choose…', 'Choir', 'History', 'Mathematics'],
  );
  assert.equal(Object.keys((await blank.submit('post:create', { student: 9, subject: 1, mark: '20.01' })).errors), [
    'student',
    'mark',
  ]);
  const sorted = await (await list.submit('get:init', { student: 2 })).follow('[data-sort=subject]');
  assert.equal(
    sorted.keys.map((key) => sorted.row(key).value('subject')),
    ['Choir', 'History', 'Mathematics'],
  );
});

test('a row still referred to cannot be deleted, and the message says by what', async () => {
  const used = await (await app.visitor().open('/classes')).click('get:delete', { key: '6A' });
  assert.match(used.errors[''] ?? '', 'used in: Students (2)');
  assert.not(used.actions.includes('post:delete'));

  const free = await (await app.visitor().open('/students')).click('get:delete', { key: '3' });
  await app.db.run('insert into marks (student_id, subject_id, mark) values (3, 1, 5)');
  const refused = await free.click('post:delete');
  assert.equal(
    [refused.status, refused.errors[''] ?? ''],
    [422, 'This cannot be deleted while it is used in: Marks (1)'],
  );
});

test('a student is named first name first', async () => {
  const list = await app.visitor().open('/?student=1');
  assert.is(list.$('[name=student] option[value=1]').text(), 'Alice Exemple');
});

test.run();
