// Rendering takes two shortcuts, and each must give what the long way gives.

import { defineConfig, field, flow, form, passwordAuth } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { Views } from '../../../controller/render/views.ts';
import { appStarter } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';
import { addArticle, addToCart, store } from '../../support/store.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

const TEMPLATES = {
  values: `{{ text }} {{ text | safe }} {{ text | upper }} {{ 0 }} {{ false }} {{ list }} {{ object.inner[0] }} {{ range(3) | join }} {{ nothing }}`,
  loops: `{% for a in list %}{% for key, b in object %}{{ loop.index }}{{ key }}{% endfor %}{{ loop | dump }}{{ a }}{% endfor %}{% for a in [] %}{% else %}none{% endfor %}{{ a }}`,
  scopes: `{% set n = 1 %}{% for a in list %}{% set n = n + a %}{% set own = a %}{% endfor %}{{ n }}{{ own }}{% set text = null %}{{ text }}{% set x, y = 2 %}{% set z %}<{{ y }}{% endset %}{{ z }}`,
  shadows: `{% set range = 'mine' %}{{ range }} {{ cycler }} {% for text in [nothing, null, 0] %}[{{ text }}]{% endfor %}`,
  macros: `{% set n = 1 %}{% macro m(a, b='<') %}{% set n = 5 %}{{ a }}{{ b }}{{ n }}{{ caller(a) if caller }}{% endmacro %}{{ m(text) }}{% call(c) m(1, b=2) %}{{ c }}{{ n }}{% endcall %}{{ n }}`,
  library: `{% set constant = 7 %}{% macro show(a) %}{{ a }}{{ text }}{% endmacro %}`,
  imports: `{% set text = 'set' %}{% import 'library' as l %}{% from 'library' import show as s with context %}{{ l.show('<') }}{{ l.constant }}{{ s(1) }}`,
  part: `{{ a }}{{ n }}{{ loop.index }}{% set n = 9 %}`,
  includes: `{% set n = 1 %}{% for a in list %}{% include 'part' %}{% endfor %}{{ n }}`,
  base: `({% block a %}base{{ n }}{% block inner %}i{% endblock %}{% endblock %}|{% block b %}b{% endblock %})`,
  middle: `{% extends 'base' %}{% block a %}middle{{ super() }}{% endblock %}`,
  child: `{% extends 'middle' %}{% set n = 3 %}{% block a %}child{{ super() }}{% endblock %}{% block inner %}{{ text }}{% endblock %}`,
  filters: `{% filter title %}a {{ text }}{% endfilter %}{% switch list[0] %}{% case 1 %}one{% default %}other{% endswitch %}{{ 2 in list }}{{ text is defined }}`,
};

test("templates give the same under our runtime as under Nunjucks' own", () => {
  const files = Object.entries(TEMPLATES).map(([name, source]) => [`views/${name}.njk`, source]);
  const findings = [];
  const views = new Views(folder(Object.fromEntries(files)), false, findings);
  const variables = { text: `<a href="x">'&\\`, list: [1, 2, 3], object: { inner: ['<'], other: 2 }, cycler: 'given' };
  assert.equal(findings, []);
  for (const name of Object.keys(TEMPLATES))
    assert.is(views.render(name, variables), views.environment.render(name, variables), name);
  assert.is(views.render('includes', variables), '1112123131');
});

test('pages filled from stencils are those that the templates give, whoever saw the state first', async () => {
  // A menu with a count has no stencil for its layout.
  const uncounted = { ...store, menu: store.menu.map(({ count, ...item }) => item) };

  async function tour(options) {
    const app = await start(uncounted, options);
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
      await addToCart(visitor, 'A');
      const blank = await visitor.open('/checkout');
      const next = await blank.submit('post:contact', { name: `Buyer ${index}`, email: 'buyer@example.com' });
      pages.push(blank, next, await next.submit('post:method'), await next.click('post:back'));
    }
    return pages.map(({ html }) => html.replace(/[\w-]{30,}\.[\w-]{22}|(?<=_\w+=)[\w-]{22}/g, 'SIGNED'));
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

test.run();
