// What the gallery shows of a release while it is served: hooks, routes, the variables of templates, and members.
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as handrail from 'koa-handrail';
import * as testing from 'koa-handrail/testing';
import gallery, { books } from '../gallery/config.ts';
import { Facts, shapeOf } from './facts.ts';
import { visitAddresses, visitPages } from './journey.ts';

const HOOKS = 'flow state theme zone action file error-for notice value step change key'
  .split(' ')
  .map((name) => `data-${name}`);
const HEADERS = ['allow', 'content-disposition', 'www-authenticate', 'access-control-allow-origin'];

function hooksOf(page) {
  const hooks = [...HOOKS, 'name'].flatMap((hook) =>
    page
      .$(hook === 'name' ? ':input[name]' : `[${hook}]`)
      .toArray()
      // Some keys are random.
      .map(({ attribs }) => (hook === 'data-key' ? hook : `${hook}=${attribs[hook]}`)),
  );
  return [
    `status ${page.statuses}`,
    ...hooks,
    ...Object.entries(page.errors).map((error) => `error ${error.join(': ')}`),
  ];
}

function answerOf({ statuses, headers, html }) {
  const type = headers.get('content-type')?.split(';')[0];
  return [
    `status ${statuses}`,
    ...(type ? [type] : []),
    ...HEADERS.filter((name) => headers.has(name)),
    ...headers.getSetCookie().map((cookie) => `cookie ${cookie.split('=')[0]}`),
    ...(type?.endsWith('json') ? shapeOf({ body: JSON.parse(html) }, 3) : []),
    ...(type === 'text/css'
      ? [...html.matchAll(/:root\s*\{[^}]*/g)].flatMap(([rule]) => rule.match(/--[\w-]+(?=:)/g) ?? [])
      : []),
  ];
}

/** Of an instance and its classes, but for those that TypeScript keeps private. */
function membersOf(instance, hidden = []) {
  const names = [];
  for (let owner = instance; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner))
    names.push(...Object.getOwnPropertyNames(owner));
  return names
    .filter((name) => name !== 'constructor' && !hidden.includes(name) && instance[name] !== undefined)
    .map((name) => `${name}: ${typeof instance[name]}`);
}

async function exportsOf(app) {
  const facts = new Facts();
  facts.add('koa-handrail', ...shapeOf({ ...handrail }, 3));
  facts.add('koa-handrail/testing', ...shapeOf({ ...testing }, 1));
  const page = await app.visitor().open('/account');
  const instances = {
    app,
    context: app.context(),
    db: app.db,
    table: books,
    form: books.form,
    visitor: page.tab.visitor,
    tab: page.tab,
  };
  for (const [name, instance] of Object.entries(instances)) facts.add(name, ...membersOf(instance));
  facts.add('page', ...membersOf(page, ['all', 'one']));
  return facts;
}

/** A copy of the gallery that replaces every stock template with the same text, as a user who adapts one begins. */
function withReplacements(checkout) {
  const root = mkdtempSync(join(tmpdir(), 'handrail-gallery-'));
  const filter = (path) => !/\.(css|js)$/.test(path);
  cpSync(gallery.root, root, { recursive: true });
  cpSync(join(checkout, 'controller/render/views'), join(root, 'views/handrail'), { recursive: true, filter });
  cpSync(join(checkout, 'controller/render/components'), join(root, 'views/components'), { recursive: true, filter });
  return { ...gallery, root };
}

export async function describeServed(checkout) {
  const [helpers, variables, hooks, routes] = Array.from({ length: 4 }, () => new Facts());
  const { Views } = await import(join(checkout, 'controller/render/views.ts'));
  const { render } = Views.prototype;
  let environment;
  Views.prototype.render = function (name, given) {
    ({ environment } = this);
    const { page, ...own } = given;
    // The layout and its zones see the model of each view, which is listed under that view.
    const model = /^handrail\/(layout|zones)/.test(name) ? {} : own;
    variables.add(name, ...shapeOf({ ...model, page: page && {} }, name === 'handrail/inspector' ? 1 : 3));
    variables.add('every view', ...shapeOf({ page }, 3));
    return render.call(this, name, given);
  };
  const config = withReplacements(checkout);
  let app;
  try {
    app = await testing.startApp(config, { inspector: true });
    const signedIn = await visitPages(app, (name, page) => {
      hooks.add(name, ...hooksOf(page));
      if (name !== '/') return;
      helpers.add('arguments shown', ...page.html.match(/given-[a-z-]+/g));
      helpers.add('results', ...Object.entries(page.values).map((pair) => pair.join(' = ')));
    });
    await visitAddresses(app, signedIn, (name, answer) => routes.add(name, ...answerOf(answer)));
    helpers.add('helpers', ...Object.keys(environment.globals));
    helpers.add('filters', ...Object.keys(environment.filters));
    return { exports: await exportsOf(app), helpers, variables, hooks, routes };
  } finally {
    Views.prototype.render = render;
    await app?.close();
    rmSync(config.root, { recursive: true });
  }
}
