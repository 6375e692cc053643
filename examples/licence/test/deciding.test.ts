import type { Page } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { addStaff, deliver, giveStall, openTask, paymentOf, statusesOf } from './journey.ts';
import { type Office, officeStarter } from './office.ts';

const startOffice = officeStarter(test);
const NOTE = 'Who is <b>Bo</b>?\nTell us & send it again.';

const resubmit = async (tasks: Page) => (await tasks.click('post:continue')).click('post:submit');

async function sendBack(office: Office, application: { reference: string; email: string }, task: string) {
  await (await office.open(application)).submit('post:send-back', { tasks: [task], note: NOTE });
  return office.resume(application);
}

test('a granted application has a licence, which its mail opens long afterwards', async () => {
  const office = await startOffice();
  const application = await office.paid({ staff: ['Bo Sample', 'Cy Sample'], pitch: 52 });
  const { page, reference } = application;
  assert.equal([(await page.force('post:approve')).state === 'granted', page.value('reference')], [false, reference]);
  const granted = await (await office.open(application)).click('post:approve');
  assert.equal([granted.state, (await granted.tab.open('/work')).keys], ['granted', []]);
  assert.equal(await office.app.db.any('select reference, pitch_id, holder from licences'), [
    { reference, pitch_id: 52, holder: 'Ada Example' },
  ]);
  assert.equal((await office.newsFor(application)).slice(1), [`Application ${reference} is granted`]);

  await office.app.advance(20 * 86_400);
  await office.app.sweep();
  const licence = await office.resume(application);
  assert.equal(
    ['number', 'holder', 'pitch', 'goods', 'staff', 'reference'].map((name) => licence.value(name)),
    ['1001', 'Ada Example', 'Corn Hill 2', 'Crafts', 'Bo Sample, Cy Sample', reference],
  );
});

test('a refusal needs a note, which the applicant reads as typed, in a mail in their own language', async () => {
  const office = await startOffice();
  const application = await office.paid({ language: 'fr' });
  const assess = await office.open(application);
  assert.equal((await assess.click('post:refuse')).errors, { note: 'Tell the applicant why.' });
  await assess.submit('post:refuse', { note: NOTE });
  const [page, mail] = [await application.page.refresh(), (await office.mailsTo(application.email)).at(-1)];
  assert.ok(mail);
  assert.equal(
    [page.state, page.value('note'), mail.subject],
    ['refused', NOTE, `La demande ${application.reference} est refusée`],
  );
  assert.match(mail.text, NOTE);
  assert.not.match(mail.html, '<b>');
  assert.equal(await office.app.db.any('select from licences'), []);
});

test('after sending back, only a rise in the fee is paid', async () => {
  const office = await startOffice();
  const application = await office.submitted();
  const { reference } = application;
  const first = paymentOf(reference, 12_000);
  await deliver(office.app.url, first);
  const tasks = await sendBack(office, application, 'staff');
  assert.match(tasks.text, 'Who is <b>Bo</b>?');
  assert.equal([statusesOf(tasks).stall, tasks.$('[data-task] a').length], ['completed', 1]);

  // Eight staff cost as much as the first payment, which must not count again under any id.
  const review = await (await addStaff(tasks, [...'ABCDEFGH'])).click('post:continue');
  const pay = await review.click('post:submit');
  assert.equal([review.value('fee'), review.value('due'), pay.value('fee')], ['240.00', '120.00', '120.00']);
  for (const event of [first, { ...first, id: 'evt_another' }, paymentOf(reference, 24_000)])
    await deliver(office.app.url, event);
  assert.equal([(await pay.refresh()).state, (await office.kept()).length], ['pay', 2]);

  await deliver(office.app.url, paymentOf(reference, 12_000));
  assert.is((await (await office.open(application)).click('post:approve')).state, 'granted');
  assert.equal(await office.counted(), [12_000, 12_000]);
  assert.equal(await office.newsFor(application), [
    `Payment received for application ${reference}`,
    `Application ${reference} needs changes`,
    `Payment received for application ${reference}`,
    `Application ${reference} is granted`,
  ]);
});

test('a fee that falls shows as a refund, and nothing is due when it rises to what was paid', async () => {
  const office = await startOffice();
  const application = await office.paid({ staff: ['Bo Sample'] });
  const list = await openTask(await sendBack(office, application, 'staff'), 'staff');
  const emptied = await (await list.follow('[data-item=remove]')).click('post:remove');
  assert.is((await resubmit(await emptied.click('post:done'))).state, 'assess');
  const { fee, paid, overpaid } = (await office.open(application)).values;
  assert.equal([fee, paid, overpaid], ['120.00', '135.00', '15.00']);

  const again = await resubmit(await addStaff(await sendBack(office, application, 'staff'), ['Cy Sample']));
  assert.equal(
    [again.state, 'overpaid' in (await office.open(application)).values, await office.counted()],
    ['assess', false, [13_500]],
  );
});

test('of two applications for one pitch one is granted; the caseworker is told, and sends the other back', async () => {
  const office = await startOffice();
  const applications = [await office.paid({ pitch: 3 }), await office.paid({ pitch: 3 })];
  const pages = await Promise.all(applications.map(office.open));
  const answers = await Promise.all(pages.map((page) => page.click('post:approve')));
  assert.equal(answers.map(({ state }) => state).sort(), ['assess', 'granted']);
  const lost = answers.findIndex(({ state }) => state === 'assess');
  const loser = applications[lost];
  assert.ok(loser);
  assert.equal(answers[lost]?.errors, { '': 'The licence was not granted, because Bridge Street 3 is taken.' });
  assert.match((await office.open(loser)).text, 'Bridge Street 3 has been granted to someone else');
  assert.is((await office.newsFor(loser)).length, 1);

  const tasks = await sendBack(office, loser, 'stall');
  assert.is((await resubmit(await giveStall(tasks, { pitch: 4 }))).state, 'assess');
  await (await office.open(loser)).click('post:approve');
  assert.equal(await office.app.db.any('select pitch_id from licences order by 1'), [{ pitch_id: 3 }, { pitch_id: 4 }]);
});

test.run();
