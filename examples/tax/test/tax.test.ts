import fc from 'fast-check';
import { appStarter, type Page } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { assess, type Household } from '../actions/rules.ts';
import config from '../config.ts';

const start = appStarter(test);

// Married, children, salary; simplified tax, surcharge, discount, reduction and rate; the law's tax.
const FIGURES = [
  ['yes', 2, 55555, '2814 0 0 0 0.14', '2815'],
  ['yes', 2, 50000, '1384 0 384 347 0.14', '1385'],
  ['no', 2, 100000, '19884 4480 0 0 0.41', '19884'],
  ['yes', 2, 30000, '0 0 0 0 0', '0'],
  ['no', 0, 200000, '64210 7498 0 0 0.45', '64211'],
  ['no', 0, 22000, '970 0 164 243 0.14', '1068'],
] as const;
const figuresOf = ({ tax, surcharge, discount, reduction, rate }: Page['values']) =>
  [tax, surcharge, discount, reduction, rate].join(' ');

test('the published and the computed figures, under both sets of rules', async () => {
  const form = await (await start(config)).visitor().open('/');
  assert.match(form.text, '2019 scale');
  for (const [married, children, salary, simplified, law] of FIGURES) {
    const page = await form.submit('post:calculate', { married, children, salary });
    assert.equal([page.state, page.value('tax')], ['result', law]);
    assert.is(figuresOf((await page.submit('post:calculate', { rules: 'simplified' })).values), simplified);
  }
});

test('a small tax is not collected by the law, and the page says why', async () => {
  const page = await (await (await start(config)).visitor().open('/?lang=fr')).submit('post:calculate', {
    married: 'no',
    children: 0,
    salary: '17 000 €',
  });
  assert.equal([page.value('tax'), page.value('payable'), page.shown('income')], ['89', '89', '15\u202f300\u00a0€']);
  const smaller = await page.submit('post:calculate', { salary: 16700 });
  assert.equal(
    [smaller.value('tax'), smaller.value('payable'), smaller.text.includes('pas recouvré')],
    ['36', '0', true],
  );
});

test('tax is never negative, its steps add up, and one more child never raises it', async () => {
  const { scale } = (await start(config)).services;
  const household = fc.record({
    married: fc.constantFrom('yes', 'no'),
    children: fc.nat(19),
    salary: fc.oneof(fc.nat(80_000), fc.nat(2 ** 31 - 1)),
    rules: fc.constantFrom('law', 'simplified'),
  });
  const holds = (given: Household) => {
    const { tax, payable, discount, reduction, surcharge, working } = assess(scale, given);
    assert.ok(
      [tax, payable, discount, reduction, surcharge].every((amount) => Number.isInteger(amount) && amount >= 0),
    );
    assert.is(tax + discount + reduction, working.gross);
    assert.ok(assess(scale, { ...given, children: given.children + 1 }).tax <= tax);
  };
  fc.assert(fc.property(household, holds), { seed: 2019, numRuns: 2000 });
});

test('bad input is an error on its field with the text kept, and Clear is never blocked', async () => {
  const page = await (await (await start(config)).visitor().open('/')).submit('post:calculate', {
    children: 21,
    salary: '1.5',
  });
  assert.equal([Object.keys(page.errors), page.field('salary')], [['married', 'children', 'salary'], '1.5']);
  assert.is((await page.click('get:clear')).field('salary'), '');
});

test('simulations are kept in the session, can be deleted, and end with it', async () => {
  const form = await (await start(config)).visitor().open('/');
  for (const salary of [50000, 55555]) await form.submit('post:calculate', { married: 'yes', children: 2, salary });
  const list = await form.click('get:simulations');
  const left = await list.click('post:delete', { key: '1' });
  assert.equal([list.keys, left.keys, left.row('1').value('tax')], [['1', '2'], ['1'], '2815']);
  assert.match(left.$('dialog:has([data-action="post:end"])').text(), 'will be deleted');
  assert.equal((await (await left.click('post:end')).click('get:simulations')).keys, []);
});

test('a file gives a table and a download, or its faults by line', async () => {
  const batch = await (await start(config)).visitor().open('/?action=batch');
  const send = (text: string) =>
    batch.submit('post:batch', { file: new File([text], 'households.txt'), rules: 'simplified' });
  const page = await send(
    FIGURES.map(([married, children, salary]) => [married === 'yes' ? 'oui' : 'non', children, salary]).join('\r\n'),
  );
  assert.equal(
    page.keys.map((key) => figuresOf(page.row(key).values)),
    FIGURES.map((row) => row[3]),
  );
  assert.is((await page.click('get:download')).html.split('\r\n')[1], 'Yes,2,55555,2814,2814,0,0,0.14,0');
  assert.is((await send('Salaire;Marié;Enfants\n55 555 €;oui;2')).value('tax'), '2814');
  assert.is(
    (await send('oui,2,1\nmaybe,2,1\n\noui,x,1')).errors.file,
    'Line 2, Married, “maybe”: Choose one of the options offered. The options are: Yes, No. Line 4, Children, “x”: Enter a whole number.',
  );
});

test('the JSON batch answers in order, or names every bad item', async () => {
  const app = await start(config);
  const post = async (items: unknown[]) => {
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(`${app.url}/api/batch`, { method: 'POST', headers, body: JSON.stringify(items) });
    return JSON.parse(await response.text());
  };
  const items = FIGURES.map(([married, children, salary]) => ({ married, children, salary, rules: 'simplified' }));
  assert.equal(
    (await post(items)).map(figuresOf),
    FIGURES.map((row) => row[3]),
  );
  const { status, errors } = await post([items[0], { ...items[0], children: -1 }, { ...items[0], married: 'oui' }]);
  assert.equal(
    [status, errors.map(({ pointer }: { pointer: string }) => pointer)],
    [422, ['/1/children', '/2/married']],
  );
});

test.run();
