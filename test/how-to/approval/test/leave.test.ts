import { passwordAuth } from 'koa-handrail';
import { appStarter } from 'koa-handrail/testing';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import config from '../config.ts';

const start = appStarter(test);

test('a manager sends a request back, and approves it once it is changed', async () => {
  const app = await start(config);
  const ada = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'ada' }));
  const max = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'max', rights: ['leave.approve'] }));
  const openAsMax = async () => (await max.open('/work')).click('get:open');

  const waiting = await (await ada.open('/leave')).submit('post:ask', { firstDay: '2031-08-04', days: 15 });
  assert.match((await max.open('/work')).text, 'Asked for by ada');
  await (await openAsMax()).submit('post:send-back', { note: 'Ten days at most in August.' });

  const returned = await waiting.refresh();
  assert.match(returned.text, 'Ten days at most in August.');
  await returned.submit('post:ask', { days: 10 });

  await (await openAsMax()).click('post:approve');
  assert.equal(await app.db.any('select days from absences'), [{ days: 10 }]);
});

test('a manager cannot approve their own request', async () => {
  const app = await start(config);
  const max = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'max', rights: ['leave.approve'] }));
  const decide = await (await max.open('/leave')).submit('post:ask', { firstDay: '2031-08-04', days: 5 });
  assert.equal((await decide.click('post:approve')).errors, { '': 'Someone else must approve your own leave.' });
});

test('managers are reminded after three days, with a link that leads through the sign-in to the request', async () => {
  const app = await start(config);
  const ada = await app.signedIn(await passwordAuth.createUser(app.db, { login: 'ada', email: 'ada@example.org' }));
  const max = { login: 'max', password: 'correct horse battery' };
  await passwordAuth.createUser(app.db, { ...max, email: 'max@example.org', rights: ['leave.approve'] });
  await (await ada.open('/leave')).submit('post:ask', { firstDay: '2031-08-04', days: 1 });
  await app.advance(3 * 24 * 60 * 60);

  assert.is((await app.inbox()).length, 1);
  const [reminder] = await app.inbox('max@example.org');
  const signIn = await app.visitor().open(String(reminder?.links[0]));
  assert.is((await signIn.submit('post:sign-in', max)).value('about'), 'Asked for by ada: 1 day');
});

test.run();
