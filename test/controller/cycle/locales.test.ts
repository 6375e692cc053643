// A text is read in the locale that it was shown or typed in.

import { field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter, desk, probe, seen } from '../../support/apps.ts';

const start = appStarter(test);
const birth = form({ born: field.date(), weight: field.decimal({ places: 3, optional: true }) });
const TYPED = { born: '03/04/1990', weight: '1.25' };
const MEANT = { born: '1990-03-04', weight: '1.250' };

const config = desk(
  {
    steps: flow({
      runs: true,
      entry: ['get:init'],
      actions: { 'get:init': { to: 'start' }, 'post:start': { to: 'birth' }, 'post:birth': { form: birth, to: 'end' } },
      states: {
        start: { allow: ['post:start'] },
        birth: { allow: ['post:birth'] },
        end: { show: probe({ answers: { birth } }) },
      },
    }),
    keeper: flow({
      entry: ['get:init'],
      actions: {
        'get:init': { to: 'birth' },
        'post:birth': { form: birth, to: 'aside' },
        'post:aside': { keeps: birth, to: 'aside' },
        'post:return': { to: 'birth' },
      },
      states: { birth: { allow: ['post:birth', 'post:aside'] }, aside: { allow: ['post:return'] } },
    }),
    search: flow({
      entry: ['get:init'],
      actions: { 'get:init': { form: form({ since: field.date({ optional: true }) }), to: 'list' } },
      states: { list: { show: probe({ view: 'search' }) } },
    }),
  },
  { locales: ['en', 'fr'] },
);

const toBirth = async (visitor) => (await visitor.open('/steps')).click('post:start');
const inFrench = (page) => page.follow('a[hreflang=fr]');

test('a form is read in the locale of its page, whatever another tab has chosen since', async () => {
  const visitor = (await start(config)).visitor();
  const [page, search] = [await toBirth(visitor), await visitor.open('/search')];
  await visitor.open('/?lang=fr');
  assert.equal(seen(await page.submit('post:birth', TYPED), 'answers'), { birth: MEANT });
  assert.equal(seen(await search.submit('get:init', { since: TYPED.born }), 'params'), { since: MEANT.born });
});

test('a form that is then refused comes back in the new locale, meaning the same', async () => {
  const visitor = (await start(config)).visitor();
  const page = await toBirth(visitor);
  await visitor.open('/?lang=fr');
  const refused = await page.submit('post:birth', { ...TYPED, weight: 'heavy' });
  assert.equal([refused.status, refused.field('born'), refused.field('weight')], [422, '04/03/1990', 'heavy']);
  assert.is(seen(await refused.submit('post:birth', { weight: '' }), 'answers').birth.born, MEANT.born);
});

test('a draft and a kept text remember their locale', async () => {
  const app = await start(config);
  const back = await (await toBirth(app.visitor())).submit('post:back', TYPED);
  const drafted = await (await inFrench(back)).click('post:start');
  const aside = await (await app.visitor().open('/keeper')).submit('post:aside', TYPED);
  const kept = await (await inFrench(aside)).click('post:return');
  for (const page of [drafted, kept]) assert.equal([page.field('born'), page.field('weight')], ['04/03/1990', '1,250']);
  assert.equal(seen(await drafted.submit('post:birth'), 'answers'), { birth: MEANT });
});

test("formats follow the browser's region, and an address means the same to a reader in another", async () => {
  const app = await start(config);
  const british = app.visitor({ 'accept-language': 'en-GB' });
  const end = await (await toBirth(british)).submit('post:birth', { born: '04/03/1990' });
  assert.equal([seen(end, 'answers').birth.born, (await end.change('born')).field('born')], [MEANT.born, '04/03/1990']);
  const found = await (await british.open('/search')).submit('get:init', { since: '04/03/1990' });
  const shared = await app.visitor({ 'accept-language': 'en-US' }).open(found.address);
  assert.equal([seen(shared, 'params').since, shared.field('since')], [MEANT.born, '03/04/1990']);
});

test.run();
