import type { Visitor } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { addStaff, givePerson, giveStall, openTask, statusesOf, toTasks } from './journey.ts';
import { officeStarter } from './office.ts';

const startOffice = officeStarter(test);

test('someone under 18 is told so, and can go back', async () => {
  const { app } = await startOffice();
  const eligible = await (await app.visitor().open('/')).click('get:init', { flow: 'apply' });
  const ended = await eligible.submit('post:eligible', { adult: 'no' });
  const corrected = await (await ended.click('post:back')).submit('post:eligible', { adult: 'yes' });
  assert.equal([eligible.state, ended.state, corrected.state], ['eligible', 'not-eligible', 'email']);
});

test('the code is followed by a mail whose only link resumes the application in another browser', async () => {
  const { app, mailsTo, resume } = await startOffice();
  const email = 'ada@example.org';
  const tasks = await toTasks(app.visitor(), email, mailsTo);
  assert.equal(statusesOf(tasks), { applicant: 'not-started', stall: 'cannot-start', staff: 'not-started' });
  await givePerson(await openTask(tasks, 'applicant'), 'Ada Example');
  const mails = await mailsTo(email);
  assert.equal([mails.length, mails[1]?.text.match(/http\S+/g)?.length], [2, 1]);
  assert.equal(statusesOf(await resume({ email })), {
    applicant: 'completed',
    stall: 'not-started',
    staff: 'not-started',
  });
});

test('only food needs a certificate, and the review follows a change of goods', async () => {
  const { page } = await (await startOffice()).reviewed();
  assert.equal([page.value('fee'), 'certificate' in page.values], ['120.00', false]);
  const hygiene = await (await page.change('goods')).submit('post:goods', { goods: ['food'] });
  const review = await hygiene.submit('post:hygiene', { certificate: new File(['clean'], 'hygiene.pdf') });
  assert.equal([hygiene.state, review.state, review.shown('goods')], ['hygiene', 'review', 'Food']);
  assert.match(review.shown('certificate'), 'hygiene.pdf');
});

test('each of up to ten staff adds £15, and dates are British whatever the browser says', async () => {
  const staff = Array.from({ length: 10 }, (_, index) => `Helper ${index + 1}`);
  const { page } = await (await startOffice()).reviewed({ staff, language: 'en-US' });
  assert.equal([page.shown('fee'), page.value('birth'), page.keys.length], ['£270.00', '1990-03-04', 10]);
  assert.match(page.shown('birth'), /^(4 Mar|04\/03)/);
  const list = await openTask(await page.click('post:back'), 'staff');
  assert.equal([list.actions.includes('post:add'), list.actions.includes('post:done')], [false, true]);
});

test('a pitch that is granted meanwhile is neither paid for nor offered again', async () => {
  const office = await startOffice();
  const { page: review } = await office.reviewed({ pitch: 7 });
  await (await office.open(await office.paid({ pitch: 7 }))).click('post:approve');
  const refused = await review.click('post:submit');
  assert.match(refused.errors[''] ?? '', 'Bridge Street 7 has just been granted to someone else');
  const pitch = await refused.change('pitch');
  assert.equal([pitch.$('option[value=7]').length, pitch.$('option[value=8]').length], [0, 1]);
  assert.is((await (await pitch.submit('post:pitch', { pitch: 8 })).click('post:submit')).state, 'pay');
});

test('another applicant, and a user without the right, see neither an application nor its certificate', async () => {
  const office = await startOffice();
  const certificate = new File(['a private certificate'], 'hygiene.pdf');
  const application = await office.paid({ name: 'Ada Private', certificate });
  const assess = await office.open(application);
  const file = assess.$('a[download]').attr('href');
  assert.ok(file);
  const seenBy = async (visitor: Visitor) => {
    const pages = await Promise.all([assess.address, file, '/work'].map((address) => visitor.open(address)));
    const all = pages.map(({ html }) => html).join();
    return [application.reference, 'Ada Private', 'a private certificate'].filter((secret) => all.includes(secret));
  };
  assert.equal(await seenBy(assess.tab.visitor), [application.reference, 'Ada Private', 'a private certificate']);
  assert.is((await application.page.tab.visitor.open(file)).html, 'a private certificate');

  const other = (await office.paid({ pitch: 2 })).page;
  for (const stranger of [other.tab.visitor, await office.user('payments.review'), office.app.visitor()])
    assert.equal(await seenBy(stranger), []);
  const throughOwnRun = `${other.address}&_file=${new URL(file, office.app.url).searchParams.get('_file')}`;
  assert.is((await other.tab.visitor.open(throughOwnRun)).status, 404);
});

test('the tasks can be done in any order that their needs allow', async () => {
  const { app, mailsTo } = await startOffice();
  const staffed = await addStaff(await toTasks(app.visitor(), 'ada@example.org', mailsTo), ['Bo Sample']);
  assert.is(staffed.$('[data-tasks=done]').length, 0);
  const tasks = await giveStall(await givePerson(await openTask(staffed, 'applicant'), 'Ada Example'));
  const review = await tasks.click('post:continue');
  assert.equal(
    [review.value('name'), review.row(review.keys[0] ?? '').value('name'), review.value('fee')],
    ['Ada Example', 'Bo Sample', '135.00'],
  );
});

test.run();
