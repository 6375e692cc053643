// Each page is reached by an update rather than a load, so every widget is tried after a swap.
import { field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import showcase from '../../examples/showcase/config.ts';
import { appStarter, desk } from '../support/apps.ts';
import { browserTests, complaintsOf, press, shows } from '../support/browser.ts';

const { inBrowser, openTab } = browserTests(test);
const start = appStarter(test);
let complaints = [];
test.after.each(() => assert.equal(complaints, []));

async function open(name, demo, options) {
  const tab = await openTab(await start(showcase), options);
  complaints = complaintsOf(tab);
  await tab.goto(`/${name}`);
  await shows(tab, () => tab.click(`.flow-menu [data-action="get:${demo}"]`));
  return tab;
}

async function given(tab, state, fields = {}) {
  await press(tab, `post:${state}`, fields, state);
  return JSON.parse(await tab.textContent('[data-value=input]'));
}
const focused = (tab, selector) => tab.locator(`${selector}:focus`).waitFor();

inBrowser("a mistake shows on leaving its field, in the server's words, and goes once mended", async () => {
  const tab = await open('forms', 'init');
  await tab.fill('[name=email]', 'nope');
  await tab.keyboard.press('Tab');
  const early = await tab.textContent('[data-error-for=email]');
  await tab.fill('[name=email]', 'a@example.com');
  assert.is(await tab.locator('[data-error-for], [aria-invalid]').count(), 0);
  await press(tab, 'post:text', { email: 'nope' }, 'text');
  assert.equal(
    [await tab.textContent('[data-error-for=email]'), await tab.locator('.error-summary li').count()],
    [early, 2],
  );
});

inBrowser('the spinner and the slider', async () => {
  const tab = await open('forms', 'numbers');
  for (let clicks = 0; clicks < 3; clicks++) await tab.click('[data-by="-1"]');
  await tab.press('[name=guests]', 'ArrowUp');
  await tab.press('[name=volume]', 'ArrowRight');
  assert.is(await tab.textContent('.slider strong'), '41');
  assert.equal(await given(tab, 'numbers', { population: '1,000' }), { population: 1000, guests: 2, volume: 41 });
});

inBrowser("the date picker opens on the typed day, and writes its choice in the page's order", async () => {
  const tab = await open('forms', 'dates', { locale: 'fr-FR' });
  await tab.fill('[name=birthday]', '1/2/1990');
  await tab.click('[data-field=birthday] button');
  assert.is(await tab.inputValue('.date-picker'), '1990-02-01');
  await tab.keyboard.press('Escape');
  await tab.fill('.date-picker', '1990-10-12');
  assert.equal(
    [await tab.inputValue('[name=birthday]'), await given(tab, 'dates')],
    ['12/10/1990', { birthday: '1990-10-12' }],
  );
});

inBrowser('the date picker does not take a Persian year for a Gregorian one', async () => {
  const tab = await openTab(await start({ ...showcase, locales: ['en', 'fa'] }), { locale: 'fa' });
  await tab.goto('/forms');
  await shows(tab, () => tab.click('.flow-menu [data-action="get:dates"]'));
  await tab.fill('[name=birthday]', '1398/12/14');
  await tab.click('[data-field=birthday] button');
  assert.is(await tab.inputValue('.date-picker'), '');
  await tab.keyboard.press('Escape');
  await tab.fill('.date-picker', '1990-10-12');
  assert.equal(await given(tab, 'dates'), { birthday: '1990-10-12' });
  assert.is(await tab.getAttribute('html', 'lang'), 'fa');
});

inBrowser('autocomplete, password strength and rich text, whose scripts load only here', async () => {
  const tab = await open('forms', 'rules');
  const loaded = () =>
    tab.evaluate(
      () => performance.getEntriesByType('resource').filter(({ name }) => name.includes('/widgets/')).length,
    );
  assert.is(await loaded(), 0);
  await shows(tab, () => tab.click('[data-action="get:widgets"]'));
  await press(tab, 'post:widgets', {}, 'widgets');

  await tab.locator('[name=country]').pressSequentially('cote');
  await tab.locator('[role=option]', { hasText: 'Ivoire' }).waitFor();
  await tab.keyboard.press('ArrowDown');
  await tab.keyboard.press('Enter');
  for (const [password, word] of [
    ['password', 'Very weak'],
    ['tulip gravel anchor sonnet', 'Very strong'],
  ]) {
    await tab.fill('[name=password]', password);
    await tab.locator('.strength', { hasText: word }).waitFor();
  }
  await tab.click('.editor');
  await tab.keyboard.type('Once ');
  await tab.click('[data-format=bold]');
  await tab.keyboard.type('<upon>');
  assert.is(await tab.getAttribute('[data-format=bold]', 'aria-pressed'), 'true');

  const { country, story } = await given(tab, 'widgets');
  assert.equal([country.value, await loaded()], ['CI', 2]);
  assert.match(story, /^<p>Once\s<strong>&lt;upon&gt;<\/strong>/);
  assert.is(await tab.textContent('.editor :is(b, strong)'), '<upon>');
});

inBrowser(
  'a dependent list follows at once without losing focus or later typing, and conditional fields appear',
  async () => {
    const tab = await open('forms', 'dependent');
    assert.is(await tab.isVisible('[name=phone]'), false);
    await tab.check('[name=contactBy][value=phone]');
    await tab.route(
      '**/forms?action=dependent',
      async (route) => {
        await tab.fill('[name=phone]', '555 0100 100');
        await route.continue();
      },
      { times: 1 },
    );
    await shows(tab, () => tab.selectOption('[name=continent]', 'asia'));
    await focused(tab, '[name=phone]');
    await tab.selectOption('[name=country]', 'NP');
    assert.is(await tab.isVisible('[name=email]'), false);
    assert.equal(await given(tab, 'dependent'), {
      continent: 'asia',
      country: 'NP',
      contactBy: 'phone',
      phone: '555 0100 100',
    });
  },
);

inBrowser('a conditional field that the server asks for stays shown, however its condition was typed', async () => {
  const party = form({ guests: field.integer(), partner: field.when({ guests: 2 }, field.text()) });
  const actions = { 'get:init': { to: 'party' }, 'post:party': { form: party, to: 'done' } };
  const main = flow({ entry: ['get:init'], actions, states: { party: { allow: ['post:party'] }, done: {} } });
  const tab = await openTab(await start(desk({ main })));
  await tab.goto('/');
  await press(tab, 'post:party', { guests: '02' }, 'party');
  await tab.locator('[name=partner]').pressSequentially('Ada');
  assert.equal([await tab.isVisible('[name=partner]'), await tab.inputValue('[name=partner]')], [true, 'Ada']);
  await tab.fill('[name=guests]', '1');
  assert.is(await tab.isVisible('[name=partner]'), false);
});

inBrowser('adding a row moves focus to it, and Enter sends the form rather than removing a row', async () => {
  const tab = await open('forms', 'rows');
  await tab.fill('[name=recipe]', 'Bread');
  await shows(tab, () => tab.click('[value="add:ingredients"]'));
  await focused(tab, '[name="ingredients.1.ingredient"]');
  await tab.keyboard.type('Flour');
  await tab.keyboard.press('Tab');
  await tab.keyboard.type('500');
  await shows(tab, () => tab.keyboard.press('Enter'));
  assert.equal(JSON.parse(await tab.textContent('[data-value=input]')).ingredients, [
    { ingredient: 'Flour', grams: 500 },
  ]);
});

inBrowser("the table's selection and sorting, and a toast", async () => {
  const tab = await open('components', 'init');
  await shows(tab, () => tab.click('[data-sort=grams]'));
  await focused(tab, '[data-sort=grams]');
  await tab.check('[data-select-all]');
  await tab.uncheck('[data-key="P-101"] [type=checkbox]');
  await shows(tab, () => tab.click('#form-post-archive button'));
  assert.is(await tab.textContent('[data-notice=toast]'), '4 parcels were archived.');
  await tab.click('.toast button');
  assert.is(await tab.locator('.toast').count(), 0);
});

inBrowser('the toolbar, the menu button, the tooltip and the confirmation work by keyboard', async () => {
  const tab = await open('components', 'messages');
  const { keyboard } = tab;
  await tab.press('.toolbar button >> nth=0', 'ArrowLeft');
  await shows(tab, () => keyboard.press('Enter'));
  assert.is(await tab.textContent('[data-notice]'), 'Done.');

  await shows(tab, () => tab.click('[data-action="get:overlays"]'));
  await tab.press('.menu-button summary', 'ArrowUp');
  await focused(tab, '.menu-button [data-action="get:chart"]');
  await keyboard.press('Escape');
  await keyboard.press('Tab');
  assert.equal([await tab.isVisible('.menu-button ul'), await tab.isVisible('[role=tooltip]')], [false, true]);
  await keyboard.press('Escape');
  assert.is(await tab.isVisible('[role=tooltip]'), false);

  await tab.press('[command=show-modal] >> nth=1', 'Enter');
  await focused(tab, 'dialog[open] [command=close]');
  await keyboard.press('Tab');
  await shows(tab, () => keyboard.press('Enter'));
  assert.equal(
    [await tab.textContent('[data-notice]'), await tab.locator('dialog[open]').count()],
    ['Nothing was really erased.', 0],
  );
});

inBrowser('with scripts off, dependent lists, lookups, rich text, uploads and dialogs still work', async () => {
  const tab = await open('forms', 'dependent', { javaScriptEnabled: false });
  await tab.selectOption('[name=continent]', 'asia');
  await shows(tab, () => tab.click('[value=refresh]'));
  await tab.selectOption('[name=country]', 'NP');
  assert.match(await tab.innerText('[data-field=email]'), 'Only if “Contact me by” is: E-mail');
  assert.is(
    (await given(tab, 'dependent', { contactBy: 'email', email: 'a@example.com', phone: 'ignored' })).country,
    'NP',
  );

  await tab.goto('/forms?action=widgets');
  await press(tab, 'post:widgets', { country: 'ice', story: 'One\n\nTwo' }, 'widgets');
  assert.match(await tab.textContent('[data-error-for=country]'), 'These come close: Iceland');
  assert.is((await given(tab, 'widgets', { country: 'iceland' })).story, '<p>One</p><p>Two</p>');

  await tab.goto('/upload');
  await tab.setInputFiles('[type=file]', { name: 'é.txt', mimeType: 'text/plain', buffer: Buffer.from('a b') });
  await press(tab, 'post:document', {}, 'document');
  await press(tab, 'post:document', { caption: 'a' }, 'review');
  assert.is(await tab.textContent('[data-value=document]'), 'é.txt');

  await tab.goto('/components?action=overlays');
  await tab.click('[command=show-modal] >> nth=1');
  await press(tab, 'post:erase', {}, 'overlays');
  assert.ok(await tab.isVisible('[data-notice]'));
});

test.run();
