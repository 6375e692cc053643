import { passwordAuth } from 'koa-handrail';
import { appStarter, type Visitor } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);
const TODAY = '2031-03-10';
const PASSWORD = 'a long password';

async function practice() {
  const app = await start({ ...config, timeZone: 'UTC' }, { sample: true, now: new Date(`${TODAY}T09:00Z`) });
  const receptionist = async (login: string, password?: string) =>
    app.signedIn(await passwordAuth.createUser(app.db, { login, password }));
  return { app, receptionist };
}

const toReview = async (visitor: Visitor, time = '08:00', client = 'Exemple Alice 1984-01-13') =>
  (await (await visitor.open('/')).click('get:book', { key: time })).submit('post:client', { client });

test("each doctor's agenda has every slot, for today unless another day is asked for, and only when signed in", async () => {
  const { app, receptionist } = await practice();
  assert.is((await app.visitor().open('/')).state, 'sign-in');
  const page = await (await receptionist('ann')).open('/');
  const slots = async (doctor: number) => (await page.submit('get:init', { doctor })).keys;
  assert.equal(
    [page.field('day'), page.keys.slice(11, 13), page.keys.at(-1)],
    ['03/10/2031', ['11:40', '14:00'], '17:40'],
  );
  assert.equal(
    [
      (await slots(1)).length,
      (await slots(2)).length,
      (await slots(3)).at(-1),
      (await slots(3)).length,
      await slots(4),
    ],
    [24, 12, '11:00', 10, []],
  );
  const refused = await page.submit('get:init', { day: '02/30/2031' });
  assert.equal([Object.keys(refused.errors), refused.field('day')], [['day'], '02/30/2031']);
});

test('the previous and the next day keep the doctor, and a refused day offers no slots', async () => {
  const page = await (await (await practice()).receptionist('ann')).open('/?doctor=3&day=2031-03-31');
  const [next, previous] = [await page.follow('[rel=next]'), await page.follow('[rel=prev]')];
  assert.equal([next.field('day'), next.keys.length, previous.field('day')], ['04/01/2031', 10, '03/30/2031']);
  assert.equal((await page.submit('get:init', { day: 'soon' })).keys, []);
});

test('a slot is booked for a client who is found by typing, and then cancelled', async () => {
  const visitor = await (await practice()).receptionist('ann');
  const step = await (await visitor.open('/')).click('get:book', { key: '08:00' });
  const { html } = await visitor.fetch({
    method: 'GET',
    address: `${step.$('[data-suggestions]').attr('data-suggestions')}&q=speci`,
  });
  assert.equal(JSON.parse(html), ['Béatrice Spécimen, born Feb 12, 1985']);
  const booked = await (await step.submit('post:client', { client: JSON.parse(html)[0] })).click('post:confirm');
  const agenda = await booked.click('get:init', { flow: 'agenda' });
  assert.equal(
    [booked.state, agenda.row('08:00').value('client'), agenda.value('free')],
    ['booked', 'Béatrice Spécimen', '23'],
  );
  assert.is((await agenda.click('post:cancel', { key: '08:00' })).value('free'), '24');
});

test('the free times follow the doctor and the day, and a subflow creates the client', async () => {
  const visitor = await (await practice()).receptionist('ann');
  await (await toReview(visitor)).click('post:confirm');
  const blank = await visitor.open('/booking');
  const times = async (typing: { doctor: number; day?: string }) =>
    (await blank.edit('refresh', typing)).$('[name=time] option[value!=""]').length;
  assert.equal(
    [await times({ doctor: 1 }), await times({ doctor: 1, day: '2031-03-11' }), await times({ doctor: 4 })],
    [23, 24, 0],
  );
  const details = await (await blank.submit('post:slot', { doctor: 3, time: '11:00' })).click('post:new-client');
  const person = { lastName: 'exemple', firstName: 'Alice', birthDate: '1984-01-13' };
  assert.equal(Object.keys((await details.submit('post:details', person)).errors), ['birthDate']);
  await (await details.submit('post:details', { ...person, firstName: 'Dora' })).click('post:confirm');
  assert.is((await visitor.open('/?doctor=3')).row('11:00').value('client'), 'Dora exemple');
});

