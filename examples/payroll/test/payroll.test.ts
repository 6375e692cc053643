import fc from 'fast-check';
import { appStarter, type Page } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { type Employee, payslipOf } from '../actions/rules.ts';
import config from '../config.ts';
import { memoryPayroll } from '../db/memory-payroll.ts';
import { postgresPayroll } from '../db/postgres-payroll.ts';

const start = appStarter(test);
const ALICE = { employee: '000000000000001', hours: 150, days: 20 };
const BEATRICE = { employee: '000000000000002', hours: 30, days: 5 };
const amounts = ({ base, contributions, upkeep, meals, net }: Page['values']) =>
  [base, contributions, upkeep, meals, net].join(' ');
const menuOf = (page: Page) => page.zone('menu').actions.join(' ');

for (const [kind, payroll] of Object.entries({ PostgreSQL: postgresPayroll, memory: memoryPayroll })) {
  const open = async () => (await start(config, { services: { payroll } })).visitor().open('/');

  test(`${kind}: the published and the computed payslip, with the employee, the grade and the rates`, async () => {
    const alice = await (await open()).submit('post:calculate', ALICE);
    assert.equal(
      [alice.state, amounts(alice.values), alice.field('employee')],
      ['result', '362.25 97.48 42.00 62.00 368.77', ALICE.employee],
    );
    assert.equal(['name', 'grade', 'leave', 'csgd'].map(alice.shown, alice), ['Alice Exemple', '2', '15%', '6.15%']);
    const french = await (await alice.follow('[hreflang=fr]')).submit('post:calculate', BEATRICE);
    assert.equal([amounts(french.values), french.shown('net')], ['64.85 17.45 10.00 15.00 72.40', '72,40\u00a0€']);
    const refused = await french.submit('post:calculate', { hours: '400,01', days: 'x' });
    assert.equal([Object.keys(refused.errors), refused.field('hours')], [['hours', 'days'], '400,01']);
  });

  test(`${kind}: each state has its menu, numbers are never reused, and Back restores what was typed`, async () => {
    const form = await open();
    const empty = await form.submit('post:simulations', { hours: 'not yet', employee: BEATRICE.employee });
    const back = await empty.click('post:back');
    assert.equal(
      [empty.state, back.state, back.field('hours'), back.field('employee')],
      ['empty-list', 'form', 'not yet', BEATRICE.employee],
    );
    const result = await back.submit('post:calculate', ALICE);
    assert.is((await result.click('get:clear')).field('hours'), '');
    await result.click('post:keep');
    const two = await (await result.duplicate()).click('post:keep');
    const again = await (await (await two.click('post:remove', { key: '2' })).click('post:back')).submit(
      'post:calculate',
      { days: 0 },
    );
    const list = await again.click('post:keep');
    assert.equal([list.keys, list.row('3').value('net')], [['1', '3'], '264.77']);
    assert.equal([form, result, list, empty].map(menuOf), [
      'post:calculate post:simulations post:end',
      'post:calculate get:clear post:keep post:simulations post:end',
      'post:back post:end',
      'post:back post:end',
    ]);
    assert.is((await (await list.click('post:end')).click('post:simulations')).state, 'empty-list');
  });

  test(`${kind}: the API lists employees, computes a payslip, and has a code for an unknown employee`, async () => {
    const { url } = await start(config, { services: { payroll } });
    const post = async (body: object) => {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(`${url}/api/payslip`, { method: 'POST', headers, body: JSON.stringify(body) });
      return JSON.parse(await response.text());
    };
    assert.equal(await (await fetch(`${url}/api/employees`)).json(), { employees: await memoryPayroll().employees() });
    assert.is((await post(ALICE)).net, '368.77');
    const { status, code } = await post({ ...ALICE, employee: '3' });
    assert.equal([status, code], [404, 'unknown-employee']);
  });
}

test("a payslip's lines add up, and its base is the exact product to the nearest cent", async () => {
  const [employees, rates] = [await memoryPayroll().employees(), await memoryPayroll().rates()];
  const cents = (amount: string) => BigInt(amount.replace('.', ''));
  const holds = (employee: Employee, hundredths: number, days: number) => {
    const slip = payslipOf(employee, rates, (hundredths / 100).toFixed(2), days);
    assert.is(cents(slip.net), cents(slip.base) - cents(slip.contributions) + cents(slip.upkeep) + cents(slip.meals));
    assert.is(
      cents(slip.base),
      (BigInt(hundredths) * cents(employee.hourly) * (100n + cents(employee.leave)) + 5000n) / 10_000n,
    );
    assert.is(cents(slip.contributions), (cents(slip.base) * 2691n + 5000n) / 10_000n);
  };
  fc.assert(fc.property(fc.constantFrom(...employees), fc.nat(40_000), fc.nat(31), holds), { seed: 1, numRuns: 2000 });
});

test.run();
