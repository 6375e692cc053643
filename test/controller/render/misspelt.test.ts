import { action, defineConfig, flow, outcome, state } from 'koa-handrail';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { appStarter } from '../../support/apps.ts';
import { sandbox } from '../../support/processes.ts';

const { folder } = sandbox(test);
const start = appStarter(test);

async function warningsOf(view, options) {
  const load = () => ({ total: 3, nothing: undefined, order: { number: 7, note: null }, lines: [{ price: 2 }] });
  const states = { home: { show: state({ view: 'home', load }) } };
  const flows = { main: flow({ entry: ['get:init'], actions: { 'get:init': { to: 'home' } }, states }) };
  const app = await start(defineConfig({ root: folder({ 'views/home.njk': view }), flows }), options);
  assert.is((await app.visitor().open('/')).status, 200);
  return app.logs.filter(({ level }) => level === 40).map(({ msg }) => msg);
}

const MISSPELT = `{{ value('a', totl) }}
{{ value('b', ordr.number) }}
{{ value('c', order.numbr, empty='None') }}
{% for line in lines %}{{ value('d', line.prize, 'EUR') }}{% endfor %}`;

test('outside production, a misspelt name given to value() is logged with its line', async () => {
  assert.equal(await warningsOf(MISSPELT), [
    'views/home.njk:1: there is no variable "totl". Did you mean "total"?',
    'views/home.njk:2: there is no variable "ordr". Did you mean "order"?',
    'views/home.njk:3: there is no member "numbr". Did you mean "number"?',
    'views/home.njk:4: there is no member "prize". Did you mean "price"?',
  ]);
  assert.equal(await warningsOf(MISSPELT, { production: true }), []);
});

test('a value that is merely missing is not reported', async () => {
  const view = `{{ value('a', nothing) }}{{ value('b', order.note.text) }}{{ value('c', order.discount) }}
{% for line in lines %}{% set own = nothing %}{{ value('d', own) }}{% endfor %}
{% macro show(given) %}{{ value('e', given) }}{% endmacro %}{{ show() }}`;
  assert.equal(await warningsOf(view), []);
});

test('outside production, a parameter that a state reads under another name than it was given is logged', async () => {
  const loads = {
    dotted: ({ params }) => ({ shown: params.number }),
    unpacked: ({ params: { page, number: shown } }) => ({ page, shown }),
    later: (context) => {
      const { number = 0 } = context.params;
      return { number };
    },
    optional: ({ params }) => ({ shown: params.q ?? params.page }),
    both: ({ params }) => ({ shown: params.number ?? params.numero }),
  };
  const run = action({ run: () => outcome('done', { params: { numero: 1, id: 2, name: 'a' } }) });
  const flowOf = (load) =>
    flow({ entry: ['get:init'], actions: { 'get:init': { run, to: 'a' } }, states: { a: { show: state({ load }) } } });
  const flows = Object.fromEntries(Object.entries(loads).map(([name, load]) => [name, flowOf(load)]));
  for (const production of [false, true]) {
    const app = await start(defineConfig({ root: folder(), flows }), { production });
    for (const name in flows) assert.is((await app.visitor().open(`/${name}`)).status, 200);
    assert.equal(
      app.logs.filter(({ level }) => level === 40).map(({ msg }) => msg),
      (production ? [] : ['dotted', 'unpacked', 'later']).map(
        (name) =>
          `flows.${name}.states.a reads the parameter "number", but was given "numero". Use one name in both places.`,
      ),
    );
  }
});

test.run();