test('of receptionists confirming one slot at once, one gets it and the others are back at the agenda with the reason', async () => {
  const { app, receptionist } = await practice();
  const reviews = await Promise.all(['a', 'b', 'c', 'd'].map(async (login) => toReview(await receptionist(login))));
  const pages = await Promise.all(reviews.map((review) => review.click('post:confirm')));
  assert.equal(pages.map(({ state, notices }) => `${state} ${notices}`).sort(), [
    'booked ',
    ...Array(3).fill('day Someone else has just booked 08:00, so nothing was booked. Choose another slot.'),
  ]);
  assert.equal(await app.db.any('select starts from appointments where day = $1', [TODAY]), [{ starts: '08:00:00' }]);
});

test('a saved booking resumes after a restart and a new sign-in, unless its day has passed', async () => {
  const { app, receptionist } = await practice();
  const visitor = await receptionist('ann', PASSWORD);
  await (await toReview(visitor, '09:20')).click('post:save-for-later');
  const step = await (await visitor.open('/')).click('get:book', { key: '08:40' });
  await (await step.submit('post:save-for-later', { client: 'Exem' })).click('post:sign-out');
  await app.restart();
  const unfinished = async () =>
    (await app.visitor().open('/account?action=unfinished')).submit('post:sign-in', {
      login: 'ann',
      password: PASSWORD,
    });
  const list = await unfinished();
  const [first = '', second = ''] = list.keys;
  assert.match(list.row(first).value('about'), /^Dr Alpha, Mar 10, 2031, 8:40\sAM$/);
  assert.match(list.row(second).value('about'), /^Alice Exemple with Dr Alpha, Mar 10, 2031, 9:20\sAM$/);
  const resumed = await list.click('get:resume', { key: first });
  assert.equal([resumed.field('client'), resumed.value('time')], ['Exem', '08:40']);
  assert.is(
    (await (await resumed.submit('post:client', { client: 'exemple alice 1984-01-13' })).click('post:confirm')).state,
    'booked',
  );

  app.advance(24 * 60 * 60);
  const late = await (await (await unfinished()).click('get:resume')).click('post:confirm');
  assert.equal(
    [late.state, late.notices, late.actions.includes('get:book')],
    ['day', ['That day is past, so nothing was booked.'], false],
  );
  assert.is((await late.tab.open(`/booking?action=book&doctor=1&day=${TODAY}&time=10:00`)).state, 'day');
});

test('doctors, clients and agendas are in the API, with the rights of the pages', async () => {
  const { app, receptionist } = await practice();
  await (await toReview(await receptionist('ann', PASSWORD))).click('post:confirm');
  const headers = { authorization: `Basic ${btoa(`ann:${PASSWORD}`)}`, 'content-type': 'application/json' };
  const call = async (path: string, body?: string) =>
    JSON.parse(
      await (await fetch(`${app.url}/api/${path}`, { headers, ...(body && { method: 'POST', body }) })).text(),
    );
  const { day, slots } = await call('agenda?doctor=1');
  assert.equal(
    [day, slots.length, slots[0].client, slots[1]],
    [TODAY, 24, 'Alice Exemple', { time: '08:20', appointment: null, client: null }],
  );
  assert.equal([(await call('doctors')).count, (await call('clients?q=alice')).count], [4, 1]);
  assert.equal(
    [(await call('doctors', '[{"name":"Dr Echo"}]')).status, (await fetch(`${app.url}/api/agenda?doctor=1`)).status],
    [403, 401],
  );
});

test("a client's page names them first name first", async () => {
  const { receptionist } = await practice();
  const list = await (await receptionist('ann', PASSWORD)).open('/clients?q=alice');
  assert.match((await list.click('get:edit')).$('h1').text(), 'Alice Exemple');
});

test.run();
