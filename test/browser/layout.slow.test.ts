import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { listFiles } from '../../controller/common/files.ts';
import payroll from '../../examples/payroll/config.ts';
import showcase from '../../examples/showcase/config.ts';
import { appStarter } from '../support/apps.ts';
import { browserTests, control, press, reaches, shows } from '../support/browser.ts';
import { ROOT } from '../support/processes.ts';
import { store } from '../support/store.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
const PHONE = { viewport: { width: 360, height: 800 } };

async function backOffice(options) {
  const app = await start(store, { sample: true, adminPassword: 'secret' });
  const tab = await openTab(app, options);
  await tab.goto('/articles');
  await press(tab, 'post:sign-in', { login: 'admin', password: 'secret' }, 'list');
  return { app, tab };
}

async function payslip(options) {
  const tab = await openTab(await start(payroll), options);
  await tab.goto('/');
  await tab.selectOption('[name=employee]', { index: 1 });
  await press(tab, 'post:calculate', { hours: '150', days: '20' }, 'result');
  return tab;
}

const box = (tab, selector) => tab.locator(selector).first().boundingBox();

/** The texts of a first row that have an end out of view or under something else. */
const obscured = (tab) =>
  tab.locator('tbody tr:first-child :is([data-value], [data-action]):not(:empty)').evaluateAll((elements) =>
    elements
      .filter((element) => {
        const { left, right, top, height } = element.getClientRects()[0];
        return [left + 2, right - 2].some((x) => !element.contains(document.elementFromPoint(x, top + height / 2)));
      })
      .map(({ textContent }) => textContent),
  );

inBrowser("on a phone, all of a row's values and actions are in view, and the list can be sorted", async () => {
  const { tab } = await backOffice(PHONE);
  assert.equal([await tab.locator('tbody tr:first-child [data-value=price]').count(), await obscured(tab)], [1, []]);
  await shows(tab, () => tab.click('[data-sort=price]'));
  assert.is(await tab.locator('[data-value=price]').first().textContent(), '€2.50');

  await tab.setViewportSize({ width: 768, height: 1024 });
  assert.equal(await obscured(tab), []);

  const kept = await payslip(PHONE);
  await shows(kept, () => kept.click('[data-action="post:keep"]'));
  assert.equal(await obscured(kept), []);
  // Where the table scrolls instead, the actions come after the data, not over it.
  await kept.setViewportSize({ width: 660, height: 800 });
  const [net, actions] = [await box(kept, '[data-value=net]'), await box(kept, 'td.row-actions')];
  assert.ok(actions.x >= net.x + net.width);
});

inBrowser('on a phone the menu is one row, and its groups open with no script', async () => {
  const { tab } = await backOffice({ ...PHONE, javaScriptEnabled: false });
  const orders = tab.locator('[data-zone=menu] [href="/orders"]');
  assert.equal([(await box(tab, '[data-zone=menu]')).height < 50, await orders.isVisible()], [true, false]);
  await tab.getByRole('button', { name: 'Menu' }).click();
  await orders.click();
  await tab.locator('[data-flow=orders]').waitFor();
  await tab.setViewportSize({ width: 1280, height: 800 });
  assert.equal(
    [(await box(tab, '[data-zone=menu]')).height < 50, await orders.isVisible(), await tab.isVisible('.menu-open')],
    [true, true, false],
  );
});

inBrowser('notices and error summaries are as wide as the form below them, which is always a card', async () => {
  const { tab } = await backOffice();
  const widths = (selector) => tab.locator(selector).evaluateAll((all) => all.map(({ offsetWidth }) => offsetWidth));
  const border = () => tab.locator('main form').evaluate((form) => getComputedStyle(form).borderTopWidth);
  await tab.goto('/account?action=password');
  await press(tab, 'post:password', {}, 'password');
  assert.equal([await widths('.error-summary, main form'), await border()], [[608, 608], '1px']);
  await press(
    tab,
    'post:password',
    { currentPassword: 'secret', newPassword: 'a longer one', confirmation: 'a longer one' },
    'preferences',
  );
  assert.equal([await widths('.notice[data-notice], main form'), await border()], [[608, 608], '1px']);
  await tab.goto('/articles');
  await press(tab, 'get:edit', {}, 'edit');
  await press(tab, 'post:update', { name: '' }, 'edit');
  assert.equal(await widths('.error-summary, main form'), [640, 640]);
  await tab.goto('/sql');
  await press(tab, 'post:run', {}, 'query');
  assert.equal(await widths('.error-summary, main form'), [1152, 1152]);
});

