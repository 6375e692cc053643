// Stencils must give what the templates give.

import { defineConfig, field, flow, form, passwordAuth, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';
import { addArticle, addToCart, store } from '../../support/store.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

test('pages filled from stencils are those that the templates give, whoever saw the state first', async () => {
  async function tour(options) {
    const app = await start(store, options);
    await addArticle(app, 'A');
    const users = [
      { login: 'admin', administrator: true },
      { login: '<b>"__hole_token__$&', rights: ['articles.view'] },
      { login: 'same rights', rights: ['articles.view'] },
      { login: 'adder', rights: ['articles.view', 'articles.add'] },
    ];
    const visitors = [app.visitor(), app.visitor({ 'accept-language': 'fr' })];
    for (const user of users) visitors.push(await app.signedIn(await passwordAuth.createUser(app.db, user)));
    await app.db.run("update handrail.users set theme = 'dark' where login = 'same rights'");
    const pages = [];
    for (const [index, visitor] of visitors.entries()) {
      for (const address of [`/shop?q=${index}"<__hole_user__>`, '/articles', '/nope', '/account?action=password'])
        pages.push(await visitor.open(address));
      await addToCart(visitor, 'A', index + 1);
      const blank = await visitor.open('/checkout');
      const next = await blank.submit('post:contact', { name: `Buyer ${index}`, email: 'buyer@example.com' });
      pages.push(blank, next, await next.submit('post:method'), await next.click('post:back'));
    }
    return pages.map(({ html }) => html.replace(/[\w.-]{30,}\.[\w-]{22}|(?<=_\w+=)[\w-]{22}/g, 'SIGNED'));
  }

  const [quick, plain] = [await tour({}), await tour({ shortcuts: [] })];
  for (const [index, html] of quick.entries()) assert.fixture(html, plain[index]);
});

test("no form, and no template of the application's, shows one user what was rendered for another", async () => {
  const teams = ({ user }) => [{ value: user.id, label: `Team of ${user.name}` }];
  const team = form({ team: field.choice({ options: teams, optional: true }) });
  const flows = {
    main: flow({
      entry: ['get:init'],
      everywhere: ['post:switch'],
      actions: {
        'get:init': { form: team, to: 'home' },
        'post:switch': { form: team, to: 'home' },
        'post:note': { form: form({ note: field.text() }), to: 'home' },
      },
      states: { home: { show: 'home', allow: ['post:note'] } },
    }),
  };
  const root = folder({
    'views/home.njk': "{{ form('post:switch') }}{{ form('get:init') }}{{ form('post:note') }}",
    'views/handrail/zones/menu.njk': '<p id="who">{{ page.user.id }}</p>',
  });
  const app = await start(defineConfig({ root, flows, auth: {} }), { production: true });
  for (const name of ['Ann', 'Bob', 'Cy']) {
    const page = await (await app.signedIn({ id: `id-${name}`, name, administrator: false, rights: [] })).open('/');
    assert.equal(page.html.match(/Team of \w+|id-\w+/g), [
      `id-${name}`,
      ...Array(2)
        .fill([`id-${name}`, `Team of ${name}`])
        .flat(),
    ]);
  }
});

test('links that a page repeats are those that their template gives, in either theme', async () => {
  const texts = ['1', '2', '<a b="c">&', 'é /?', '', '__hole_token__', 'x'.repeat(3000), '3'];
  const flows = {
    main: flow({
      entry: ['get:init'],
      actions: { 'get:init': { to: 'home' }, 'get:open': { form: form({ id: field.text() }), to: 'home' } },
      states: { home: { show: state({ view: 'home', load: () => ({ texts }) }), allow: ['get:open'] } },
    }),
  };
  const calls = [
    "{{ link('get:open', { id: text }) }}",
    "{{ link('get:open', { id: text }, label=text, aria_label=text, class='button') }}",
    "{{ link('get:open', { id: text }, aria_label=loop.index, class='button' if loop.index > 3) }}",
    "{{ link('get:open', { id: text }, data_turbo='false') if loop.index == 2 else link('get:open', { id: text }, class=unset) }}",
    "{% call link('get:open', { id: text }) %}<b>{{ text }}</b>{% endcall %}",
  ];
  const home = calls.map((call) => `{% for text in texts %}${call}{% endfor %}`).join('');
  const own = { 'views/components/link/template.njk': '<a href="{{ attributes.href }}">{{ content | length }}</a>' };
  for (const [files, templates] of [[{}], [{}, ['koa-handrail/govuk']], [own]]) {
    const app = await start(defineConfig({ root: folder({ 'views/home.njk': home, ...files }), flows, templates }));
    const links = async () => {
      const { $ } = await app.visitor().open('/');
      return [...$('main a')].map((link) => $.html(link).replace(/(_page|_query)=[\w.-]+/, '$1'));
    };
    const quick = await links();
    await app.restart(undefined, { shortcuts: [] });
    assert.is(quick.length, calls.length * texts.length);
    assert.equal(quick, await links());
  }
});

test.run();
