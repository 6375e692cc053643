import { defineConfig, flow, state } from 'koa-handrail';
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

test.run();
