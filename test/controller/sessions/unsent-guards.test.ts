// The way back to a form opens nothing that its follower could not have reached, and fills no form but the typist's.
import { action, field, flow, form, outcome, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk, probe, seen } from '../../support/apps.ts';

const start = appStarter(test);
const IDLE = 30 * 60;

const word = form({ word: field.text() });
const fail = action({ form: word, run: () => Promise.reject(new Error('out of order')) });
const unlock = action({ run: () => outcome('done', { params: { account: 7 } }) });
const config = desk(
  {
    main: flow({
      entry: ['get:init', 'get:office'],
      actions: {
        'get:init': { to: 'open' },
        'get:office': { to: 'office', right: 'administrator' },
        'post:unlock': { run: unlock, to: 'open' },
        'post:pass': { to: 'inner' },
        'post:send': { run: fail, to: 'open' },
      },
      states: {
        open: { show: probe(), allow: ['post:send', 'post:unlock', 'post:pass'] },
        inner: { show: probe(), allow: ['post:send'] },
        office: { show: probe(), allow: ['post:send'] },
      },
    }),
  },
  { auth: { users: passwordAuth.users } },
);

const wayBack = (page) => page.$('main [href*=_typed]').attr('href');
const send = (page) => page.submit('post:send', { word: 'typed' });

test('a link made in one browser fills no form in another', async () => {
  const app = await start(config);
  const typist = app.visitor();
  const page = await (await typist.open('/')).click('post:unlock');
  app.advance(IDLE + 1);
  const address = wayBack(await send(page));
  const other = app.visitor();
  assert.is((await other.open(address)).state, 'expired');
  await send(await other.open('/'));
  assert.is((await other.open(address)).state, 'expired');

  // A second tab's text does not put the first one's out of reach.
  await send(await typist.open('/'));
  const again = await typist.open(address);
  assert.equal([again.field('word'), seen(again, 'params')], ['typed', { account: 7 }]);
});

test('a way back made within a session does not open a page behind a POST in the next', async () => {
  const app = await start(config);
  const visitor = app.visitor();
  const address = wayBack(await send(await (await visitor.open('/')).click('post:pass')));
  assert.is((await visitor.open(address)).state, 'inner');
  visitor.cookies.delete('handrail.session');
  assert.is((await visitor.open(address.replace(/_show=[^&]+&/, ''))).state, 'expired');
});

test("a stranger who has a page's token does not get the page with its parameters", async () => {
  const app = await start(config);
  const page = await (await app.visitor().open('/')).click('post:unlock');
  app.advance(IDLE + 1);
  const refused = await app.visitor().send(page.prepare('post:send', { word: 'typed' }));
  assert.equal([refused.state, wayBack(refused)], ['expired', undefined]);
});

test('a page is not opened again for a user who has lost the right to the link that leads there', async () => {
  const app = await start(config);
  const id = await passwordAuth.createUser(app.db, { login: 'ann', administrator: true });
  await passwordAuth.createUser(app.db, { login: 'bob', administrator: true });
  const visitor = await app.signedIn(id);
  const page = await visitor.open('/main?action=office');
  app.advance(IDLE + 1);
  const address = wayBack(await send(page));
  visitor.cookies.set('handrail.session', (await app.signedIn(id)).cookies.get('handrail.session'));
  assert.is((await visitor.open(address)).state, 'office');
  await app.db.run('update handrail.users set administrator = false where id = $1', [id]);
  assert.is((await visitor.open(address)).state, 'expired');
});

test.run();
