import { load } from 'cheerio';
import { action, defineConfig, flow, mail } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import post, { mails } from '../../fixtures/post/config.ts';
import { appStarter, count, rejection, signedIn } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';

const start = appStarter(test);
const { folder } = sandbox(test);
const to = 'ida@example.org';
const send = async (visitor, typing) => (await visitor.open('/post')).submit('post:send', { to, ...typing });

test('one template gives the subject, the text and the HTML, in the language and formats of the request', async () => {
  const app = await start(post);
  await send(app.visitor(), { words: 'tea' });
  await send(app.visitor({ 'accept-language': 'fr' }), { words: 'thé' });
  await mails.note.send(app.context(), { to, values: { words: 'café' }, locale: 'fr-BE' });
  const [english, french, chosen] = await app.inbox(to);
  assert.equal([english.subject, english.text], ['About tea', 'About tea\n\ntea\n\nYou owe €1,234.50.\n\nPost\n']);
  assert.equal([french.subject, french.locale, chosen.subject], ['Au sujet de thé', 'fr', 'Au sujet de café']);
  assert.match(french.text, /Vous devez 1\s234,50\s€\./);
  assert.is(load(french.html)('html').attr('lang'), 'fr');
  assert.equal(await app.inbox('other@example.org'), []);
});

test("a run's mail is in its owner's language, whoever acts, and staff's is not limited", async () => {
  const tell = action({
    run: async (context) => void (await mails.note.send(context, { to, values: { words: 'x' } })),
  });
  const apply = flow({
    runs: true,
    entry: ['get:init'],
    actions: {
      'get:init': { to: 'start' },
      'post:submit': { run: tell, to: 'assess', final: true },
      'post:approve': { run: tell, to: 'granted', final: true },
    },
    states: { start: { allow: ['post:submit'] }, assess: { by: 'staff', allow: ['post:approve'] }, granted: {} },
  });
  const app = await start({ ...post, flows: { apply } }, { limits: { mailsPerAddress: 1 } });
  const waiting = await (await app.visitor({ 'accept-language': 'fr-CA' }).open('/apply')).submit('post:submit');
  const { id } = await app.db.one('select id from handrail.runs');
  assert.is(waiting.state, 'assess');
  await (await (await signedIn(app, { rights: ['staff'] })).open(`/apply?_run=${id}`)).submit('post:approve');
  const due = (locale) => new Intl.NumberFormat(locale, { style: 'currency', currency: 'EUR' }).format(1234.5);
  assert.equal(
    (await app.inbox()).map(({ text }) => /Vous devez (.*)\./.exec(text)?.[1]),
    [due('fr-CA'), due('fr')],
  );
});

test('a language may have a template of its own, and the text part too', async () => {
  const app = await start(post);
  const words = `<b> & &amp; "it's"`;
  for (const locale of ['de', 'fr']) await mails.letter.send(app.context(), { to, values: { words }, locale });
  const [english, french] = await app.inbox();
  assert.equal([english.subject, english.text], ['A letter', 'Dear reader\n\nPost\n']);
  assert.equal([french.subject, french.text], ['Une lettre', `Chère lectrice & <amie>,\n\n  ${words}\n`]);
});

test('typed text stays text, with its lines, in both parts and in the inbox', async () => {
  const app = await start(post);
  const words = `</h1><xss a=b>&lt; <a href="/x">\n<title>Other</title>`;
  await send(app.visitor(), { words });
  const [{ subject, text, html, messageId }] = await app.inbox();
  assert.is(subject, `About ${words.replace('\n', ' ')}`);
  assert.ok(text.includes(`\n\n${words}\n\n`));
  assert.equal([load(html)('xss, a').length, load(html)('.verbatim').text()], [0, words]);

  const inbox = await app.visitor().open('/_inbox');
  assert.equal([inbox.keys, inbox.value('subject'), inbox.$('xss').length], [[messageId], subject, 0]);
  const framed = await inbox.tab.open(inbox.$('iframe').attr('src'));
  assert.is(framed.$('.verbatim').text(), words);
  assert.match(framed.headers.get('content-security-policy'), /^default-src 'none'.*sandbox/);
  assert.equal((await inbox.tab.open('/_inbox?to=other@example.org')).keys, []);
  assert.is((await inbox.tab.open('/_inbox?html=%00x')).status, 404);
});

test('a mail commits with its action, once however often that is sent', async () => {
  const app = await start(post);
  assert.is((await send(app.visitor(), { words: 'undo' })).status, 422);
  await (await app.visitor().open('/post')).submitTogether(5, 'post:send', { to, words: 'once' });
  assert.equal(
    (await app.inbox()).map(({ subject }) => subject),
    ['About once'],
  );
});

test('links are absolute, and lead to entries that need a right too', async () => {
  const app = await start(post, { proxies: 1 });
  await send(app.visitor({ 'x-forwarded-host': 'elsewhere.example' }), { words: 'x', mail: 'linked' });
  assert.equal((await app.inbox())[0].links, [`${app.url}/post?action=desk`, `${app.url}/`]);
});

test('a mistake is an error at once, and orders nothing', async () => {
  const app = await start(post);
  const failure = async (sent, sending) => (await rejection(sent.send(app.context(), sending))).message;
  assert.match(await failure(mails.note, { to, values: {} }), /views\/mail\/note\.njk:\d/);
  assert.match(await failure(mail({ view: 'mail/note' }), { to }), /"mail\/note" is not listed under `mails`/);
  for (const wrong of [`${to}, eve@example.org`, `${to}\r\nBcc: eve@example.org`, `Eve <${to}>`, '', undefined, [to]])
    assert.match(await failure(mails.linked, { to: wrong }), /"linked": to must be one e-mail address/);
  assert.match(await failure(mails.linked, { to, replyTo: 'a@b.org;c@d.org' }), /replyTo must be one/);
  assert.is(await count(app, 'handrail.jobs'), 0);
});

test('check finds a mail with no template, no subject, or no words in one of the languages', () => {
  assert.equal(checkApplication(post, false), { findings: [], warnings: [] });
  const root = folder({
    'views/messages/en.json': JSON.stringify({ titles: { home: 'Home' }, mail: { half: { subject: 'Half' } } }),
    'views/messages/fr.json': JSON.stringify({ titles: { home: 'Accueil' } }),
    'views/mail/half.njk': `<h1>{{ t('.subject') }}</h1>`,
    'views/mail/literal.njk': '<h1>Hello</h1>',
    'views/mail/english.en.njk': '<h1>Hello</h1>',
    'views/mail/headless.njk': '<p>{{ words }}</p>',
  });
  const home = flow({ entry: ['get:init'], actions: { 'get:init': { to: 'home' } }, states: { home: {} } });
  const names = ['half', 'literal', 'english', 'headless', 'absent'];
  const mails = Object.fromEntries(names.map((name) => [name, mail({ view: `mail/${name}` })]));
  const { findings } = checkApplication(defineConfig({ root, locales: ['en', 'fr'], flows: { home }, mails }), false);
  assert.equal(
    findings.filter(({ path }) => path.startsWith('mails.')).map(({ id, path, problem }) => [id, path, problem]),
    [
      ['missing-template', 'mails.absent.view', 'no template "mail/absent"'],
      ['missing-subject', 'mails.headless', '"mail/headless" has no subject'],
      ['missing-translation', 'mails.half', 'the mail "half" has no text "mail.half.subject" in "fr"'],
      ['missing-translation', 'mails.literal', 'the mail "literal" is not written in "fr"'],
      ['missing-translation', 'mails.english', 'the mail "english" is not written in "fr"'],
    ],
  );
});

test.run();
