import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { ROOT } from '../support/processes.ts';
import { FORMATS, readPinned } from './formats.ts';
import { describeSurface } from './surface/describe.ts';
import { Facts } from './surface/facts.ts';

const KEPT = {
  exports: 'every export and member is there, with its type',
  helpers: 'every helper, filter and component takes its arguments, and gives what it gave',
  templates: 'every stock template can be replaced under its name',
  variables: 'a replaced template is given all that it was given',
  hooks: 'every stock page has its status, hooks, controls and errors',
  routes: 'every address answers with its status, headers and members',
  messages: 'every stock message is there in both languages, and errors read the same',
  commands: 'every command takes its words and flags',
};

let today;
test.before(async () => {
  today = await describeSurface(ROOT);
});

for (const format of FORMATS) {
  for (const [part, promise] of Object.entries(KEPT)) {
    test(`format ${format}: ${promise}`, () => {
      const released = readPinned(format, `${part}.tsv`);
      assert.match(released, '\t');
      assert.equal(today[part].lackedFrom(released), []);
    });
  }
}

test('a fact that is gone or changed is reported, and a new one is not', () => {
  const facts = new Facts();
  facts.add('page', 'status: string', 'text: string', 'added: number');
  facts.add('added', 'exists');
  assert.equal(facts.lackedFrom('page\tstatus: number\ttext: string\ntab\texists\n'), [
    'page: status: number',
    'tab: exists',
  ]);
});

test.run();
