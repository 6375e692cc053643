import { action, defineConfig, description, field, flow, form, openIdAuth, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { checkApplication } from '../../../controller/analysis/check.ts';
import { appStarter, signedIn } from '../../support/apps.ts';
import { go } from '../../support/fair.ts';
import { sandbox } from '../../support/processes.ts';
import { MESSAGES, named, nameForm, sent, street, toStalls } from './street.ts';

const start = appStarter(test);
const { folder } = sandbox(test);
const startStreet = (changes) => start(street(folder(MESSAGES), changes));
const officer = (app) => signedIn(app, { rights: ['decide'] });
const openCase = async (visitor) => (await visitor.open('/work')).click('get:open');
const runAddress = (page) => page.address.replace(/&_state.*/, '');
const heading = (page) => page.$('h1').text().trim();
const button = (page, name) => page.$(`button[data-action="${name}"]`).text().trim();

test('a holder who is signed out reaches a run by way of the sign-in, which tells a stranger nothing of it', async () => {
  const app = await startStreet();
  const credentials = { login: 'max', password: 'correct horse battery' };
  await passwordAuth.createUser(app.db, { ...credentials, rights: ['decide'] });
  const [waiting, unsent] = [await sent(app.visitor()), await named(app.visitor())];
  for (const address of [runAddress(waiting), waiting.address]) {
    const held = await (await app.visitor().open(address)).submit('post:sign-in', credentials);
    assert.ok(held.actions.includes('post:approve'));
  }
  const signIn = await app.visitor().open(runAddress(unsent));
  assert.is(signIn.state, 'sign-in');
  assert.is((await signIn.submit('post:sign-in', credentials)).status, 409);
  // An owner whose session has ended has no account to sign in to.
  assert.is((await app.visitor().open(unsent.address)).status, 409);
});

test('owner and holder are each told what has happened, and the holder sees who asked and the last note', async () => {
  const app = await startStreet();
  const max = await officer(app);
  const waiting = await sent(app.visitor());
  assert.equal([heading(waiting), waiting.$('[data-worklist]').length], ['This has been sent', 0]);

  const first = await openCase(max);
  assert.equal([first.value('about'), first.values['earlier-note']], ['Asked for by Ada', undefined]);
  assert.match(first.text, /About you\s*Your stalls\s*Note/);
  const returned = await first.submit('post:send-back', { tasks: ['organiser'], note: 'Your <full> name' });
  assert.is(heading(returned), 'This has been sent back');
  assert.is((await returned.follow('[data-worklist]')).flow, 'work');

  await go(
    waiting.duplicate(),
    (page) => page.openTask('organiser'),
    ['name', { name: 'Ada Byron' }],
    'continue',
    'send',
  );
  const second = await openCase(max);
  assert.equal([second.value('about'), second.value('earlier-note')], ['Asked for by Ada Byron', 'Your <full> name']);

  // Its query names an empty field, and one of a step that was skipped.
  const closed = await second.click('post:approve');
  assert.equal([closed.state, closed.value('reference')], ['approved', waiting.value('reference')]);
  assert.match(closed.text, /no longer waits for a decision.*Back to the worklist/);
  const owners = await waiting.duplicate();
  assert.match(owners.text, 'Keep the reference');
  assert.equal([Object.keys(owners.values), owners.$('[data-worklist]').length], [['reference'], 0]);
});

test('a run that cannot be described is still listed, and only a real failure is logged', async () => {
  const failures = (app) => app.logs.filter(({ msg }) => msg === 'a run could not be described').length;
  const app = await startStreet();
  const ada = await signedIn(app, { rights: [] });
  await go(ada.open('/party'), (page) => page.openTask('event'), ['music', { amplified: 'no' }]);
  await sent(ada);
  const unfinished = await ada.open('/account?action=unfinished');
  assert.equal(
    [unfinished.keys.length, unfinished.$('[data-value=about]').text(), failures(app)],
    [2, 'Asked for by Ada', 0],
  );

  const max = await officer(app);
  for (const describe of [({ answers }) => answers.organiser.name, () => 'asked-by', () => 'no-such-text']) {
    await app.restart(street(folder(MESSAGES), { describe }));
    const before = failures(app);
    assert.is((await max.open('/work')).keys.length, 1);
    assert.is(failures(app), before + 1);
    assert.is((await ada.open('/account?action=unfinished')).keys.length, 2);
    assert.is((await openCase(max)).status, 200);
  }
});

test('a description that names no step is a finding', () => {
  const describe = description({ answers: { organizer: nameForm }, text: () => undefined });
  const { findings } = checkApplication(street(folder(MESSAGES), { describe }), false);
  assert.equal(
    findings.map(({ id, path }) => [id, path]),
    [['unknown-state', 'flows.party.runs.describe.answers.organizer']],
  );
});

test("a list has its task's label, an item reads as in the summary, and a step says Continue", async () => {
  const app = await startStreet();
  const list = await toStalls(app.visitor());
  assert.is(heading(list), 'Your stalls');
  assert.match(list.$('[data-key] bdi').text(), /^Something to eat, 2 tables, 4 Aug\w* 2031$/);
  assert.is(button(await list.click('post:add'), 'post:stall'), 'Continue');
});

const twoSteps = (root, fields) =>
  defineConfig({
    root,
    locales: ['en-GB'],
    flows: {
      ask: flow({
        runs: true,
        entry: ['get:init'],
        actions: {
          'get:init': { to: 'first' },
          'post:first': { form: form(fields), to: 'second' },
          'post:order': { form: nameForm, to: 'done', final: true },
        },
        states: { first: { allow: ['post:first'] }, second: { allow: ['post:order'] }, done: {} },
      }),
    },
  });

test('step-button labels the steps that have no text, but not a final action', async () => {
  for (const [messages, label] of [
    [{}, 'First'],
    [{ 'step-button': 'Next' }, 'Next'],
    [{ 'step-button': 'Next', actions: { 'post:first': 'Begin' } }, 'Begin'],
  ]) {
    const app = await start(
      twoSteps(folder({ 'views/messages/en.json': JSON.stringify(messages) }), { a: field.text() }),
    );
    const first = await app.visitor().open('/ask');
    const second = await first.submit('post:first', { a: 'a' });
    assert.equal([button(first, 'post:first'), button(second, 'post:order')], [label, 'Order']);
  }
});

test('a field accepts its own example, on whichever day it is shown', async () => {
  const fields = {
    any: field.date(),
    future: field.date({ future: true }),
    fromToday: field.date({ min: 'today' }),
    old: field.date({ max: '2008-06-01' }),
    narrow: field.date({ min: '2027-03-01', max: '2027-03-20' }),
    recent: field.date({ min: '2029-02-01', past: true }),
    parts: field.dateParts({ future: true }),
    morning: field.time({ min: '08:00', max: '12:00' }),
  };
  const app = await start(twoSteps(folder({}), fields), { now: new Date('2030-12-30T12:00Z'), production: true });
  for (const future of ['31/12/2030', '31/12/2031', '31/12/2031']) {
    const page = await app.visitor().open('/ask');
    const exampleOf = (name) => page.$(`#field-${name}-hint`).text().replace('For example, ', '').trim();
    const { parts, ...typed } = Object.fromEntries(Object.keys(fields).map((name) => [name, exampleOf(name)]));
    const [day, month, year] = parts.split(' ');
    assert.equal([typed.any, typed.future], ['31/12/2025', future]);
    assert.is((await page.submit('post:first', { future: 'soon' })).errors.future.includes(future), true);
    const next = await page.submit('post:first', {
      ...typed,
      'parts.day': day,
      'parts.month': month,
      'parts.year': year,
    });
    assert.equal([next.errors, next.state], [{}, 'second']);
    app.skip(24 * 60 * 60);
  }
});

test('recipients are the active users with the right and an address, or else the administrators', async () => {
  const app = await startStreet();
  const add = (login, rest) => passwordAuth.createUser(app.db, { login, email: `${login}@example.org`, ...rest });
  await add('root', { administrator: true });
  await add('max', { rights: ['decide'] });
  await add('gone', { rights: ['decide', 'other'] });
  await add('silent', { rights: ['decide', 'other'], email: undefined });
  await add('ada');
  await app.db.run(`update handrail.users set active = false where login = 'gone'`);
  const provided = { issuer: 'https://id.example.org', subject: '1', name: 'Zoé', email: 'zoe@example.org' };
  await openIdAuth.createUser(app.db, { ...provided, rights: ['decide'] });

  const of = (right) => passwordAuth.recipients(app.context(), right);
  assert.equal(await of('decide'), [
    { name: 'max', address: 'max@example.org' },
    { name: 'Zoé', address: 'zoe@example.org' },
  ]);
  assert.equal(await of('other'), [{ name: 'root', address: 'root@example.org' }]);
  assert.match(await of('decid').catch(String), /No right "decid".*"decide"/);
});

test("the kit's errors on an error page name its cause", async () => {
  const app = await startStreet({ decide: action({ run: () => Promise.reject(new RangeError('out of ink')) }) });
  await sent(app.visitor());
  const failed = await (await openCase(await officer(app))).click('post:approve');
  const tries = [() => failed.click('post:approve'), () => failed.openTask('event'), async () => failed.value('about')];
  for (const attempt of tries) assert.match(await attempt().catch(String), /failed with .*RangeError: out of ink/);
});

test.run();
