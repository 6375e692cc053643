import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { field } from 'koa-handrail';
import { startApp, type TestApp } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

let app: TestApp;
test.before(async () => {
  app = await startApp(config);
});
test.after(() => app.close());

const check = async (locale: string, typing: Record<string, string>) =>
  (await app.visitor().open(`/typed?lang=${locale}`)).submit('post:check', typing);

test('/typed shows each value under its own name, in plain form and in the language', async () => {
  const typing = {
    integer: '1 234',
    decimal: '0,3',
    money: '12,50 €',
    date: '12/10/2008',
    time: '9:30',
    email: 'a@example.com',
    text: ' e\u0301\r\n😀 ',
  };
  const page = await check('fr', typing);
  assert.equal(
    [page.state, page.values],
    [
      'accepted',
      {
        integer: '1234',
        decimal: '0.30',
        money: '12.50',
        date: '2008-10-12',
        time: '09:30',
        email: 'a@example.com',
        text: 'é\n😀',
      },
    ],
  );
  assert.equal([page.shown('date'), page.shown('money')], ['12 oct. 2008', '12,50\u00a0€']);
  assert.is((await check('en', typing)).value('date'), '2008-12-10');
  assert.is((await check('en', {})).value('integer'), '');
});

test('/typed names the cause of each error, and keeps the text', async () => {
  const page = await check('en', {
    integer: '1e2',
    decimal: '1.239',
    money: '$12.50',
    date: '02/29/2011',
    time: '99:99',
    text: 'a\0',
  });
  assert.equal(page.errors, {
    integer: 'Enter a whole number.',
    decimal: 'Use at most 2 decimals.',
    money: 'Enter an amount in EUR, not in $.',
    date: 'There is no day 29 in that month, which has 28.',
    time: 'Enter a time of day, like 14:30.',
    text: 'Remove the invisible control character.',
  });
  assert.is(page.field('money'), '$12.50');
  assert.is(
    (await page.submit('post:check', { integer: 1, decimal: '', money: '', date: '', time: '', text: '' })).state,
    'accepted',
  );
});

test('every field type has a demonstration', () => {
  const folder = join(import.meta.dirname, '../actions');
  const sources = ['parcels.ts', ...readdirSync(join(folder, 'forms')).map((name) => `forms/${name}`)];
  const text = sources.map((name) => readFileSync(join(folder, name), 'utf8')).join();
  assert.equal(
    Object.keys(field).filter((type) => !text.includes(`field.${type}(`)),
    [],
  );
});

test('a demonstration stands beside its source, and its rules work', async () => {
  const page = await app.visitor().open('/forms?action=rules');
  assert.match(page.$('.source').text(), "sameAs: 'email'");
  const refused = await page.submit('post:rules', {
    login: 'Admin',
    email: 'a@example.com',
    emailAgain: 'b@example.com',
    arrival: '2030-01-02',
    departure: '2030-01-01',
  });
  assert.equal(refused.errors, {
    login: 'Someone has the login Admin already.',
    emailAgain: 'This must be the same as “E-mail address”.',
    arrival: 'The departure must come after the arrival.',
    departure: 'The departure must come after the arrival.',
  });
  assert.is(refused.$('.error-summary li').length, 3);
});

test('the table sorts, pages, acts on one row or on many, and ends empty', async () => {
  const first = await app.visitor().open('/components');
  const sorted = await first.follow('[data-sort=grams]');
  assert.equal(
    [sorted.keys[1], (await sorted.follow('[data-sort=grams]')).keys[0], (await first.follow('[rel=next]')).keys[0]],
    ['P-108', 'P-107', 'P-106'],
  );
  assert.is((await first.click('post:archive', { key: 'P-101' })).keys[0], 'P-102');
  assert.equal(Object.values((await first.submit('post:archive', {}, { key: null })).errors), [
    'Parcel: Select at least one parcel.',
  ]);
  let page = first;
  while (page.keys.length > 0) page = await page.submit('post:archive', { code: page.keys }, { key: null });
  assert.match(page.text, 'No parcels are left');
  assert.equal(page.notices, ['2 parcels were archived.']);
});

test('the upload run counts the words of its file', async () => {
  const review = await (await app.visitor().open('/upload')).submit('post:document', {
    document: new File(['one two\nthree'], 'a.md'),
    caption: 'a',
  });
  assert.is((await review.click('post:count')).value('words'), '3');
});

test.run();
