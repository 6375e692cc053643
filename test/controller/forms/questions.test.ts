// Headings, revealed fields, exclusive choices and counts, as the server renders and reads them.

import { join } from 'node:path';
import { defineConfig, field, flow, form } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter } from '../../support/apps.ts';

const start = appStarter(test);
const radios = (...options) => field.choice({ options, control: 'radios' });

const FORMS = {
  name: form({ name: field.text(), source: field.hidden({ default: 'test' }) }),
  birth: form({ birth: field.dateParts() }),
  terms: form({ terms: field.boolean() }),
  contact: form({
    by: radios('email', 'phone', 'post'),
    email: field.when({ by: 'email' }, field.email()),
    phone: field.when({ by: 'phone' }, radios('call', 'text')),
    hour: field.when({ phone: 'call' }, field.time()),
  }),
  apart: form({
    by: radios('email', 'phone'),
    either: field.when({ by: ['email', 'phone'] }, field.text()),
    name: field.text(),
    email: field.when({ by: 'email' }, field.email()),
  }),
  goods: form({ goods: field.choices({ options: ['none', 'food', 'crafts'], exclusive: 'none', min: 2 }) }),
  story: form({
    story: field.multiline({ maxLength: 5, count: true }),
    uncounted: field.multiline({ maxLength: 5, optional: true }),
  }),
};
const STATES = {
  ...Object.fromEntries(Object.keys(FORMS).map((name) => [name, { allow: [`post:${name}`] }])),
  titled: { allow: ['post:name'] },
  same: { allow: ['post:name'] },
  own: { show: 'own-heading', allow: ['post:name'] },
  ownTitled: { show: 'own-heading', allow: ['post:name'] },
  ownReveal: { show: 'own-reveal', allow: ['post:contact'] },
};

function configOf(fixture, names) {
  const posts = new Set(names.flatMap((name) => STATES[name].allow));
  const asked = flow({
    entry: ['get:init', ...names.map((name) => `get:${name}`)],
    actions: Object.fromEntries([
      ['get:init', { to: 'done' }],
      ...names.map((name) => [`get:${name}`, { to: name }]),
      ...[...posts].map((post) => [post, { form: FORMS[post.slice('post:'.length)], to: 'done' }]),
    ]),
    states: { ...Object.fromEntries(names.map((name) => [name, STATES[name]])), done: {} },
  });
  return defineConfig({
    root: join(import.meta.dirname, '../../fixtures', fixture),

    flows: { asked },
  });
}
const config = configOf('fields', Object.keys(STATES));

const open = async (state, from = config) => (await start(from)).visitor().open(`/asked?action=${state}`);
const each = (page, selector, read) =>
  page
    .$(selector)
    .toArray()
    .map((element) => read(page.$(element)));
const titleOf = (page) => page.$('title').text().split(' – ')[0];
/** Each conditional field, with the option that it stands under. */
const placesOf = (page) =>
  Object.fromEntries(
    each(page, '[data-when]', (its) => [
      its.attr('data-field'),
      its.parent('.revealed').prev().find('input').attr('value'),
    ]),
  );

test('the only question of a stock step is its heading and its title, unless it has another title', async () => {
  const question = 'What is your name?';
  for (const [state, heading, title, place] of [
    ['name', question, question, 'h1 > label[for=field-name]'],
    ['same', question, question, 'h1 > label'],
    ['birth', 'Birth', 'Birth', 'legend > h1'],
    ['contact', 'By', 'By', 'legend > h1'],
    ['own', question, question, 'h1 > label'],
    ['ownTitled', question, 'About you', 'h1 > label'],
    ['titled', 'About you', 'About you', '.narrow > h1'],
    ['terms', 'Terms', 'Terms', '.narrow > h1'],
    ['apart', 'Apart', 'Apart', '.narrow > h1'],
  ]) {
    const page = await open(state);
    assert.equal(
      [each(page, 'h1', (h1) => h1.text()), titleOf(page), page.$(place).length],
      [[heading], title, 1],
      state,
    );
  }
  for (const state of ['name', 'own']) {
    const refused = await (await open(state)).submit('post:name');
    assert.equal([titleOf(refused), refused.$('h1').text()], [`Error: ${question}`, question]);
    assert.is(refused.$('.error-summary a').text(), `${question} This is required.`);
  }
});

test('a conditional field stands under its option, unless it has several or another question comes between', async () => {
  const page = await open('contact');
  assert.equal(placesOf(page), { email: 'email', phone: 'phone', hour: 'call' });
  assert.equal(placesOf(await open('apart')), { either: undefined, email: undefined });
  assert.equal(placesOf(await open('ownReveal')), { email: 'email', phone: undefined });
  const refused = await page.submit('post:contact', { by: 'phone', phone: 'call', email: 'ignored' });
  assert.equal([refused.errors, refused.$('[name=hour]').length], [{ hour: 'This is required.' }, 1]);
});

test('with templates from before headings and revealed fields, a page keeps its heading and every field', async () => {
  const page = await open('contact', configOf('older-templates', ['contact']));
  assert.equal([page.$('h1').text(), titleOf(page)], ['Contact', 'Contact']);
  assert.equal(
    each(page, '[data-field]', (its) => its.attr('data-field')),
    ['by', 'email', 'phone', 'hour'],
  );
});

test('an exclusive option comes last after "or", is enough alone, and is refused with another', async () => {
  const page = await open('goods');
  assert.equal(
    each(page, '.options > *', (its) => its.text().trim()),
    ['Food', 'Crafts', 'or', 'None'],
  );
  const refused = await page.submit('post:goods', { goods: ['food', 'none'] });
  assert.equal(
    [refused.errors, refused.field('goods')],
    [{ goods: 'Choose either “None” or other options, not both.' }, ['food', 'none']],
  );
  assert.equal((await page.submit('post:goods', { goods: ['food'] })).errors, { goods: 'Choose at least 2.' });
  for (const goods of [['none'], ['food', 'crafts']])
    assert.is((await page.submit('post:goods', { goods })).state, 'done');
  assert.throws(() => field.choices({ options: ['a'], exclusive: 'none' }), /"none" is not one of the options/);
});

test('a count is a hint that describes its control, only where it is asked for, and cuts nothing off', async () => {
  const page = await open('story');
  assert.is(page.$(`#${page.$('[name=story]').attr('aria-describedby')}`).text(), 'You can enter up to 5 characters.');
  assert.equal([page.$('[data-widget]').length, page.$('[maxlength]').length], [1, 0]);
  const refused = await page.submit('post:story', { story: 'abcdef' });
  assert.equal([refused.errors, refused.field('story')], [{ story: 'Use at most 5 characters.' }, 'abcdef']);
  assert.throws(() => field.text({ count: true }), /needs a "maxLength"/);
});

test.run();
