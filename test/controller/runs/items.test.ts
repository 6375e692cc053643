import { action, field, flow, form, subflow, typed } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, count, desk, probe, seen } from '../../support/apps.ts';
import {
  driver,
  fairConfig,
  go,
  item,
  nameForm,
  person,
  seller,
  statuses,
  task,
  toReview,
  toTasks,
} from '../../support/fair.ts';

const start = appStarter(test);
const toStaff = (app) => go(toTasks(app.visitor()), task('staff'));
const rows = ({ $ }) =>
  [...$('li[data-key]')].map(
    (row) => `${$(row).attr('data-key')} ${$('bdi', row).text()} ${$(row).attr('data-status')}`,
  );
const remove = (key) => [item(key, 'remove'), (page) => page.click('post:remove')];
const names = (review) => seen(review, 'answers').staff.map(({ name }) => name);

test('items hold branches, files and items, and reach the final action as arrays', async () => {
  const app = await start(fairConfig());
  const review = await toReview(app.visitor(), ...driver('Bob', 'V1', 'V2'), ...seller('Cy'), ...driver('Di', 'V3'));
  assert.equal(
    [...review.$('[data-value=van]')].map((van) => review.$(van).text()),
    ['V1', 'V2', 'V3'],
  );
  await review.click('post:submit');
  const { staff } = JSON.parse((await app.db.one('select title from notes')).title);
  assert.equal(
    staff.map(({ permit, ...rest }) => ({ ...rest, size: permit?.size })),
    [
      { name: 'Bob', role: 'driver', vans: [{ van: 'V1' }, { van: 'V2' }], size: 13 },
      { name: 'Cy', role: 'seller', size: undefined },
      { name: 'Di', role: 'driver', vans: [{ van: 'V3' }], size: 12 },
    ],
  );
  assert.is(await count(app, 'handrail.uploads'), 2);
});

test('a new item starts blank, and one that is left blank leaves no trace', async () => {
  const app = await start(fairConfig());
  const blank = await go(toStaff(app), ...seller('Bob'), 'add');
  assert.equal([blank.field('name'), blank.text.includes('Staff · Item 2')], ['', true]);
  assert.equal(rows(await blank.submit('post:back', {})), ['1 Bob completed']);
});

test('a removal is confirmed, takes its files along, and a page left open on the item changes no other', async () => {
  const app = await start(fairConfig());
  const list = await go(toStaff(app), ...driver('Bob', 'V1'), ...driver('Cy', 'V2'));
  const open = await go(list.duplicate(), item(1, 'change'));
  const asking = await go(list, item(1, 'remove'));
  assert.equal([asking.$('[data-item=confirm]').length, asking.text.includes('“Bob” will be removed')], [1, true]);
  const twice = await asking.duplicate();
  const after = await go(asking, 'remove', ...seller('Di'));
  for (const late of [
    await open.submit('post:name', { name: 'Zed' }),
    await twice.click('post:remove'),
    await twice.duplicate(),
  ]) {
    assert.equal(rows(late), ['2 Cy completed', '3 Di completed']);
    assert.match(late.text, /no longer in the list/);
  }
  assert.equal(rows(after), ['2 Cy completed', '3 Di completed']);
  assert.equal(await app.db.any(`select convert_from(content, 'utf8') as text from handrail.uploads`), [
    { text: 'permit of Cy' },
  ]);
});

test('an unfinished item is shown as such, and never counts', async () => {
  const app = await start(fairConfig());
  const review = await toReview(app.visitor(), ...seller('Bob'), 'add', ['name', { name: 'Cy' }], 'back', 'back');
  assert.equal(names(review), ['Bob']);
  assert.match(review.text, /1 unfinished item is not counted/);
  const list = await review.change('staff');
  assert.equal(rows(list), ['1 Bob completed', '2 Cy in-progress']);
  assert.equal(names(await go(list, item(2, 'change'), ['role', { role: 'seller' }], 'done', 'continue')), [
    'Bob',
    'Cy',
  ]);
});