inBrowser('print is dark on white in every theme, with no controls, and a payslip takes one page', async () => {
  const tab = await payslip({ colorScheme: 'dark' });
  await tab.emulateMedia({ media: 'print' });
  const controls = (page) => page.locator(':is(form, button, .button, nav):visible').count();
  for (const theme of ['auto', 'light', 'dark', 'contrast']) {
    const colours = await tab.evaluate((name) => {
      document.body.dataset.theme = name;
      const styles = [...document.querySelectorAll('body, th, td, .muted')].map((each) => getComputedStyle(each));
      return [styles[0].backgroundColor, ...new Set(styles.map(({ color }) => color))];
    }, theme);
    assert.equal(colours, ['rgb(255, 255, 255)', 'rgb(0, 0, 0)', 'rgb(51, 51, 51)']);
  }
  assert.is(await controls(tab), 0);
  for (const format of ['A4', 'Letter']) {
    const pdf = await tab.pdf({ format, margin: { top: '1cm', bottom: '1cm', left: '1cm', right: '1cm' } });
    assert.is(pdf.toString('latin1').match(/\/Type \/Page\b/g).length, 1);
  }

  const { app, tab: order } = await backOffice();
  await app.db.run(
    "insert into orders (name, email, method, total, placed_at) values ('A', 'a@b.c', 'collect', 1, now())",
  );
  await order.goto('/orders?action=detail&number=1001');
  assert.ok(await control(order, 'get:cancel').isVisible());
  await order.emulateMedia({ media: 'print' });
  assert.equal([await controls(order), await order.isVisible('[data-value=total]')], [0, true]);
});

inBrowser('right to left, a page is its own mirror image, and a Latin text keeps its order', async () => {
  const tab = await openTab(await start(showcase));
  for (const [address, selector] of [
    ['/forms?action=numbers', '.unit, .spinner button, [data-zone=menu] a, .brand'],
    ['/forms?action=rows', '.group-row > legend, .group-row .field'],
    ['/components?action=chart', '.bar, .bar-chart text, .figures .card'],
    ['/components', 'td, [rel=next], .row-actions button'],
  ]) {
    await tab.goto(address);
    const [forwards, backwards] = await tab.locator(selector).evaluateAll((all) =>
      ['ltr', 'rtl'].map((dir) => {
        document.dir = dir;
        const boxes = all.map((each) => each.getBoundingClientRect());
        return boxes.map(({ left, right }) => (dir === 'ltr' ? left : document.body.clientWidth - right));
      }),
    );
    assert.ok(forwards.length > 1);
    assert.equal(
      forwards.filter((offset, index) => Math.abs(offset - backwards[index]) > 1.5),
      [],
      address,
    );
  }
  const signComesFirst = await tab
    .locator('td [data-value]')
    .first()
    .evaluate((value) => {
      value.textContent = '-5';
      const range = new Range();
      range.setStart(value.firstChild, 0);
      range.setEnd(value.firstChild, 1);
      return range.getBoundingClientRect().left - value.getBoundingClientRect().left < 1;
    });
  assert.ok(signComesFirst);
});

test('no stock style names the left or the right', () => {
  const folder = join(ROOT, 'controller', 'render');
  const physical = /^\s*((margin|padding|border)-)?(left|right)[\w-]*:|(float|clear|text-align): (left|right)/m;
  const files = listFiles(folder, '.css');
  assert.ok(files.length > 20);
  assert.equal(
    files.filter((file) => physical.test(readFileSync(join(folder, file), 'utf8'))),
    [],
  );
});

inBrowser('ending a session asks first', async () => {
  const tab = await payslip();
  await shows(tab, () => tab.click('[data-action="post:keep"]'));
  const end = tab.getByRole('button', { name: 'End the session' });
  await end.click();
  await tab.getByRole('button', { name: 'Cancel' }).click();
  await tab.reload();
  assert.is(await tab.locator('[data-key]').count(), 1);
  await end.click();
  await tab.click('dialog [data-action="post:end"]');
  await reaches(tab, 'form');
});

test.run();
