import { job } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import post, { mails } from '../../fixtures/post/config.ts';
import { appStarter, signedIn, times } from '../../support/apps.ts';

const start = appStarter(test);
const to = 'ida@example.org';
const send = async (visitor, typing = {}) =>
  (await visitor.open('/post')).submit('post:send', { to, words: 'My own words', ...typing });
const from = (app, client) => app.visitor({ 'x-forwarded-for': client });

test('an address gets only so many of a mail, from however many clients and in whatever spelling', async () => {
  const app = await start(post, { proxies: 1, limits: { mailsPerAddress: 3 } });
  const spellings = [to, 'IDA@Example.ORG', 'ida+1@example.org', 'i.da@example.org'];
  const pages = await times(8, (index) => send(from(app, `192.0.2.${index}`), { to: spellings[index % 4] }));
  assert.equal(pages.map(({ status }) => status).sort(), [200, 200, 200, 429, 429, 429, 429, 429]);
  assert.is((await app.inbox()).length, 3);
  assert.is((await send(app.visitor(), { to: 'other@example.org' })).status, 200);
  assert.is((await send(app.visitor(), { mail: 'letter' })).status, 200);

  const refused = await send(app.visitor());
  assert.match(refused.text, /sent to that address \(limit mailsPerAddress\).*60 minutes/);
  assert.ok(Number(refused.headers.get('retry-after')) > 3500);
  assert.is((await refused.follow('main a[href*=_typed]')).field('words'), 'My own words');
  await app.advance(3600);
  assert.is((await send(app.visitor())).status, 200);
});

test('a client can trigger only so much mail, and then uses up no address', async () => {
  const app = await start(post, { proxies: 1, limits: { mailsPerClient: 2, mailsPerAddress: 1 } });
  for (const index of [1, 2]) await send(from(app, `2001:db8::${index}`), { to: `${index}@example.org` });
  const refused = await send(from(app, '2001:db8::3'));
  assert.equal([refused.status, /limit mailsPerClient/.test(refused.text)], [429, true]);
  assert.is((await send(from(app, '192.0.2.1'))).status, 200);
});

test('over the limit, a mail may be skipped or sent, and that of staff and jobs is always sent', async () => {
  const remind = job({ run: (context) => mails.note.send(context, { to, values: { words: 'job' } }) });
  const app = await start({ ...post, jobs: { remind } }, { limits: { mailsPerAddress: 1 } });
  const twice = async (visitor, mail) => {
    await send(visitor, { mail });
    const { status, notices } = await send(visitor, { mail });
    return notices[0] ?? status;
  };
  assert.is(await twice(app.visitor(), 'optional'), 'Skipped');
  assert.is(await twice(app.visitor(), 'vital'), 'Sent');
  assert.is(await twice(await signedIn(app, {}), 'note'), 429);
  assert.is(await twice(await signedIn(app, { rights: ['staff'] }), 'note'), 'Sent');
  await remind.enqueue(app.context(), {});
  assert.equal((await app.inbox()).map(({ name }) => name).sort(), [
    'note',
    'note',
    'note',
    'note',
    'optional',
    'vital',
    'vital',
  ]);
});

test.run();