test('an item that becomes unfinished reopens its list, and so cannot drop out unseen', async () => {
  const app = await start(fairConfig());
  const review = await toReview(app.visitor(), ...seller('Bob'));
  const permit = await go(review.change('role'), ['role', { role: 'driver' }]);
  assert.is(permit.state, 'permit');
  assert.is(statuses(await review.duplicate()).staff, 'in-progress');
  const back = await go(permit, ['permit', { permit: new File(['x'], 'x.txt') }], 'add', ['van', { van: 'V' }], 'done');
  assert.equal([back.state, seen(back, 'answers').staff[0].vans], ['review', [{ van: 'V' }]]);
});

test('adding and removing from the review return to it, and a new item takes back "no more"', async () => {
  const app = await start(fairConfig());
  const review = await toReview(app.visitor(), ...seller('Bob'));
  const list = await go(review.change('staff'), ...seller('Cy'));
  assert.is(statuses(await review.duplicate()).staff, 'in-progress');
  assert.equal(names(await go(list, ...remove(1), 'done')), ['Cy']);
});

test('a list keeps within min and max, whichever tab asks', async () => {
  const app = await start(fairConfig());
  const list = await go(toStaff(app), ...seller('A'), ...seller('B'));
  const late = await go(list.duplicate(), 'add');
  const full = await go(list.duplicate(), ...seller('C'));
  assert.equal([full.$('[data-item=add]').length, (await full.force('post:add')).status], [0, 422]);
  const refused = await late.submit('post:name', { name: 'D' });
  assert.equal([refused.status, refused.field('name'), refused.text.includes('at most 3')], [422, 'D', true]);
  await go(full, ...remove(1));
  assert.is((await refused.submit('post:name', {})).state, 'role');

  const vans = await go(toStaff(app), ...driver('Bob').slice(0, -1));
  assert.equal(
    [vans.state, vans.$('[data-item=done]').length, (await vans.force('post:done')).status],
    ['vans', 0, 422],
  );
});

test('an address names no item that was never added, and no item of another list', async () => {
  const app = await start(fairConfig());
  const name = await go(toStaff(app), ...seller('Bob'), item(1, 'change'));
  for (const id of ['2', '0', '-1', '1.5x', 'abc', '', '__proto__']) {
    const page = await name.tab.open(name.address.replace('_item=1', `_item=${id}`));
    assert.equal([page.status, page.state === 'staff' || page.field('name') === 'Bob'], [200, true], id);
  }
});

const plain = (list, limits) =>
  desk(
    {
      club: flow({
        runs: true,
        entry: ['get:init'],
        actions: { 'get:init': { to: 'members' }, 'post:send': { run: action({ run() {} }), to: 'sent', final: true } },
        states: {
          members: { ...list, to: { done: 'review' } },
          review: { show: probe({ answers: { members: [nameForm] } }), allow: ['post:send'] },
          sent: { show: probe({ answers: { members: [nameForm] } }) },
        },
      }),
    },
    { limits },
  );

test('a list can be a state of any flow, even its first', async () => {
  const app = await start(plain({ each: person, min: 1 }));
  const sent = await go(
    app.visitor().open('/club'),
    'add',
    ['name', { name: 'Ada' }],
    ['age', { age: 3 }],
    'done',
    'send',
  );
  assert.equal(seen(sent, 'answers'), { members: [{ name: 'Ada', age: 3 }] });
});

test('past the size limit the visitor is told, keeps what was typed, and can still finish', async () => {
  const long = form({ name: field.text({ maxLength: 400 }) });
  const each = subflow({
    start: 'name',
    exits: { done: typed() },
    actions: { 'post:name': { form: long, to: { exit: 'done' } } },
    states: { name: { allow: ['post:name'] } },
  });
  const app = await start(plain({ each }, { dataBytes: 2000 }));
  let [list, page] = [undefined, await app.visitor().open('/club')];
  for (let n = 0; page.status === 200; n++)
    [list, page] = [page, await go(page, 'add', ['name', { name: `${n}`.padEnd(200, 'x') }])];
  assert.equal([page.status, page.text.includes('limit dataBytes')], [413, true]);
  const stored = rows(list).length;
  assert.ok(stored > 2);
  assert.is((await page.follow('main .actions a')).field('name'), `${stored}`.padEnd(200, 'x'));
  assert.is(seen(await go(list.duplicate(), 'done', 'send'), 'answers').members.length, stored);
});

test.run();
