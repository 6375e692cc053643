import { action, flow } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { appStarter, desk } from '../../support/apps.ts';

const start = appStarter(test);

const notes = (menu = []) =>
  flow({
    entry: ['get:init'],
    menu,
    actions: { 'get:init': { to: 'list' }, 'post:clear': { run: action({ run() {} }), to: 'list' } },
    states: { list: { allow: ['post:clear'] } },
  });
const texts = (page, selector) =>
  page
    .$(selector)
    .toArray()
    .map((element) => page.$(element).text());
const item = (more = {}) => ({ label: 'menu.notes', flow: 'notes', ...more });
const open = async (menu, flowMenu?) =>
  (await start(desk({ notes: notes(flowMenu), closed: { ...notes(), right: 'signed-in' } }, { menu, auth: {} })))
    .visitor()
    .open('/');

test('items that share a group stand under its heading, and a group that the user cannot use is left out', async () => {
  const admin = { group: 'menu.admin' };
  const page = await open([item(admin), item(), item({ flow: 'closed', group: 'menu.notes' }), item(admin)]);
  assert.equal(
    ['nav > ul a', '.menu-group > span', '.menu-group a'].map((selector) => texts(page, selector)),
    [['Notes'], ['Administration'], ['Notes', 'Notes']],
  );
});

test('a short menu has nothing to fold, and a long one folds with no change to its text', async () => {
  assert.is((await open([item(), item(), item()])).$('[popover]').length, 0);
  const long = await open([item(), item(), item(), item()]);
  assert.equal([long.$('[popover] a').length, long.zone('menu').text], [2, 'Notes Notes Notes Notes']);
});

test("an item with `confirm` has its action's button in a dialog", async () => {
  const page = await open([], [{ action: 'post:clear', confirm: 'menu.admin' }]);
  assert.equal(
    [texts(page, 'nav dialog p'), texts(page, 'nav dialog [data-action]'), page.$('nav [data-action]').length],
    [['Administration'], ['Clear'], 1],
  );
});

test('the layout follows the direction of the language', async () => {
  const visitor = (await start(desk({ notes: notes() }, { locales: ['en', 'ar'] }))).visitor();
  const direction = async (locale) => (await visitor.open(`/?lang=${locale}`)).$('html').attr('dir');
  assert.equal([await direction('en'), await direction('ar')], ['ltr', 'rtl']);
});

test('mistakes in a menu or a description are found at start', () => {
  const flows = { notes: { ...notes([{ action: 'post:clear', confirm: 'menu.absent' }]), runs: { describe: 'text' } } };
  const { findings } = checkApplication(desk(flows, { menu: [item({ group: 'menu.absent', count: 3 })] }), false);
  assert.equal(findings.map(({ id, path }) => `${id} ${path}`).sort(), [
    'unknown-message flows.notes.menu[0].confirm',
    'unknown-message menu[0].group',
    'wrong-type flows.notes.runs.describe',
    'wrong-type menu[0].count',
  ]);
});

test.run();
