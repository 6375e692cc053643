import { once } from 'node:events';
import Koa from 'koa';
import { failedJobs, mount } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { eraseMail } from '../../../controller/mail/records.ts';
import { Visitor } from '../../../controller/testing/visitor.ts';
import post, { mails } from '../../fixtures/post/config.ts';
import { appStarter, count, rejection, signedIn, snapshot } from '../../support/apps.ts';
import { sandbox, until } from '../../support/processes.ts';
import { startSmtp } from '../../support/smtp.ts';

const { folder, serve } = sandbox(test);
const to = 'ida@example.org';
const send = async (visitor, typing = {}, address = '/post') =>
  (await visitor.open(address)).submit('post:send', { to, words: 'secret-words', ...typing });

const servers = [];
test.after.each(() => Promise.all(servers.splice(0).map((server) => server.close())));
const start = appStarter(test);

async function smtpServer(options = {}) {
  servers.push(await startSmtp(options));
  return servers.at(-1);
}

test('typed text adds no header and no recipient', async () => {
  const smtp = await smtpServer({ login: 'me:p@ss/word' });
  const app = await start(post, { smtp: { ...smtp, url: smtp.url.replace('//', '//me:p%40ss%2Fword@') } });
  const words = 'Zoé", <eve@example.org>\r\nBcc: eve@example.org\r\n\r\n.\r\nRCPT TO:<eve@example.org>\0\ud800';
  const typed = { name: words, address: to };
  await mails.note.send(app.context(), {
    to: typed,
    replyTo: { ...typed, address: 'me@example.org' },
    values: { words },
  });
  await send(app.visitor(), { to: `o'hara(eve)"x@example.org` });
  await app.runJobs();
  const [mail, odd] = smtp.mails;
  assert.equal([mail.recipients, mail.to.value.length, odd.recipients.length], [[to], 1, 1]);
  assert.equal(
    [...mail.headers.keys()].sort(),
    'auto-submitted content-language content-type date from message-id mime-version reply-to subject to'.split(' '),
  );
  assert.equal(mail.from.value, [{ name: 'The Sender', address: 'sender@example.org' }]);
  assert.match(mail.subject, /^About Zoé", <eve@example.org> Bcc: eve/);
  assert.match(mail.text, /\n\.\nRCPT TO:<eve@example.org>/);
  assert.match(mail.html, 'RCPT TO:&lt;eve');
});

test('a temporary failure is tried again, as the very same message', async () => {
  const failures = [
    ['recipient', 451],
    ['data', 452],
    ['data', 'hang-up'],
    ['stored', 'hang-up'],
  ];
  const smtp = await smtpServer({ refuse: ({ stage }) => stage === failures[0]?.[0] && failures.shift()[1] });
  const app = await start(post, { smtp });
  await send(app.visitor());
  await app.advance(600);
  assert.equal([failures, smtp.tries.length, smtp.mails.length], [[], 4, 2]);
  assert.is(new Set(smtp.tries.map(({ messageId, date, html }) => `${messageId} ${date} ${html}`)).size, 1);
  assert.match(smtp.mails[0].messageId, /^<[\da-f-]{36}@example\.org>$/);
  assert.equal([await count(app, 'handrail.jobs'), await count(app, 'handrail.mails')], [0, 1]);
});

test('a permanent refusal fails at once, but a wrong login waits to be mended', async () => {
  let refusals = 0;
  const smtp = await smtpServer({ login: 'me:right', refuse: (asked) => asked.to !== to && ++refusals && 550 });
  const withPassword = (password) => ({ smtp: { ...smtp, url: smtp.url.replace('//', `//me:${password}@`) } });
  const app = await start(post, withPassword('wrong'));
  await send(app.visitor());
  await send(app.visitor(), { to: 'nobody@example.org' });
  await app.runJobs();
  const jobs = failedJobs({ right: 'administrator' });
  await app.restart({ ...post, flows: { ...post.flows, jobs } }, withPassword('right'));
  await app.advance(86_400);
  assert.equal([smtp.mails.map(({ recipients }) => recipients), refusals], [[[to]], 1]);
  assert.not.match(JSON.stringify(app.logs), /secret-words|wrong@/);
  const { text } = await (await signedIn(app)).open('/jobs');
  assert.match(text, /note → nobody@example.org.*The mail server refused it.*550/);
  assert.not.match(text, 'secret-words');
});

test('of a sent mail only a record is kept, until it expires or is erased', async () => {
  const app = await start(post, { smtp: await smtpServer(), limits: { sentMailSeconds: 100 } });
  await send(app.visitor());
  await send(await signedIn(app), { to: 'user@example.org' });
  await app.runJobs();
  assert.not.match(JSON.stringify(await snapshot(app)), 'secret-words');
  assert.is((await app.visitor().open('/_inbox')).status, 404);
  assert.match((await rejection(app.inbox())).message, 'SMTP');

  const { application } = await app.db.one('select application from handrail.mails limit 1');
  const { id } = await app.db.one('select id::text from handrail.users');
  assert.is(await eraseMail(app.db, application, { userId: id }), 1);
  await app.sweep();
  assert.equal(await app.db.any('select name, recipient from handrail.mails'), [{ name: 'note', recipient: to }]);
  await app.advance(101);
  await app.sweep();
  assert.is(await count(app, 'handrail.mails'), 0);
});

test('production has no inbox: it holds mail, says so, and sends it once it can', async () => {
  const smtp = await smtpServer();
  const app = await start(post);
  const run = (env) => serve({ ...app.env, NODE_ENV: 'production', ...env }, { args: ['start', post.root] });
  const first = await run({ MAIL_FROM: smtp.from });
  assert.is((await send(first.visitor())).status, 200);
  assert.is((await first.visitor().open('/_inbox')).status, 404);
  assert.is((await send(first.visitor(), { mail: 'linked' })).status, 500);
  await until(
    async () => /Set SMTP_URL to send it/.test(JSON.stringify((await snapshot(app))['handrail.jobs'])),
    'it is held',
  );
  await first.stop();
  assert.match(first.stderr, /Mail is held, and will be sent once you set SMTP_URL\.\nWarning: BASE_URL is not set/);
  assert.match(first.stdout + first.stderr, 'Cannot make an absolute address: BASE_URL is not set');

  const second = await run({ ...smtp.env, BASE_URL: 'https://town.example/' });
  await send(second.visitor(), { mail: 'linked' });
  await until(() => smtp.mails.length === 2, 'both have come');
  assert.match(smtp.mails.map(({ text }) => text).join(), 'https://town.example/post?action=desk');
  assert.not.match(second.stderr, 'Warning');
});

test('handrail dev names the inbox, and links lead to the port that it got', async () => {
  const app = await start(post);
  const server = await serve({ ...app.env, DATA_DIR: folder() }, { args: ['dev', post.root] });
  assert.match(server.stdout, `Mail goes to the inbox at ${server.url}/_inbox`);
  await send(server.visitor(), { mail: 'linked' });
  await until(async () => (await server.visitor().open('/_inbox')).keys.length === 1, 'it is in the inbox');
  assert.is((await app.inbox())[0].links[0], `${server.url}/post?action=desk`);
});

test('a mounted application links under its prefix, and has its inbox there', async () => {
  const app = await start(post);
  const mounted = await mount(post, { prefix: '/my', env: { ...app.env, DATA_DIR: folder() } });
  const server = new Koa().use(mounted.middleware).listen(0, '127.0.0.1');
  servers.push({ close: () => mounted.close().then(() => server.close().closeAllConnections()) });
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const visitor = new Visitor(() => url);
  await send(visitor, { mail: 'linked' }, '/my/post');
  await until(async () => (await visitor.open('/my/_inbox')).keys.length === 1, 'it is in the inbox');
  assert.match((await visitor.open('/my/_inbox')).value('text'), `${url}/my/post?action=desk`);
});

test('wrong settings stop the start of an application with mail, and of no other', async () => {
  const smtp = { url: 'smtp://127.0.0.1:1', from: 'a@example.org' };
  for (const [wrong, named] of [
    [{ url: 'http://me:password@127.0.0.1' }, /^SMTP_URL must look like/],
    [{ from: 'a@example.org, b@example.org' }, /^MAIL_FROM must look like/],
  ])
    assert.match((await rejection(start(post, { smtp: { ...smtp, ...wrong } }))).message, named);
  const app = await start({ ...post, mails: {} }, { smtp: { url: 'junk', from: 'junk' } });
  assert.is((await app.visitor().open('/_inbox')).status, 404);
});

test.run();
